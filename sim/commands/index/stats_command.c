#include "base/clock.h"
#include "commands/index/command.h"
#include "commands/index/report.h"

static const struct setting settings[] = {
    {"quick", NULL, SETTING_SWITCH, 0,
     .help = "do not read the indexed files, and give only what the index itself can tell"},
};
static const struct setting_group group = {SETTING_GROUP("Measuring", settings)};

static void write_stats(const struct display *display, const struct stored_index *index,
                        const struct index_stats *stats)
{
    struct report report = display_open(display);
    if (report.json)
        index_stats_put_json(report.json, index, stats);
    if (report.csv)
        index_stats_put_rows(report.csv, index, stats);
    if (report.page)
        index_stats_describe(report.page, index, stats);
    display_close(&report, NULL, NULL, NULL);
}

static void run(struct command_line *line)
{
    bool is_quick = false;
    struct display display = {0};
    line_bind(line, &group, &is_quick);
    struct stored_index index;
    double began = index_command_open(line, &display, &index);
    struct index_stats stats = index_stats_of(&index);
    began = phase_end("verify", began);
    if (index_check_sources(&index, !is_quick) && !is_quick && index.recipe.choice.key) {
        struct key_totals truth = {0};
        key_totals_add_sources(&truth, &index);
        began = phase_end("read", began);
        index_measure(&stats, &index, &truth, line->threads);
        key_totals_free(&truth);
        phase_end("measure", began);
    }
    write_stats(&display, &index, &stats);

    index_close(&index);
    line_close(line);
}

const struct command index_stats_command = {
    .name = "index stats",
    .operands = "INDEX",
    .least_operands = 1,
    .most_operands = 1,
    .summary = "check an index, and give its size, ratio and accuracy",
    .description =
        "Check every page of an index, and give its size, its ratio to the data, and its "
        "accuracy under both estimators. For the accuracy it reads the indexed files "
        "again, and holds all their distinct keys in memory.",
    .examples = "berth index stats ratings.idx",
    .run = run,
};
