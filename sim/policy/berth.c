/* The policies `berth` and `affinity`: berth/scheduler.h behind a plug-in's interface. */
#include <berth/scheduler.h>

#include "base/memory.h"
#include "policy/policy.h"

static berth_status join(void *state, const berth_node_spec *node, double now)
{
    return berth_scheduler_join(state, node, now);
}

static void leave(void *state, uint64_t node, double now)
{
    berth_scheduler_leave(state, node, now);
}

static berth_status add_job(void *state, const berth_job_spec *job)
{
    return berth_scheduler_add_job(state, job);
}

static berth_status add_strict_job(void *state, const berth_job_spec *job)
{
    berth_job_spec strict = *job;
    strict.strict_affinity = true;
    return berth_scheduler_add_job(state, &strict);
}

static berth_status add_tasks(void *state, uint64_t job, const berth_task_spec *tasks,
                              uint32_t count, double now)
{
    return berth_scheduler_add_tasks(state, job, tasks, count, now);
}

static berth_status add_tasks_without_estimates(void *state, uint64_t job,
                                                const berth_task_spec *tasks, uint32_t count,
                                                double now)
{
    berth_task_spec *bare = duplicate(tasks, count, sizeof *tasks);
    for (uint32_t i = 0; i < count; i++)
        bare[i].compute_seconds = 0;
    berth_status status = add_tasks(state, job, bare, count, now);
    free(bare);
    return status;
}

static void end_job(void *state, uint64_t job, double now)
{
    berth_scheduler_end_job(state, job, now);
}

static berth_status next(void *state, double now, berth_assignment *assignment)
{
    return berth_scheduler_next(state, now, assignment);
}

static const berth_read_source *read_done(void *state, uint64_t attempt, uint32_t input, double now)
{
    return berth_scheduler_read_done(state, attempt, input, now);
}

static void finished(void *state, uint64_t attempt, double now)
{
    berth_scheduler_finished(state, attempt, now);
}

static void close_scheduler(void *state)
{
    berth_scheduler_free(state);
}

/* False if there is no such parameter or value. */
static bool set_parameter(berth_parameter given, berth_scheduler_options *options, bool *estimates)
{
    bool is_yes = strcmp(given.value, "yes") == 0, is_no = strcmp(given.value, "no") == 0;
    bool is_mixed = strcmp(given.value, "mixed") == 0;
    if (strcmp(given.name, "estimates") == 0) {
        *estimates = is_yes;
        return is_yes || is_no;
    }
    options->read_events = !is_no;
    options->computes_while_reading |= is_mixed;
    return strcmp(given.name, "read-events") == 0 && (is_yes || is_no || is_mixed);
}

berth_status start_berth(berth_policy *policy, const berth_policy_setup *setup)
{
    berth_scheduler_options options = setup->options;
    bool estimates = true;
    for (uint32_t i = 0; i < setup->parameter_count; i++) {
        if (!set_parameter(setup->parameters[i], &options, &estimates)) {
            policy->complaint = "its parameters are read-events, which is yes, mixed or no, and "
                                "estimates, which is yes or no";
            return BERTH_INVALID;
        }
    }
    berth_scheduler *scheduler = NULL;
    berth_status status = berth_scheduler_new(&options, &scheduler);
    *policy = (berth_policy){.state = scheduler,
                             .join = join,
                             .leave = leave,
                             .add_job = add_job,
                             .add_tasks = estimates ? add_tasks : add_tasks_without_estimates,
                             .end_job = end_job,
                             .next = next,
                             .read_done = options.read_events ? read_done : NULL,
                             .finished = finished,
                             .close = close_scheduler};
    return status;
}

berth_status start_affinity(berth_policy *policy, const berth_policy_setup *setup)
{
    berth_status status = start_berth(policy, setup);
    policy->add_job = add_strict_job;
    return status;
}
