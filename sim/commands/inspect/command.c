#include "base/clock.h"
#include "base/output.h"
#include "commands/commands.h"
#include "commands/display.h"
#include "commands/inspect/report.h"
#include "commands/layout.h"
#include "commands/sampling.h"
#include "config/scenario.h"
#include "output/heat.h"
#include "output/layout_csv.h"

static const struct setting settings[] = {
    {"write-layout", "FILE", SETTING_TEXT, 0,
     .help = "save the layout as CSV; with -, in place of the table", .is_written = true},
};
static const struct setting_group group = {SETTING_GROUP("Output", settings)};

static void run(struct command_line *line)
{
    const char *copy = NULL;
    struct layout_input input = {0};
    struct scenario scenario = {0};
    struct display display = {0};
    layout_bind(line, &input);
    line_bind(line, &sampling_group, &input);
    line_bind(line, &history_group, &input);
    line_bind(line, &format_group, &display);
    line_bind(line, &plot_group, &display);
    line_bind(line, &report_group, &display);
    line_bind(line, &group, (void *)&copy);
    scenario_bind(line, &scenario, TO_DESCRIBE);
    line_parse(line);
    scenario_settle(line, &scenario, true);
    display_check(&display);
    display_yield(&display, "write-layout", copy);
    sampling_settle(&input, sampling_obstacle(line, &scenario),
                    (struct sampler){.most_whole = 1000000, .size = 500000});
    layout_load(line, &input, line->operands[0]);
    layout_load_history(line, &input);
    hardware_fit_disks(line, &scenario, &input.data);

    double began = clock_seconds();
    struct layout_totals totals;
    layout_totals_take(&totals, &input.data, &scenario);
    struct heat heat = {0};
    if (input.history_path)
        heat_measure(&heat, &input.history, &input.catalog, &scenario.hardware);
    phase_end("count", began);
    if (copy) {
        FILE *out = output_open(copy);
        write_layout_csv(out, &input.catalog);
        output_close(out);
    }
    struct statement stated = {0};
    layout_state(line, &stated);
    scenario_state(line, true, &stated);
    struct report report = display_open(&display);
    if (report.json)
        layout_totals_put_json(report.json, &totals, &stated);
    if (report.json && input.history_path)
        json_put_heat(report.json, &heat);
    if (report.csv)
        layout_totals_put_rows(report.csv, &totals);
    if (report.page)
        layout_totals_describe(report.page, &totals, input.history_path ? &heat : NULL, &stated);
    if (report.chart)
        layout_totals_plot(report.chart, &totals);
    display_close(&report, line, "Where the data is", line->operands[0]);

    statement_free(&stated);
    heat_free(&heat);
    layout_totals_free(&totals);
    layout_free(&input);
    line_close(line);
}

const struct command inspect_command = {
    .name = "inspect",
    .operands = "LAYOUT",
    .least_operands = 1,
    .most_operands = 1,
    .summary = "show what is where, and what limits locality",
    .description = "Show what a layout holds, how evenly it is spread, the best locality that a "
                   "scheduler can reach on it, and what limits that. " LAYOUT_HELP,
    .examples = "hdfs fsck /data -files -blocks -locations | berth inspect -\n"
                "berth inspect fsck.txt --topology report.txt --write-layout layout.csv",
    .run = run,
};
