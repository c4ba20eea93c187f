#include "base/clock.h"
#include "base/output.h"
#include "base/words.h"
#include "commands/commands.h"
#include "commands/display.h"
#include "commands/layout.h"
#include "commands/policies.h"
#include "commands/subset.h"
#include "config/scenario.h"
#include "config/unused_settings.h"
#include "config/writing.h"
#include "model/disks.h"
#include "model/world.h"
#include "output/plan_csv.h"
#include "run/run.h"

static const struct setting settings[] = {
    {"policy", "NAME", SETTING_TEXT, 0, "the policy that makes the plan", .fallback = "balanced",
     .slash_marks_file = true},
};
static const struct setting_group group = {SETTING_GROUP("The plan", settings),
                                           .explain = explain_policies};

static double seconds_of(const struct job *job, const struct policy *policy)
{
    struct trace trace = {0};
    run_job(&trace, job, policy, OR_EXIT);
    double seconds = trace.makespan;
    trace_free(&trace);
    return seconds;
}

/* The cost is worked out only where that takes a moment. */
static void note_unnamed_disks(const struct job *job, const struct policy *policy)
{
    enum { MOST_TIMED_READS = 20000 };
    if (job->unnamed_disks == 0 || dataset_named_disks(job->data).most > 0)
        return;
    char *cost = text_copy("");
    if (!job->scenario->is_foreseen && workload_input_count(&job->work) <= MOST_TIMED_READS) {
        struct policy informed = find_policy("balanced");
        informed.knows_disks = true;
        text_extend(&cost, ": this one takes about %s, and balanced would take %s if it knew them",
                    show_time(seconds_of(job, policy)).text,
                    show_time(seconds_of(job, &informed)).text);
    }
    inform("note: the layout names no disks, so the column disk is a guess, and no plan can keep a "
           "node's workers off the same disk%s; " DISKS_ADVICE,
           cost);
    free(cost);
}

static void run(struct command_line *line)
{
    const char *name = NULL;
    struct layout_input input = {0};
    struct scenario scenario = {0};
    struct display display = {0};
    line_bind(line, &group, (void *)&name);
    layout_bind(line, &input);
    subset_bind(line, &input, &scenario);
    line_bind(line, &format_group, &display);
    scenario_bind(line, &scenario, TO_PLAN);
    line_parse(line);
    scenario_settle(line, &scenario, true);
    writing_leave_out(&scenario);
    bool has_slow = line_given(line, "slow-nodes") || line_given(line, "slow-disks");
    if (has_slow && !scenario.is_foreseen)
        warn("a plan is not told which nodes and disks are slow; add --foresight, or state speeds "
             "in --workers");
    else if (has_slow || line_given(line, "mix"))
        warn("the plan suits the unequal nodes, but replay would time it on equal ones; simulate "
             "gives its time");
    display_check(&display);
    line_blame(line, "policy");
    if (strchr(name, ',') && !strchr(name, '/'))
        fail_usage("a plan has one policy, and \"%.200s\" lists several; give one", name);
    struct policy policy = find_policy(name);
    message_context(NULL, 0);
    scenario_use_policy(line, &policy);
    layout_load(line, &input, line->operands[0]);
    layout_require_work(&input, line->operands[0]);
    hardware_fit_disks(line, &scenario, &input.data);

    double began = clock_seconds();
    struct world world;
    world_make(&world, &input.data, &scenario, 0, OR_EXIT);
    struct job job;
    job_build(&job, world.data, &scenario, 0, OR_EXIT);
    warn_of_idle_settings(line, &job, &policy, 1);
    if (job.lost_bytes > 0)
        warn("%s have no replica left without those nodes, and are left out",
             show_bytes((double)job.lost_bytes).text);
    phase_end("model", began);
    struct plan plan = {0};
    plan_job(&plan, &job, &policy, OR_EXIT);
    began = clock_seconds();
    FILE *out = output_open(display.output);
    (display.json ? write_plan_json : write_plan_csv)(out, &job, &plan);
    output_close(out);
    phase_end("write", began);
    note_unnamed_disks(&job, &policy);

    plan_free(&plan);
    job_free(&job);
    world_free(&world);
    layout_free(&input);
    line_close(line);
}

const struct command plan_command = {
    .name = "plan",
    .operands = "LAYOUT",
    .least_operands = 1,
    .most_operands = 1,
    .summary = "write who should read what, as CSV",
    .description = "Write a policy's assignment as CSV: a row for each read, and each worker's in "
                   "order. With the same flags, it is the plan of simulate's first run, but it "
                   "leaves writes out. " LAYOUT_HELP,
    .examples = "berth plan fsck.txt --policy opass --workers-per-node 2 -o plan.csv",
    .run = run,
};
