#include "base/clock.h"
#include "base/output.h"
#include "commands/commands.h"
#include "commands/display.h"
#include "commands/layout.h"
#include "commands/policies.h"
#include "commands/subset.h"
#include "config/scenario.h"
#include "config/unused_settings.h"
#include "config/writing.h"
#include "model/world.h"
#include "output/plan_csv.h"
#include "run/run.h"

static const struct setting settings[] = {
    {"policy", "NAME", SETTING_TEXT, 0, "the policy that makes the plan", .fallback = "balanced",
     .slash_marks_file = true},
};
static const struct setting_group group = {SETTING_GROUP("The plan", settings),
                                           .explain = explain_policies};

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
    if (line_given(line, "slow-nodes") || line_given(line, "slow-disks") || line_given(line, "mix"))
        warn("the plan suits the unequal nodes, but replay would time it on equal ones; simulate "
             "gives its time");
    display_check(&display);
    line_blame(line, "policy");
    if (strchr(name, ',') && !strchr(name, '/'))
        fail_usage("a plan has one policy, and \"%.200s\" lists several; give one", name);
    struct policy policy = find_policy(name);
    message_context(NULL, 0);
    scenario_use_policy(line, policy.name);
    layout_load(line, &input, line->operands[0]);
    layout_require_work(&input, line->operands[0]);

    double began = clock_seconds();
    struct world world;
    world_make(&world, &input.data, &scenario, 0);
    struct job job;
    job_build(&job, world.data, &scenario, 0);
    warn_of_idle_settings(line, &job, &policy, 1);
    if (job.lost_bytes > 0)
        warn("%s have no replica left without those nodes, and are left out",
             show_bytes((double)job.lost_bytes).text);
    phase_end("model", began);
    struct plan plan = {0};
    plan_job(&plan, &job, &policy);
    began = clock_seconds();
    FILE *out = output_open(display.output);
    (display.json ? write_plan_json : write_plan_csv)(out, &job, &plan);
    output_close(out);
    phase_end("write", began);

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
