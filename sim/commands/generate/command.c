#include "model/generate.h"

#include "base/clock.h"
#include "base/output.h"
#include "commands/commands.h"
#include "commands/display.h"
#include "config/scenario.h"
#include "output/layout_csv.h"
#include "output/plan_csv.h"

static const struct setting settings[] = {
    {"write-tasks", "FILE", SETTING_TEXT, 0,
     .help = "save which blocks each task of --inputs reads, for --tasks", .is_written = true},
};
static const struct setting_group group = {SETTING_GROUP("Output", settings)};

static void run(struct command_line *line)
{
    const char *tasks = NULL;
    struct scenario scenario = {0};
    struct display display = {0};
    line_bind(line, &recipe_group, &scenario);
    line_bind(line, &format_group, &display);
    line_bind(line, &group, (void *)&tasks);
    line_bind(line, &seed_group, &scenario);
    line_parse(line);
    scenario_settle(line, &scenario, false);
    display_check(&display);
    display_yield(&display, "write-tasks", tasks);
    if (scenario.recipe.inputs.count > 1 && !tasks)
        warn("a layout does not say which blocks are one task's; save that with --write-tasks");

    double began = clock_seconds();
    struct dataset data;
    struct catalog catalog = {0};
    dataset_generate(&data, &scenario.recipe, stream_seed(&scenario, 0, STREAM_LAYOUT));
    catalog_from_dataset(&catalog, &data);
    began = phase_end("generate", began);
    if (display.output) {
        FILE *out = output_open(display.output);
        (display.json ? write_layout_json : write_layout_csv)(out, &catalog);
        output_close(out);
    }
    if (tasks) {
        FILE *out = output_open(tasks);
        write_tasks_csv(out, &data);
        output_close(out);
    }
    phase_end("write", began);

    catalog_free(&catalog);
    dataset_free(&data);
    line_close(line);
}

const struct command generate_command = {
    .name = "generate",
    .operands = "",
    .summary = "write a random layout, as CSV",
    .description = "Write a random layout as CSV, a row for each replica. With the same flags, it "
                   "is the layout of simulate's first run.",
    .examples =
        "berth generate --nodes 100 --racks 5 --blocks 2000 --placement grown -o layout.csv",
    .run = run,
};
