#include "base/clock.h"
#include "base/output.h"
#include "commands/commands.h"
#include "commands/display.h"
#include "commands/event_log.h"
#include "commands/explain/report.h"
#include "commands/layout.h"
#include "config/hardware.h"
#include "model/disks.h"

struct asked {
    const char *layout, *audit, *saved, *moves;
    struct layout_input input;
    struct hardware hardware;
};

#define AT(member) offsetof(struct asked, member)

static const struct setting layout_settings[] = {
    {"layout", "LAYOUT", SETTING_TEXT, AT(layout),
     .help = "where the input's blocks are, to rebuild the scans and simulate actions"},
};
static const struct setting_group layout_group = {SETTING_GROUP("Input", layout_settings)};

static const struct setting model_settings[] = {
    {"audit", "FILE", SETTING_TEXT, AT(audit),
     .help = "the NameNode's audit log of the run, which says which files each task read"},
    {"path", "GLOB", SETTING_TEXTS, AT(input.paths),
     .help = "keep only these files, for a query that skips partitions; may be repeated"},
    {"disks", "N", SETTING_COUNT, AT(hardware.disks),
     "disks in a node (default: as many as the layout names, or else 4)", .least = 1,
     .most = MOST_DISKS},
    {"nic", "RATE", SETTING_RATE, AT(hardware.nic_rate), "rate of a node's link", "10Gb/s",
     .least = 1, .most = 1e18},
    {"uplink", "RATE", SETTING_RATE, AT(hardware.uplink_rate), "rate of a rack's link", "40Gb/s",
     .least = 1, .most = 1e18},
    {"save-scenario", "FILE", SETTING_TEXT, AT(saved),
     .help = "write the hardware fitted to the longest scan, for simulate LAYOUT --scenario",
     .is_written = true},
    {"moves", "FILE", SETTING_TEXT, AT(moves),
     .help = "write the moves that would even out the input, for berth apply", .is_written = true},
};
static const struct setting_group model_group = {SETTING_GROUP("With a layout", model_settings)};

static void explain_on_layout(struct explanation *explanation, const struct command_line *line,
                              struct asked *asked, const struct application *app)
{
    struct layout_input *input = &asked->input;
    char *layout = narrowed_url(asked->layout, app);
    layout_load(line, input, layout);
    free(layout);
    struct task_opens opens = {0};
    if (asked->audit &&
        !read_task_opens(asked->audit, app->id, &input->catalog, &opens, &input->error))
        fail_with(&input->error);
    struct site site = {.app = app,
                        .catalog = &input->catalog,
                        .host_list = &input->host_list,
                        .opens = &opens,
                        .moves_path = asked->moves,
                        .is_narrowed = input->paths.count > 0,
                        .hardware = hardware_of_set(0),
                        .threads = line->threads};
    site.hardware.nic_rate = asked->hardware.nic_rate;
    site.hardware.uplink_rate = asked->hardware.uplink_rate;
    struct named_disks named = dataset_named_disks(&input->data);
    if (asked->hardware.disks > 0)
        site.hardware.disks = asked->hardware.disks;
    else if (named.most > 0 && (named.are_all || named.most > site.hardware.disks))
        site.hardware.disks = named.most < MOST_DISKS ? named.most : MOST_DISKS;
    uint32_t *nodes = event_log_workers(app, line->operands[0], &input->catalog, &input->host_list);
    site.host_node = nodes;
    explanation_make(explanation, app, &site);
    free(nodes);
    free(opens.items);
}

static void save_scenario(const struct explanation *explanation, const char *path)
{
    for (uint32_t i = 0; i < explanation->scan_count; i++) {
        if (explanation->scans[i].obstacle)
            continue;
        FILE *out = output_open(path);
        scan_write_scenario(out, &explanation->scans[i], explanation->breakdown.app);
        output_close(out);
        return;
    }
    fail("%s is not written, as the model reproduces no scan; drop --save-scenario", path);
}

static void save_moves(const struct explanation *explanation, const struct asked *asked)
{
    FILE *out = output_open(asked->moves);
    struct table table = table_as_csv(out);
    moves_put(&table, &explanation->moves, &asked->input.catalog);
    table_end(&table);
    output_close(out);
}

static void show(const struct command_line *line, const struct display *display,
                 const struct explanation *explanation)
{
    struct report report = display_open(display);
    if (report.json)
        explanation_put_json(report.json, explanation);
    if (report.csv)
        explanation_put_rows(report.csv, explanation);
    if (report.page)
        explanation_describe(report.page, explanation);
    if (report.chart)
        explanation_plot(report.chart, explanation);
    display_close(&report, line, "A Spark application explained", line->operands[0]);
}

static void run(struct command_line *line)
{
    struct asked asked = {0};
    struct display display = {0};
    line_bind(line, &layout_group, &asked);
    line_bind(line, &topology_group, &asked.input);
    line_bind(line, &model_group, &asked);
    line_bind(line, &hdfs_group, &asked.input.hdfs);
    line_bind(line, &hdfs_walk_group, &asked.input.hdfs);
    line_bind(line, &format_group, &display);
    line_bind(line, &plot_group, &display);
    line_bind(line, &report_group, &display);
    line_parse(line);
    const char *idle = asked.input.topology ? "topology" : line_given_in(line, &model_group);
    if (idle && !asked.layout)
        fail_usage("--%s needs a layout to act on; give --layout, or drop the flag", idle);
    display_check(&display);
    display_yield(&display, "save-scenario", asked.saved);
    display_yield(&display, "moves", asked.moves);

    double began = clock_seconds();
    struct application app = {0};
    event_log_load(&asked.input.hdfs, line->operands[0], &app);
    began = phase_end("read", began);
    struct explanation explanation;
    if (asked.layout)
        explain_on_layout(&explanation, line, &asked, &app);
    else
        explanation_make(&explanation, &app, NULL);
    phase_end("simulate", began);
    show(line, &display, &explanation);
    if (asked.moves)
        save_moves(&explanation, &asked);
    if (asked.saved)
        save_scenario(&explanation, asked.saved);

    explanation_free(&explanation);
    application_free(&app);
    layout_free(&asked.input);
    line_close(line);
}

const struct command explain_command = {
    .name = "explain",
    .operands = "LOG",
    .least_operands = 1,
    .most_operands = 1,
    .summary = "say what limited a Spark application, and what to do about it",
    .description =
        "Show where the time of the longest stages went. With --layout, rebuild their "
        "scans, and rank actions by their simulated gain. LOG is a Spark event log, "
        "plain or in gzip, zstd, lz4 or snappy; a rolling log's directory; the history "
        "server's zip; a webhdfs:// URL of any of these; or - for standard input. " LAYOUT_HELP,
    .examples = "berth explain application_1700000000000_0042.zstd\n"
                "berth explain app.zip --layout fsck.txt --topology report.txt --report why.html",
    .run = run,
};
