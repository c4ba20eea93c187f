#include "base/clock.h"
#include "commands/index/command.h"
#include "commands/index/report.h"

struct flags {
    uint32_t estimator;
    bool whole_records;
};

static const struct setting settings[] = {
    {"whole-records", NULL, SETTING_SWITCH, offsetof(struct flags, whole_records),
     .help = "give each range from the start of its first record to the end of its last"},
    {"estimator", "NAME", SETTING_CHOICE, offsetof(struct flags, estimator),
     "for a size that is not exact: mean, that of the block's small keys, or paper, its smallest "
     "exact size, which is never too low",
     "mean", .choices = estimator_names},
};
static const struct setting_group group = {SETTING_GROUP("The answer", settings)};

static void write_answers(const struct display *display, const struct index_answers *answers)
{
    struct report report = display_open(display);
    if (report.json)
        index_answers_put_json(report.json, answers);
    if (report.csv)
        index_answers_put_rows(report.csv, answers);
    if (report.page)
        index_answers_describe(report.page, answers);
    display_close(&report, NULL, NULL, NULL);
}

static void run(struct command_line *line)
{
    struct flags flags = {0};
    struct display display = {0};
    line_bind(line, &group, &flags);
    struct stored_index index;
    double began = index_command_open(line, &display, &index);
    uint32_t count = line->operand_count - 1;
    struct key_hits *keys = NEW(struct key_hits, count);
    for (uint32_t i = 0; i < count; i++)
        keys[i] = index_query(&index, line->operands[i + 1], flags.estimator);
    index_check_sources(&index, true);
    began = phase_end("query", began);
    write_answers(&display, &(struct index_answers){&index.map, keys, count, flags.whole_records});
    phase_end("write", began);

    for (uint32_t i = 0; i < count; i++)
        key_hits_free(&keys[i]);
    free(keys);
    index_close(&index);
    line_close(line);
}

const struct command index_query_command = {
    .name = "index query",
    .operands = "INDEX KEY...",
    .least_operands = 2,
    .most_operands = UINT32_MAX,
    .summary = "list the byte ranges that are worth reading for some keys",
    .description = "List the ranges in which a key's records may start, and how many bytes they "
                   "have there. Every record of the key starts in one of them. --csv has a row for "
                   "each key and block. Put -- before a key that starts with a dash.",
    .examples = "berth index query ratings.idx 356 296\n"
                "berth index query events.idx apache/hadoop --whole-records --csv",
    .run = run,
};
