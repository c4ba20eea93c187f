#include <string.h>

#include "base/clock.h"
#include "base/output.h"
#include "commands/commands.h"
#include "commands/display.h"
#include "commands/layout.h"
#include "commands/place/demand.h"
#include "commands/place/report.h"
#include "commands/policies.h"
#include "config/scenario.h"
#include "config/unused_settings.h"
#include "config/window.h"
#include "input/history/history.h"
#include "output/layout_csv.h"

struct placing {
    const char *history_path, *copy;
    uint32_t method;
    struct audit_rules rules;
    struct texts policy_names;
    struct layout_input input;
    struct scenario scenario;
    struct display display;

    struct history history;
    bool *in_scope;
    struct policy *policies;
    struct relayout relayout;
};

/* A bare number up to 1 is a share. */
static const char *parse_amount(const char *text, void *field)
{
    struct amount *amount = field;
    amount->kind = parse_share(text, &amount->value) ? AMOUNT_BYTES : AMOUNT_SHARE;
    if (amount->kind == AMOUNT_BYTES && parse_size(text, &amount->value))
        return "give a size such as 500GB, or a share up to 100%";
    return NULL;
}

static const char *parse_checkpoint(const char *text, void *field)
{
    return parse_since(text, field);
}

#define AT(member) offsetof(struct placing, member)

static const char *const methods[] = {"scatter", "draw", NULL};

static const struct setting settings[] = {
    {"history", "FILE", SETTING_TEXT, AT(history_path),
     .help = "spread what these jobs read together: a CSV of job and block or file, or a "
             "NameNode's audit log (default: repair the layout for one job that reads it all)"},
    {"method", "NAME", SETTING_CHOICE, AT(method),
     "for a history. scatter: start from the layout, with the most useful moves first; draw: as "
     "published, which moves nearly every block (default: scatter)",
     .choices = methods},
    {"since", "TIME", SETTING_CUSTOM, AT(rules),
     "keep an audit log's opens from this time on, such as \"2024-05-01 08:30\", or from so long "
     "before its end, such as 7d",
     .parse = parse_checkpoint},
    {"gap", "TIME", SETTING_TIME, AT(rules.gap),
     "without a caller context, a longer pause in a user's opens starts a new job",
     .fallback = "60s"},
    {"budget", "AMOUNT", SETTING_CUSTOM, AT(relayout.budget),
     "move at most this: a size, or a share of the data's bytes, each block counted once",
     .parse = parse_amount},
    {"max-fill", "AMOUNT", SETTING_CUSTOM, AT(relayout.fill),
     "fill no node beyond this: a size, or a share of its capacity", .parse = parse_amount},
    {"policy", "A,B,...", SETTING_LIST, AT(policy_names),
     "the policies under which jobs are simulated", "opass,balanced", .slash_marks_file = true},
    {"sample", "READS", SETTING_COUNT, AT(relayout.most_reads),
     "simulate jobs, drawn at random, until they have made about so many reads", "200000",
     .least = 1},
};
static const struct setting_group group = {SETTING_GROUP("The moves", settings),
                                           .explain = explain_policies};

static const struct setting output_settings[] = {
    {"write-layout", "FILE", SETTING_TEXT, AT(copy),
     .help = "save the layout after the moves as CSV; with -, in place of the table",
     .is_written = true},
};
static const struct setting_group output_group = {SETTING_GROUP("Output", output_settings)};

static void bind_groups(struct command_line *line, struct placing *placing)
{
    line_bind(line, &group, placing);
    layout_bind(line, &placing->input);
    line_bind(line, &format_group, &placing->display);
    line_bind(line, &plot_group, &placing->display);
    line_bind(line, &report_group, &placing->display);
    line_bind(line, &output_group, placing);
    line_bind(line, &recipe_group, &placing->scenario);
    line_bind(line, &scheduling_group, &placing->scenario);
    line_bind(line, &window_group, &placing->scenario);
    scenario_bind(line, &placing->scenario, TO_DESCRIBE);
}

static bool is_piped(const char *path)
{
    return path && strcmp(path, "-") == 0;
}

static void refuse_idle_flags(const struct command_line *line, const struct placing *placing)
{
    const struct layout_input *input = &placing->input;
    const char *for_trace =
        line_given(line, "replicas") ? "replicas" : line_given_in(line, &window_group);
    if (for_trace && !input->is_swim)
        fail_usage("--%s goes only with a SWIM trace; drop it", for_trace);
    if (line_given(line, "job-order") || line_given(line, "arrival-scale"))
        fail_usage("each job is simulated alone here, so --%s has no effect; drop it",
                   line_given(line, "job-order") ? "job-order" : "arrival-scale");
    if (placing->history_path && (input->is_swim || input->tasks_path))
        fail_usage("--history and %s both give the jobs; drop one",
                   input->is_swim ? "the SWIM trace" : "--tasks");
    if (line_given(line, "method") && !placing->history_path && !input->is_swim)
        fail_usage("--method needs jobs to learn from; add --history, or drop it to repair");
    if (is_piped(placing->history_path) &&
        (is_piped(line->operands[0]) || is_piped(input->topology) || is_piped(input->workers_path)))
        fail_usage("two inputs cannot both be standard input; save one to a file");
}

