/* A scheduler of your own for `berth simulate --policy ./mine.so`, told all that berth/scheduler.h
 * is.
 *
 *     berth_status berth_policy_start(berth_policy *policy, const berth_policy_setup *setup)
 *     {
 *         policy->state = ...;
 *         policy->add_tasks = add_tasks;
 *         ...
 *     }
 *
 * Each member is called as the berth_scheduler_ function of its name would be, with `state` in
 * place of the scheduler. The simulator numbers nodes, racks, disks, jobs, and a job's tasks from
 * 0.
 */
#ifndef BERTH_POLICY_H
#define BERTH_POLICY_H

#include "scheduler_types.h"

typedef struct berth_parameter {
    const char *name, *value;
} berth_parameter;

typedef struct berth_policy_setup {
    berth_scheduler_options options; /* read_events is set: leave read_done NULL to hear none */
    uint64_t seed;
    uint32_t node_count, disk_count, job_count;
    uint32_t parameter_count; /* from ./mine.so:NAME=VALUE:NAME=VALUE */
    const berth_parameter *parameters;
    uint64_t reserved_[4];
} berth_policy_setup;

/* It comes zeroed. add_tasks and next are required. */
typedef struct berth_policy {
    void *state;
    berth_status (*join)(void *state, const berth_node_spec *node, double now);
    void (*leave)(void *state, uint64_t node, double now); /* its attempts are over */
    berth_status (*add_job)(void *state, const berth_job_spec *job);
    berth_status (*add_tasks)(void *state, uint64_t job, const berth_task_spec *tasks,
                              uint32_t count, double now);
    void (*end_job)(void *state, uint64_t job, double now);
    berth_status (*next)(void *state, double now, berth_assignment *assignment);
    const berth_read_source *(*read_done)(void *state, uint64_t attempt, uint32_t input,
                                          double now);
    void (*finished)(void *state, uint64_t attempt, double now);
    void (*close)(void *state);
    const char *complaint; /* why starting failed, such as a parameter that is not known */
    uint64_t reserved_[8];
} berth_policy;

typedef berth_status berth_policy_starter(berth_policy *policy, const berth_policy_setup *setup);

/* The function that a library defines. Its name there carries the version of this interface. */
#define berth_policy_start berth_policy_open_v2
#ifdef __cplusplus
extern "C"
#endif
#ifdef __GNUC__
    __attribute__((visibility("default")))
#endif
    berth_policy_starter berth_policy_start;

#endif
