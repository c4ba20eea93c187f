#include <string.h>

#include "base/clock.h"
#include "base/output.h"
#include "commands/commands.h"
#include "commands/display.h"
#include "commands/layout.h"
#include "commands/place/demand.h"
#include "commands/place/report.h"
#include "commands/place/setrep.h"
#include "commands/policies.h"
#include "config/scenario.h"
#include "config/unused_settings.h"
#include "config/window.h"
#include "output/layout_csv.h"

struct placing {
    const char *copy, *script;
    uint32_t method;
    struct amount replica_budget;
    struct texts policy_names;
    struct layout_input input;
    struct scenario scenario;
    struct display display;

    bool *in_scope;
    struct policy *policies;
    struct relayout relayout;
    struct setrep setrep;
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

#define AT(member) offsetof(struct placing, member)

static const char *const methods[] = {"scatter", "draw", NULL};

static const struct setting settings[] = {
    {"method", "NAME", SETTING_CHOICE, AT(method),
     "for a history. scatter: start from the layout, with the most useful moves first; draw: as "
     "published, which moves nearly every block (default: scatter)",
     .choices = methods},
    {"budget", "AMOUNT", SETTING_CUSTOM, AT(relayout.budget),
     "move at most this: a size, or a share of the data's bytes, each block counted once",
     .parse = parse_amount},
    {"max-fill", "AMOUNT", SETTING_CUSTOM, AT(relayout.fill),
     "fill no node beyond this: a size, or a share of its capacity", .parse = parse_amount},
    {"reversible", NULL, SETTING_SWITCH, AT(relayout.is_reversible),
     .help = "only moves that can be undone: none puts a block on one more rack"},
    {"replica-budget", "AMOUNT", SETTING_CUSTOM, AT(replica_budget),
     "for a history: the most that more replicas of hot files may take, as a size or a share of "
     "the data's bytes (default: 5%)",
     .parse = parse_amount},
    {"policy", "A,B,...", SETTING_LIST, AT(policy_names),
     "the policies under which jobs are simulated; no moves are given that slow any",
     "opass,balanced,spark", .slash_marks_file = true},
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
    {"setrep", "FILE", SETTING_TEXT, AT(script),
     .help = "save the commands that add replicas to hot files; with -, in place of the table",
     .is_written = true},
};
static const struct setting_group output_group = {SETTING_GROUP("Output", output_settings)};

static void bind_groups(struct command_line *line, struct placing *placing)
{
    line_bind(line, &group, placing);
    layout_bind(line, &placing->input);
    line_bind(line, &history_group, &placing->input);
    line_bind(line, &format_group, &placing->display);
    line_bind(line, &plot_group, &placing->display);
    line_bind(line, &report_group, &placing->display);
    line_bind(line, &output_group, placing);
    line_bind(line, &recipe_group, &placing->scenario);
    line_bind(line, &scheduling_group, &placing->scenario);
    line_bind(line, &window_group, &placing->scenario);
    scenario_bind(line, &placing->scenario, TO_DESCRIBE);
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
    if (input->history_path && input->is_swim)
        fail_usage("--history and the SWIM trace both give the jobs; drop one");
    if (line_given(line, "method") && !placing->input.history_path && !input->is_swim)
        fail_usage("--method needs jobs to learn from; add --history, or drop it to repair");
    const char *of_history = line_given(line, "setrep") ? "setrep" : "replica-budget";
    if (line_given(line, of_history) && !input->history_path)
        fail_usage("--%s needs reads to count; add --history, or drop it", of_history);
}

static void settle(struct command_line *line, struct placing *placing)
{
    layout_peek(&placing->input, line->operands[0]);
    refuse_idle_flags(line, placing);
    scenario_settle(line, &placing->scenario, !placing->input.is_swim);
    if (placing->input.history_path || placing->input.is_swim)
        line_suggest(line, "method", methods[METHOD_SCATTER]);
    if (placing->input.history_path)
        line_suggest(line, "replica-budget", "5%");
    display_check(&placing->display);
    display_yield(&placing->display, "write-layout", placing->copy);
    if (placing->copy && placing->script && strcmp(placing->copy, "-") == 0 &&
        strcmp(placing->script, "-") == 0)
        fail_usage("--setrep - needs standard output to itself; give it a file");
    display_yield(&placing->display, "setrep", placing->script);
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
        history_of_trace(&placing->input.history, &input->catalog, &input->swim,
                         &placing->scenario);
        dataset_from_catalog(&input->data, &input->catalog, NULL);
    }
}

static void state(const struct command_line *line, const struct placing *placing,
                  struct statement *stated)
{
    line_state(line, &group, stated);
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
    const struct setrep *setrep = placing->input.history_path ? &placing->setrep : NULL;
    if ((display->csv || !display->output) && relayout->verdict != VERDICT_MOVE &&
        (display->csv || !placing->script)) {
        char *verdict = verdict_in_words(relayout);
        warn("%s", verdict);
        free(verdict);
    }
    if (display->csv && setrep && setrep->file_count > 0 && !placing->script)
        warn("hot files need more replicas, which no move gives; --setrep writes the commands");
    struct report report = display_open(display);
    if (report.json)
        moves_put_json(report.json, relayout, stated);
    if (report.json && setrep)
        setrep_put_json(report.json, setrep);
    if (report.csv)
        moves_put_rows(report.csv, relayout);
    if (report.page)
        moves_describe(report.page, relayout, setrep, stated);
    if (report.chart)
        moves_plot(report.chart, relayout, stated);
    display_close(&report, line, "Replicas to move", line->operands[0]);
    if (placing->script) {
        FILE *out = output_open(placing->script);
        setrep_write(out, setrep);
        output_close(out);
    }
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
    layout_load_history(line, &placing.input);
    if (placing.input.is_audit_log)
        line_suggest(line, "gap", "60s");
    state(line, &placing, &stated);

    struct relayout *relayout = &placing.relayout;
    relayout->data = &placing.input.data;
    relayout->scenario = &placing.scenario;
    relayout->history = placing.input.history.count ? &placing.input.history : NULL;
    relayout->in_scope = placing.in_scope;
    relayout->method = relayout->history ? (enum method)placing.method : METHOD_REPAIR;
    relayout->policies = placing.policies;
    relayout->policy_count = placing.policy_names.count;
    relayout_run(relayout, line->threads);
    if (placing.input.history_path)
        setrep_find(&placing.setrep, relayout, placing.replica_budget);
    show(line, &placing, &stated);

    relayout_free(relayout);
    statement_free(&stated);
    free(placing.policies);
    free(placing.in_scope);
    setrep_free(&placing.setrep);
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
        "With a history, it spreads the blocks that jobs read together, and finds hot files that "
        "need more replicas. --csv writes the moves, "
        "and --path limits them to some files. " LAYOUT_HELP
        " A SWIM trace in its place is a history over a generated layout.",
    .examples = "berth place fsck.txt --topology report.txt --max-fill 85%\n"
                "berth place fsck.txt --history hdfs-audit.log --since 7d --budget 2TB --csv",
    .run = run,
};
