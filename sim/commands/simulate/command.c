#include <string.h>

#include "commands/commands.h"
#include "commands/display.h"
#include "commands/simulate/checkpoint_flags.h"
#include "config/unused_settings.h"
#include "output/findings_sweep.h"

struct simulation {
    struct study study;
    struct keeping keeping;
    struct display display;
    struct ranks ranks;
};

static void prepare(struct simulation *simulation, const struct command_line *line)
{
    struct study *study = &simulation->study;
    bool is_root = simulation->ranks.rank == 0;
    study_settle(study, line);
    keeping_check(&simulation->keeping, study, &simulation->ranks);
    if (is_root && simulation->keeping.shard.count == 0)
        display_check(&simulation->display);
    if (study->sweep.varied_count > 0 && (simulation->display.timeline || simulation->display.jobs))
        fail_usage("--%s shows one point, and not a sweep; give each varied setting one value",
                   simulation->display.timeline ? "timeline" : "jobs-csv");
    if (simulation->display.plot || simulation->display.report)
        sweep_check_plot(&study->sweep);
    study_load(study);
    if (is_root && !simulation->keeping.merge && study->sweep.varied_count > 0) {
        study_check(study);
        warn_of_idle_sweep(line, &study->sweep, study->scope);
    }
    keeping_open(&simulation->keeping, study, &simulation->ranks);
}

static uint64_t digest_of(const struct keeping *keeping)
{
    uint64_t shard = (uint64_t)keeping->shard.count << 32 | keeping->shard.index;
    return berth_rng_derive(name_hash(keeping->header, strlen(keeping->header)), shard);
}

/* The root goes first, so that bad input is reported once. */
static void prepare_in_turn(struct simulation *simulation, const struct command_line *line)
{
    const struct ranks *ranks = &simulation->ranks;
    uint64_t digest = 0;
    if (ranks->rank == 0) {
        prepare(simulation, line);
        digest = digest_of(&simulation->keeping);
    }
    ranks->broadcast(&digest, sizeof digest);
    if (ranks->rank == 0)
        return;
    prepare(simulation, line);
    if (digest != digest_of(&simulation->keeping))
        fail("rank %u has other settings or inputs than rank 0; give all ranks one command, and "
             "the same files",
             ranks->rank);
}

static void show(struct simulation *simulation, const struct command_line *line)
{
    const struct shard *shard = &simulation->keeping.shard;
    if (shard->count > 0) {
        inform("shard %u/%u is done; once all are, show them with --merge %s", shard->index + 1,
               shard->count, simulation->keeping.directory);
        return;
    }
    sweep_close(&simulation->study.sweep);
    struct findings findings = findings_at(&simulation->study.sweep, 0);
    warn_of_idle_replicas(line, &simulation->study.sweep);
    if (!findings.sweep)
        warn_of_idle_settings(line, findings.job, simulation->study.policies,
                              findings.result_count);
    display_findings(line, &simulation->display, &findings);
    if (simulation->display.timeline)
        display_timeline(&simulation->display, findings.job, simulation->study.policies,
                         findings.result_count);
}

static void bind_settings(struct simulation *simulation, struct command_line *line)
{
    study_bind(&simulation->study, line);
    line_bind(line, &keeping_group, &simulation->keeping);
    line_bind(line, &format_group, &simulation->display);
    line_bind(line, &plot_group, &simulation->display);
    line_bind(line, &report_group, &simulation->display);
    line_bind(line, &timeline_group, &simulation->display);
    line_bind(line, &jobs_group, &simulation->display);
}

bool simulate_has_setting(const char *name)
{
    struct simulation simulation = {0};
    struct command_line line = {.command = &simulate_command};
    bind_settings(&simulation, &line);
    line_bind_operand(&line);
    bool has = line_slot(&line, name);
    line_close(&line);
    return has;
}

static void run(struct command_line *line)
{
    struct simulation simulation = {0};
    struct keeping *keeping = &simulation.keeping;
    bind_settings(&simulation, line);
    line_parse(line);
    simulation.ranks = ranks_join();
    (simulation.ranks.count > 1 ? prepare_in_turn : prepare)(&simulation, line);

    sweep_run(&simulation.study.sweep,
              &(struct effort){.threads = line->threads,
                               .shard = keeping->shard.index,
                               .shard_count = keeping->shard.count ? keeping->shard.count : 1,
                               .ranks = &simulation.ranks,
                               .record = keeping->record.file ? &keeping->record : NULL,
                               .needs_record = keeping->directory});
    ranks_leave(&simulation.ranks);
    if (simulation.ranks.rank == 0)
        show(&simulation, line);

    keeping_close(keeping);
    study_free(&simulation.study);
    line_close(line);
}

const struct command simulate_command = {
    .name = "simulate",
    .operands = "[LAYOUT]",
    .most_operands = 1,
    .summary = "compare scheduling policies on a layout",
    .description = "Run a job that reads every block under each policy, and compare its time with "
                   "a bound that no scheduler could beat. " LAYOUT_HELP
                   " Without it, or for a SWIM trace, each run generates its own layout. The jobs "
                   "of a trace arrive at their submit times.",
    .examples = "berth simulate fsck.txt --path '/logs/2024-*' --plot reads.svg\n"
                "berth simulate fsck.txt --vary nic=1Gb/s,10Gb/s --vary replicas=1..3\n"
                "berth simulate --hardware marmot --nodes 64 --blocks 640 --block-size 64MB",
    .run = run,
};
