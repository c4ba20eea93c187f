/* Tasks, and the data that they read: plain data. */
#ifndef SIM_PROBLEM_WORKLOAD_H
#define SIM_PROBLEM_WORKLOAD_H

#include <berth/rng.h>
#include <berth/tasks.h>

struct workload {
    const berth_layout *layout;
    uint32_t *replica_disk; /* [replicas], as the cluster numbers its disks */
    berth_tasks tasks;
    double *compute;  /* [tasks], in seconds at speed 1; NULL when there is none */
    uint64_t *weight; /* [tasks]: the bytes of a sub-dataset; NULL without one */
    double *arrival;  /* [tasks]; NULL when all are there from the start */
    uint64_t policy_seed, source_seed;
};

static inline uint64_t task_bytes(const struct workload *work, uint32_t task)
{
    return berth_task_bytes(work->layout, &work->tasks, task);
}

static inline uint32_t task_input_count(const berth_tasks *tasks, uint32_t task)
{
    return berth_first_input(tasks, task + 1) - berth_first_input(tasks, task);
}

/* The block of a task's input, counted from 0. */
static inline uint32_t task_block(const struct workload *work, uint32_t task, uint32_t input)
{
    return berth_input_block(&work->tasks, berth_first_input(&work->tasks, task) + input);
}

/* Of a task that has an input. Among equals, the first. */
static inline uint32_t task_largest_input(const struct workload *work, uint32_t task)
{
    uint32_t largest = 0;
    for (uint32_t i = 1; i < task_input_count(&work->tasks, task); i++)
        if (berth_block_bytes(work->layout, task_block(work, task, i)) >
            berth_block_bytes(work->layout, task_block(work, task, largest)))
            largest = i;
    return largest;
}

static inline double task_compute(const struct workload *work, uint32_t task)
{
    return work->compute ? work->compute[task] : 0;
}

/* The bytes that a task works on: those of the sub-dataset, or else all that it reads. */
static inline uint64_t task_weight(const struct workload *work, uint32_t task)
{
    return work->weight ? work->weight[task] : task_bytes(work, task);
}

static inline double task_arrival(const struct workload *work, uint32_t task)
{
    return work->arrival ? work->arrival[task] : 0;
}

/* The draws that choose a task's sources. Each task has its own, so that they do not depend on what
 * a policy did before. */
static inline berth_rng task_source_rng(const struct workload *work, uint32_t task)
{
    return berth_rng_seed(berth_rng_derive(work->source_seed, task));
}

static inline bool workload_is_a_task_a_block(const struct workload *work)
{
    return !work->tasks.input_start && !work->tasks.input_block;
}

static inline uint32_t workload_input_count(const struct workload *work)
{
    return berth_first_input(&work->tasks, work->tasks.count);
}

static inline double workload_total_weight(const struct workload *work)
{
    double total = 0;
    for (uint32_t task = 0; task < work->tasks.count; task++)
        total += (double)task_weight(work, task);
    return total;
}

#endif
