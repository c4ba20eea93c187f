#include <string.h>

#include "base/output.h"
#include "commands/commands.h"
#include "commands/display.h"
#include "commands/simulate/checkpoint_flags.h"
#include "config/unused_settings.h"
#include "experiment/simulate.h"
#include "output/findings_sweep.h"
#include "output/timeline.h"
#include "run/run.h"

struct simulation {
    struct study study;
    struct checkpoints checkpoints;
    struct display display;
    struct ranks ranks;
    struct trace *traces; /* [policies]: of the first run, for --timeline */
};

static void prepare(struct simulation *simulation, const struct command_line *line)
{
    struct study *study = &simulation->study;
    bool is_root = simulation->ranks.rank == 0;
    study_settle(study, line);
    checkpoints_check(&simulation->checkpoints, study, &simulation->ranks);
    if (is_root && simulation->checkpoints.shard.count == 0)
        display_check(&simulation->display);
    if (study->sweep.varied_count > 0 && (simulation->display.timeline || simulation->display.jobs))
        fail_usage("--%s shows one point, and not a sweep; give each varied setting one value",
                   simulation->display.timeline ? "timeline" : "jobs-csv");
    if ((simulation->display.plot || simulation->display.report) &&
        !study->sweep.alternatives.count)
        sweep_check_plot(&study->sweep);
    study_load(study);
    if (is_root && !simulation->checkpoints.merge && study->sweep.varied_count > 0) {
        study_check(study);
        warn_of_idle_sweep(line, &study->sweep, study->scope);
    }
    checkpoints_open(&simulation->checkpoints, study, &simulation->ranks);
}

static uint64_t digest_of(const struct checkpoints *checkpoints)
{
    uint64_t shard = (uint64_t)checkpoints->shard.count << 32 | checkpoints->shard.index;
    return berth_rng_derive(name_hash(checkpoints->header, strlen(checkpoints->header)), shard);
}

/* The root goes first, so that bad input is reported once. */
static void prepare_in_turn(struct simulation *simulation, const struct command_line *line)
{
    const struct ranks *ranks = &simulation->ranks;
    struct study *study = &simulation->study;
    uint64_t root[2] = {0, study->has_first_defaults};
    if (ranks->rank == 0) {
        prepare(simulation, line);
        root[0] = digest_of(&simulation->checkpoints);
    }
    ranks->broadcast(root, sizeof root);
    if (ranks->rank == 0)
        return;
    study->has_first_defaults = root[1];
    prepare(simulation, line);
    if (root[0] != digest_of(&simulation->checkpoints))
        fail("rank %u has other settings or inputs than rank 0; give all ranks one command, and "
             "the same files",
             ranks->rank);
}

static void keep_first_run(void *context, struct piece piece, const struct job *job,
                           const struct policy *policy, struct trace *trace)
{
    (void)job, (void)policy;
    if (piece.run > 0)
        return;
    ((struct trace *)context)[piece.index] = *trace;
    *trace = (struct trace){0};
}

/* A record keeps no trace, and another rank sends none: such a run is made here. */
static void write_timeline(struct simulation *simulation, const struct findings *findings)
{
    if (findings->earlier)
        warn("the timeline shows a run of this berth, and not the recorded one");
    FILE *out = output_open(simulation->display.timeline);
    struct timeline timeline = timeline_begin(out);
    for (uint32_t i = 0; i < findings->result_count; i++) {
        const struct policy *policy = &simulation->study.policies[i];
        struct trace *trace = &simulation->traces[i];
        if (!trace->spans && trace->makespan == 0)
            run_job(trace, findings->job, policy, OR_EXIT);
        timeline_add_job(&timeline, policy->name, findings->job, trace);
    }
    timeline_finish(&timeline);
    output_close(out);
}

static void show(struct simulation *simulation, const struct command_line *line)
{
    const struct shard *shard = &simulation->checkpoints.shard;
    if (shard->count > 0) {
        inform("shard %u/%u is done; once all are, show them with --merge %s", shard->index + 1,
               shard->count, simulation->checkpoints.directory);
        return;
    }
    struct findings findings = findings_at(&simulation->study.sweep, 0);
    warn_of_idle_replicas(line, &simulation->study.sweep);
    if (!findings.sweep)
        warn_of_idle_settings(line, findings.job, simulation->study.policies,
                              findings.result_count);
    if (findings.earlier) {
        char *words = earlier_runs_in_words(findings.earlier, true);
        warn("%s", words);
        free(words);
    }
    display_findings(line, &simulation->display, &findings);
    if (simulation->display.timeline)
        write_timeline(simulation, &findings);
}

