#include <string.h>

#include "base/clock.h"
#include "base/output.h"
#include "commands/commands.h"
#include "commands/display.h"
#include "commands/layout.h"
#include "config/scenario.h"
#include "input/layout/layout.h"
#include "output/plan_csv.h"
#include "output/timeline.h"

static const struct setting settings[] = {
    {"reads", "FILE", SETTING_TEXT, 0,
     .help = "write each row back with its start and finish; with -, in place of the table",
     .is_written = true},
};
static const struct setting_group group = {SETTING_GROUP("Output", settings)};

static void load_plan(struct plan_file *file, const char *path, const char *topology)
{
    double began = clock_seconds();
    struct error error;
    if (!read_plan(path, file, &error) ||
        (topology && !read_topology(topology, &file->catalog, &error)))
        fail("%s", error.text);
    phase_end("read", began);
}

static void show(const struct command_line *line, const struct display *display,
                 const struct playback *playback)
{
    struct statement stated = {0};
    layout_state(line, &stated);
    scenario_state(line, true, &stated);
    /* The plan says where the workers are. */
    statement_drop(&stated, "workers-per-node");
    display_findings(line, display,
                     &(struct findings){.source = line->operands[0],
                                        .data = &playback->data,
                                        .cluster = &playback->cluster,
                                        .results = &playback->result,
                                        .result_count = 1,
                                        .settings = &stated});
    statement_free(&stated);
}

/* As many as the plan names, unless the hardware is given. */
static void fit_disks(struct command_line *line, const struct scenario *scenario,
                      const struct plan *plan)
{
    uint32_t most = scenario->hardware.disks;
    for (const struct read *read = plan->reads; read < plan->reads + plan->count; read++)
        if (read->disk >= most && read->disk < MOST_DISKS)
            most = read->disk + 1;
    if (!line_given(line, "hardware"))
        line_suggest_count(line, "disks", most);
}

static void run(struct command_line *line)
{
    const char *reads = NULL;
    struct layout_input input = {0};
    struct scenario scenario = {0};
    struct display display = {0};
    line_bind(line, &topology_group, &input);
    line_bind(line, &format_group, &display);
    line_bind(line, &plot_group, &display);
    line_bind(line, &report_group, &display);
    line_bind(line, &timeline_group, &display);
    line_bind(line, &group, (void *)&reads);
    scenario_bind(line, &scenario, TO_DESCRIBE);
    line_parse(line);
    scenario_settle(line, &scenario, true);
    display_check(&display);
    display_yield(&display, "reads", reads);

    struct plan_file file = {0};
    load_plan(&file, line->operands[0], input.topology);
    fit_disks(line, &scenario, &file.plan);
    struct playback playback;
    playback_run(&playback, &file, &scenario);
    if (reads) {
        double began = clock_seconds();
        FILE *out = output_open(reads);
        write_reads_csv(out, &file, &playback);
        output_close(out);
        phase_end("write", began);
    }
    if (display.timeline) {
        FILE *out = output_open(display.timeline);
        struct timeline timeline = timeline_begin(out);
        timeline_add_plan(&timeline, &file, &playback);
        timeline_finish(&timeline);
        output_close(out);
    }
    show(line, &display, &playback);

    playback_free(&playback);
    plan_file_free(&file);
    line_close(line);
}

const struct command replay_command = {
    .name = "replay",
    .operands = "PLAN",
    .least_operands = 1,
    .most_operands = 1,
    .summary = "time a plan, whoever made it",
    .description = "Time a plan on the given hardware. PLAN is a CSV with a row for each read and "
                   "at least the columns worker, node, source and bytes, or - for standard input. "
                   "Each worker makes its reads in the order of the rows.",
    .examples = "berth replay plan.csv --hardware nvme --reads times.csv",
    .run = run,
};
