#include "base/clock.h"
#include "base/output.h"
#include "commands/apply/report.h"
#include "commands/apply/undo.h"
#include "commands/commands.h"
#include "commands/display.h"
#include "commands/hdfs_flags.h"

struct applying {
    bool execute;
    const char *undo;
    struct move_batch batch;
    struct hdfs_access access;
    struct display display;
};

#define AT(member) offsetof(struct applying, member)

static const struct setting settings[] = {
    {"execute", NULL, SETTING_SWITCH, AT(execute),
     .help = "make the moves; without this they are only checked"},
    {"undo", "FILE", SETTING_TEXT, AT(undo),
     .help = "where --execute writes the moves that undo it (default: a new MOVES.undo.csv)",
     .is_written = true},
    {"at-once", "N", SETTING_COUNT, AT(batch.at_once), "the most moves under way at a time", "4",
     .least = 1, .most = 256},
    {"wait", "TIME", SETTING_TIME, AT(batch.patience),
     "how long to wait for a busy DataNode, and for the NameNode to confirm the moves",
     .fallback = "5min"},
};
static const struct setting_group group = {SETTING_GROUP("The moves", settings)};

static void settle(struct command_line *line, struct applying *applying)
{
    line_bind(line, &group, applying);
    line_bind(line, &format_group, &applying->display);
    line_bind(line, &hdfs_group, &applying->access);
    line_bind(line, &hdfs_walk_group, &applying->access);
    line_parse(line);
    if (line_slot(line, "execute")->place)
        fail_usage("a scenario cannot say execute; give --execute on the command line");
    if (!is_webhdfs_url(line->operands[1]))
        fail_usage("the moves come first, and then a URL such as webhdfs://namenode:9870/data");
    if (applying->undo && (!applying->execute || strcmp(applying->undo, "-") == 0))
        fail_usage("--undo takes a file, and goes with --execute");
    if (applying->undo)
        output_check(applying->undo);
    display_check(&applying->display);
}

static void show(const struct display *display, const struct move_batch *batch)
{
    struct report report = display_open(display);
    if (report.json)
        move_batch_put_json(report.json, batch);
    if (report.csv)
        move_batch_put_rows(report.csv, batch);
    if (report.page)
        move_batch_describe(report.page, batch);
    display_close(&report, NULL, NULL, NULL);
}

static void run(struct command_line *line)
{
    struct applying applying = {0};
    struct move_batch *batch = &applying.batch;
    struct moves_file file = {0};
    struct error error;
    settle(line, &applying);
    double began = clock_seconds();
    if (!read_moves(line->operands[0], &file, &error))
        fail("%s", error.text);
    applying.access.client.needs_active = true;
    batch->client = hdfs_open(&applying.access, line->operands[1]);
    batch->walk = applying.access.walk;
    batch->options = applying.access.client;
    if (!move_batch_check(batch, &file, &error))
        fail("%s", error.text);
    phase_end("check", began);
    char *usual =
        applying.execute && !applying.undo ? undo_usual_path(batch, line->operands[0]) : NULL;
    batch->undo_path = applying.undo ? applying.undo : usual;
    if (applying.execute && !move_batch_execute(batch, &error))
        fail("%s", error.text);
    show(&applying.display, batch);

    uint32_t count = batch->count, stopped = 0;
    for (uint32_t i = 0; i < count; i++)
        stopped += batch->moves[i].cause != NULL;
    webhdfs_close(batch->client);
    move_batch_free(batch);
    free(usual);
    moves_file_free(&file);
    line_close(line);
    if (stopped > 0)
        fail("%u of %u move%s %s refused or failed; the report says why", stopped, count,
             plural(count), stopped == 1 ? "was" : "were");
}

const struct command apply_command = {
    .name = "apply",
    .operands = "MOVES URL",
    .least_operands = 2,
    .most_operands = 2,
    .summary = "check moves of replicas against a running HDFS, and make them",
    .description =
        "Check each move against the live layout and, with --execute, make it as the Balancer does "
        "and verify it. MOVES is a CSV of block, from and to, as place --csv writes it, or - for "
        "standard input. URL is webhdfs://NAMENODE:PORT/PATH, with the blocks' files under PATH. "
        "After an interruption, run the same command again.",
    .examples = "berth apply moves.csv webhdfs://namenode:9870/data\n"
                "berth apply moves.csv webhdfs://nn1,nn2/data --execute --at-once 16",
    .run = run,
};