static void tell_runs_done(void *context)
{
    const struct simulation *simulation = context;
    const struct sweep *sweep = &simulation->study.sweep;
    uint32_t done = 0, runs = sweep->first_run[sweep->point_count];
    for (uint32_t run = 0; run < runs; run++)
        done += sweep_run_is_done(sweep, run);
    warn("interrupted with %u of %u runs done; %s", done, runs,
         simulation->checkpoints.record.file ? "give the same command again to go on"
                                             : "they are not kept");
}

/* No file is written: it would pass for the whole result, or replace one. */
static void show_part(void *context)
{
    const struct simulation *simulation = context;
    struct sweep part = simulation->study.sweep;
    struct point point = *part.points;
    part.points = &point;
    if (!comparison_narrow(&point.comparison, part.is_done))
        return;
    const struct comparison *whole = &simulation->study.sweep.points->comparison;
    const struct comparison *done = &point.comparison;
    warn("interrupted; this is %u of %u policies, in %u of %u runs", done->policy_count,
         whole->policy_count, done->runs, whole->runs);
    struct findings findings = findings_at(&part, 0);
    const struct display *asked = &simulation->display;
    display_findings(NULL, &(struct display){asked->json, asked->csv, .output = "-"}, &findings);
}

static void bind_settings(struct simulation *simulation, struct command_line *line)
{
    study_bind(&simulation->study, line);
    line_bind(line, &checkpoints_group, &simulation->checkpoints);
    line_bind(line, &format_group, &simulation->display);
    line_bind(line, &samples_group, &simulation->display);
    line_bind(line, &plot_group, &simulation->display);
    line_bind(line, &metric_group, &simulation->display);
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
    struct checkpoints *checkpoints = &simulation.checkpoints;
    bind_settings(&simulation, line);
    line_parse(line);
    simulation.ranks = ranks_join();
    simulation.study.has_first_defaults = checkpoints_has_first_defaults(checkpoints);
    (simulation.ranks.count > 1 ? prepare_in_turn : prepare)(&simulation, line);

    bool is_one_result = simulation.study.sweep.varied_count == 0 && checkpoints->shard.count == 0;
    void (*interrupted)(void *) = is_one_result ? show_part : tell_runs_done;
    const struct simulate_config config = {
        .threads = line->threads,
        .shard = checkpoints->shard.index,
        .shard_count = checkpoints->shard.count,
        .ranks = &simulation.ranks,
        .record = checkpoints->record.file ? &checkpoints->record : NULL,
        .needs_record = checkpoints->directory,
        .interrupted = simulation.ranks.count == 1 ? interrupted : NULL,
        .context = &simulation};
    uint32_t trace_count = simulation.study.asked.policies.count;
    simulation.traces = NEW(struct trace, trace_count);
    const struct observer observer = {keep_first_run, simulation.traces};
    struct error error;
    if (!simulate(&config, &simulation.study.sweep, simulation.display.timeline ? &observer : NULL,
                  &error))
        fail_with(&error);
    ranks_leave(&simulation.ranks);
    if (simulation.ranks.rank == 0)
        show(&simulation, line);

    for (uint32_t i = 0; i < trace_count; i++)
        trace_free(&simulation.traces[i]);
    free(simulation.traces);
    checkpoints_close(checkpoints);
    study_free(&simulation.study);
    line_close(line);
}

const struct command simulate_command = {
    .name = "simulate",
    .operands = "[LAYOUT]",
    .most_operands = 1,
    .summary = "compare scheduling policies on a layout",
    .description =
        "Run a job that reads every block under each policy, and compare its time with "
        "a bound that no scheduler could beat. " LAYOUT_HELP
        " Without LAYOUT, or for a SWIM trace, each run generates its own layout. The jobs "
        "of a trace arrive at their submit times.",
    .examples = "berth simulate fsck.txt --path '/logs/2024-*' --plot reads.svg\n"
                "berth simulate fsck.txt --vary nic=1Gb/s,10Gb/s --vary replicas=1..3\n"
                "berth simulate --hardware marmot --nodes 64 --blocks 640 --block-size 64MB",
    .usual_flags =
        (const char *const[]){"topology", "path", "disk", "disks", "workers-per-node", "nic",
                              "compute", "vary", "plot", "report", "json", "policy", NULL},
    .run = run,
};