static void settle(struct command_line *line, struct placing *placing)
{
    layout_peek(&placing->input, line->operands[0]);
    refuse_idle_flags(line, placing);
    scenario_settle(line, &placing->scenario, !placing->input.is_swim);
    if (placing->history_path || placing->input.is_swim)
        line_suggest(line, "method", methods[METHOD_SCATTER]);
    display_check(&placing->display);
    display_yield(&placing->display, "write-layout", placing->copy);
    placing->policies = NEW(struct policy, placing->policy_names.count);
    for (uint32_t i = 0; i < placing->policy_names.count; i++) {
        placing->policies[i] = find_policy(placing->policy_names.items[i]);
        scenario_use_policy(line, &placing->policies[i]);
    }
}

/* The files that --path leaves out stay in the layout, since they fill the nodes too. */
static void load_layout(struct command_line *line, struct placing *placing)
{
    struct layout_input *input = &placing->input;
    const char *path = line->operands[0];
    struct texts paths = input->paths;
    input->paths = (struct texts){0};
    layout_load(line, input, path);
    input->paths = paths;
    if (paths.count > 0)
        placing->in_scope = layout_match_paths(&input->catalog, &paths, path);
    layout_require_work(input, path);
    hardware_fit_disks(line, &placing->scenario, &input->data);
    if (input->is_swim) {
        history_of_trace(&placing->history, &input->catalog, &input->swim, &placing->scenario);
        dataset_from_catalog(&input->data, &input->catalog, NULL);
    }
}

/* Gives whether it is an audit log. */
static bool load_history(const struct command_line *line, struct placing *placing)
{
    double began = clock_seconds();
    struct error error;
    bool is_log = false;
    if (placing->history_path && !read_history(placing->history_path, &placing->input.catalog,
                                               &placing->rules, &placing->history, &is_log, &error))
        fail("%s", error.text);
    if (!is_log && (line_given(line, "since") || line_given(line, "gap")))
        fail_usage("--%s needs the times of an audit log; give one as --history, or drop the flag",
                   line_given(line, "since") ? "since" : "gap");
    phase_end("read", began);
    return is_log;
}

static void state(const struct command_line *line, const struct placing *placing, bool is_log,
                  struct statement *stated)
{
    line_state(line, &group, stated);
    if (!is_log)
        statement_drop(stated, "gap");
    if (!line_given(line, "sample"))
        statement_drop(stated, "sample");
    layout_state(line, stated);
    scenario_state(line, !placing->input.is_swim, stated);
    statement_drop(stated, "blocks");
}

static void show(const struct command_line *line, struct placing *placing,
                 const struct statement *stated)
{
    const struct display *display = &placing->display;
    const struct relayout *relayout = &placing->relayout;
    if ((display->csv || !display->output) && relayout->verdict != VERDICT_MOVE) {
        char *verdict = verdict_in_words(relayout);
        warn("%s", verdict);
        free(verdict);
    }
    struct report report = display_open(display);
    if (report.json)
        moves_put_json(report.json, relayout, stated);
    if (report.csv)
        moves_put_rows(report.csv, relayout);
    if (report.page)
        moves_describe(report.page, relayout, stated);
    if (report.chart)
        moves_plot(report.chart, relayout, stated);
    display_close(&report, line, "Replicas to move", line->operands[0]);
    if (placing->copy) {
        relayout_apply(relayout, &placing->input.catalog);
        FILE *out = output_open(placing->copy);
        write_layout_csv(out, &placing->input.catalog);
        output_close(out);
    }
}

static void run(struct command_line *line)
{
    struct placing placing = {0};
    bind_groups(line, &placing);
    line_parse(line);
    settle(line, &placing);
    load_layout(line, &placing);
    warn_of_idle_basics(line, &placing.scenario, placing.policies, placing.policy_names.count,
                        line_given(line, "compute") || placing.input.tasks_path,
                        placing.input.data.rack_count > 1);
    struct statement stated = {0};
    state(line, &placing, load_history(line, &placing), &stated);

    struct relayout *relayout = &placing.relayout;
    relayout->data = &placing.input.data;
    relayout->scenario = &placing.scenario;
    relayout->history = placing.history.count ? &placing.history : NULL;
    relayout->in_scope = placing.in_scope;
    relayout->method = relayout->history ? (enum method)placing.method : METHOD_REPAIR;
    relayout->policies = placing.policies;
    relayout->policy_count = placing.policy_names.count;
    relayout_run(relayout, line->threads);
    show(line, &placing, &stated);

    relayout_free(relayout);
    statement_free(&stated);
    free(placing.policies);
    free(placing.in_scope);
    history_free(&placing.history);
    layout_free(&placing.input);
    line_close(line);
}

const struct command place_command = {
    .name = "place",
    .operands = "LAYOUT",
    .least_operands = 1,
    .most_operands = 1,
    .summary = "say which replicas to move, and what that buys",
    .description =
        "Find moves of replicas that improve a layout, and simulate the jobs before and after. "
        "Alone, it finds the fewest moves after which every block can be read locally and evenly. "
        "With a history, it spreads the blocks that jobs read together. --csv writes the moves, "
        "and --path limits them to some files. " LAYOUT_HELP
        " A SWIM trace in its place is a history over a generated layout.",
    .examples = "berth place fsck.txt --topology report.txt --max-fill 85%\n"
                "berth place fsck.txt --history hdfs-audit.log --since 7d --budget 2TB --csv",
    .run = run,
};
