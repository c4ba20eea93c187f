/* Internal: assignment under quotas, as a problem of tasks and nodes.
 *
 * The workers of a node see the same bytes, so the node stands for them all, with the sum of their
 * quotas. Only pairs of a task and a node that have bytes in common are listed. A solver gives each
 * task a node or none, and berthi_transportation_solve turns that into workers.
 */
#ifndef BERTH_DETAIL_ASSIGN_TRANSPORTATION_H
#define BERTH_DETAIL_ASSIGN_TRANSPORTATION_H

#include "../../assign.h"
#include "../../tasks.h"
#include "../containers/heap.h"
#include "../containers/holdings.h"

/* Task t's pairs are start[t] up to start[t + 1]. They name distinct nodes that have capacity, and
 * their bytes are above 0. */
typedef struct berthi_transportation {
    uint32_t task_count, node_count;
    uint32_t *capacity; /* by node, in tasks */
    size_t *start;
    uint32_t *node;
    int64_t *bytes;
} berthi_transportation;

/* Write node_of_task, with BERTH_NONE for a leftover, or else fail the scratch and write nothing.
 */
typedef void berthi_transportation_solver(berthi_scratch *scratch,
                                          const berthi_transportation *problem,
                                          uint32_t *node_of_task);

/* While pairs are listed: a node's latest pair, and the input that last added to it, both plus 1.
 */
typedef struct berthi_last_seen {
    size_t pair;
    uint32_t input;
} berthi_last_seen;

typedef struct berthi_quotas {
    const uint32_t *given;
    uint32_t even;
} berthi_quotas;

static inline uint32_t berthi_quota(berthi_quotas quotas, uint32_t worker)
{
    return quotas.given ? quotas.given[worker] : quotas.even;
}

static inline berth_status berthi_transportation_check(const berth_layout *layout,
                                                       const berth_tasks *tasks,
                                                       const berth_workers *workers,
                                                       const uint32_t *quota)
{
    berth_status status = berth_workers_check(layout, workers);
    if (status == BERTH_OK)
        status = berth_tasks_check(layout, tasks);
    if (status != BERTH_OK)
        return status;
    uint32_t task_count = berth_task_count(layout, tasks);
    uint32_t worker_count = berth_worker_count(layout, workers);
    if (task_count > 0 && worker_count == 0)
        return BERTH_NO_WORKERS;
    uint64_t places = 0;
    for (uint32_t worker = 0; quota && worker < worker_count; worker++)
        places += quota[worker];
    return quota && places < task_count ? BERTH_OVER_QUOTA : BERTH_OK;
}

static inline size_t berthi_transportation_most_pairs(const berth_layout *layout,
                                                      const berth_tasks *tasks)
{
    uint32_t inputs = berth_first_input(tasks, berth_task_count(layout, tasks));
    uint64_t pairs = 0;
    for (uint32_t input = 0; input < inputs; input++) {
        uint32_t block = berth_input_block(tasks, input);
        pairs += layout->replica_start[block + 1] - layout->replica_start[block];
    }
    return pairs < SIZE_MAX ? (size_t)pairs : SIZE_MAX;
}

/* Add one input to the pairs from first up to end, and give their new end. */
static inline size_t berthi_transportation_add(berthi_transportation *problem,
                                               const berth_layout *layout, berthi_last_seen *seen,
                                               uint32_t input, uint32_t block, size_t first,
                                               size_t end)
{
    int64_t bytes = (int64_t)berth_block_bytes(layout, block);
    uint32_t stop = layout->replica_start[block + 1];
    for (uint32_t r = layout->replica_start[block]; bytes > 0 && r < stop; r++) {
        uint32_t node = layout->replica_node[r];
        if (problem->capacity[node] == 0 || seen[node].input == input + 1)
            continue;
        seen[node].input = input + 1;
        if (seen[node].pair > first) {
            problem->bytes[seen[node].pair - 1] += bytes;
            continue;
        }
        problem->node[end] = node;
        problem->bytes[end] = bytes;
        seen[node].pair = ++end;
    }
    return end;
}

/* Usable unless scratch->failed. */
static inline berthi_transportation berthi_transportation_make(berthi_scratch *scratch,
                                                               const berth_layout *layout,
                                                               const berth_tasks *tasks,
                                                               const berth_workers *workers,
                                                               berthi_quotas quotas)
{
    size_t pairs = berthi_transportation_most_pairs(layout, tasks);
    berthi_transportation problem;
    problem.task_count = berth_task_count(layout, tasks);
    problem.node_count = layout->node_count;
    problem.capacity = BERTHI_TAKE_ZEROED(scratch, uint32_t, problem.node_count);
    problem.start = BERTHI_TAKE(scratch, size_t, (size_t)problem.task_count + 1);
    problem.node = BERTHI_TAKE(scratch, uint32_t, pairs);
    problem.bytes = BERTHI_TAKE(scratch, int64_t, pairs);
    berthi_last_seen *seen = BERTHI_TAKE_ZEROED(scratch, berthi_last_seen, problem.node_count);
    if (scratch->failed)
        return problem;
    for (uint32_t worker = 0; worker < berth_worker_count(layout, workers); worker++) {
        uint32_t *capacity = &problem.capacity[berth_worker_node(workers, worker)];
        uint64_t sum = (uint64_t)*capacity + berthi_quota(quotas, worker);
        *capacity = sum < problem.task_count ? (uint32_t)sum : problem.task_count;
    }
    size_t end = problem.start[0] = 0;
    for (uint32_t task = 0; task < problem.task_count; task++) {
        uint32_t stop = berth_first_input(tasks, task + 1);
        for (uint32_t input = berth_first_input(tasks, task); input < stop; input++)
            end = berthi_transportation_add(&problem, layout, seen, input,
                                            berth_input_block(tasks, input), problem.start[task],
                                            end);
        problem.start[task + 1] = end;
    }
    return problem;
}

/* Where each node's run would start if the pairs were sorted by node. NULL without memory. */
static inline size_t *berthi_transportation_runs(berthi_scratch *scratch,
                                                 const berthi_transportation *problem)
{
    size_t *start = BERTHI_TAKE_ZEROED(scratch, size_t, (size_t)problem->node_count + 1);
    if (!start)
        return NULL;
    for (size_t pair = 0; pair < problem->start[problem->task_count]; pair++)
        start[problem->node[pair] + 1]++;
    for (size_t node = 0; node < problem->node_count; node++)
        start[node + 1] += start[node];
    return start;
}

/* What it takes to pass from nodes to workers. */
typedef struct berthi_dealer {
    berthi_workers_by_node by_node; /* a worker leaves its node when it is full */
    berthi_quotas quotas;
    uint32_t *load;    /* by worker, in tasks */
    uint32_t *turn;    /* by node: whose turn it is, among those that are left */
    uint32_t *retired; /* by node: how many have left */
    berthi_heap lightest;
} berthi_dealer;

static inline berthi_dealer berthi_dealer_make(berthi_scratch *scratch, const berth_layout *layout,
                                               const berth_workers *workers, berthi_quotas quotas)
{
    berthi_dealer dealer;
    dealer.by_node = berthi_workers_by_node_make(scratch, layout, workers);
    dealer.quotas = quotas;
    dealer.load = BERTHI_TAKE_ZEROED(scratch, uint32_t, dealer.by_node.worker_count);
    dealer.turn = BERTHI_TAKE_ZEROED(scratch, uint32_t, layout->node_count);
    dealer.retired = BERTHI_TAKE_ZEROED(scratch, uint32_t, layout->node_count);
    dealer.lightest = berthi_heap_make(scratch, dealer.by_node.worker_count);
    return dealer;
}

static inline bool berthi_dealer_has_room(const berthi_dealer *dealer, uint32_t worker)
{
    return dealer->load[worker] < berthi_quota(dealer->quotas, worker);
}

/* The next in turn of a node's workers that have room. One must have. */
static inline uint32_t berthi_dealer_next(berthi_dealer *dealer, uint32_t node)
{
    if (!dealer->by_node.node)
        return node;
    uint32_t *on_node = dealer->by_node.worker + dealer->by_node.start[node],
             *turn = &dealer->turn[node];
    for (;;) {
        uint32_t left = berthi_node_worker_count(&dealer->by_node, node) - dealer->retired[node];
        *turn = *turn < left ? *turn : 0;
        if (berthi_dealer_has_room(dealer, on_node[*turn]))
            return on_node[(*turn)++];
        on_node[*turn] = on_node[left - 1];
        dealer->retired[node]++;
    }
}

static inline void berthi_dealer_rank(berthi_dealer *dealer, uint32_t worker)
{
    if (berthi_dealer_has_room(dealer, worker))
        berthi_heap_set(&dealer->lightest, worker, dealer->load[worker]);
    else
        berthi_heap_remove(&dealer->lightest, worker);
}

/* Replace each task's node by one of its workers, and give leftovers to the least loaded. */
static inline void berthi_dealer_deal(berthi_dealer *dealer, uint32_t task_count, uint32_t *place)
{
    for (uint32_t task = 0; task < task_count; task++) {
        if (place[task] == BERTH_NONE)
            continue;
        place[task] = berthi_dealer_next(dealer, place[task]);
        dealer->load[place[task]]++;
    }
    for (uint32_t worker = 0; worker < dealer->by_node.worker_count; worker++)
        berthi_dealer_rank(dealer, worker);
    for (uint32_t task = 0; task < task_count; task++) {
        if (place[task] != BERTH_NONE)
            continue;
        place[task] = dealer->lightest.entry[0].id;
        dealer->load[place[task]]++;
        berthi_dealer_rank(dealer, place[task]);
    }
}

static inline berth_assign_result berthi_assign_result(const berth_layout *layout,
                                                       const berth_tasks *tasks,
                                                       const berth_workers *workers,
                                                       const uint32_t *worker_of_task)
{
    berth_assign_result result = {0, 0};
    for (uint32_t task = 0; task < berth_task_count(layout, tasks); task++) {
        uint32_t node = berth_worker_node(workers, worker_of_task[task]);
        result.local_bytes += berth_task_local_bytes(layout, tasks, task, node);
        result.total_bytes += berth_task_bytes(layout, tasks, task);
    }
    return result;
}

/* All of berth_assign_stable and berth_assign_optimal but the choice of nodes. */
static inline berth_status
berthi_transportation_solve(berthi_transportation_solver *solver, const berth_layout *layout,
                            const berth_tasks *tasks, const berth_workers *workers,
                            const berth_assign_options *options, uint32_t *worker_of_task,
                            berth_assign_result *result)
{
    berth_assign_options given;
    BERTHI_OPTIONS(given, options);
    berth_status status = berthi_transportation_check(layout, tasks, workers, given.quota);
    if (status != BERTH_OK)
        return status;
    uint32_t task_count = berth_task_count(layout, tasks);
    if (!worker_of_task && task_count > 0)
        return BERTH_INVALID;

    berthi_quotas quotas = {given.quota, 0};
    if (task_count > 0)
        quotas.even = (task_count - 1) / berth_worker_count(layout, workers) + 1;
    berthi_scratch scratch = berthi_scratch_open(given.allocator);
    berthi_transportation problem =
        berthi_transportation_make(&scratch, layout, tasks, workers, quotas);
    berthi_dealer dealer = berthi_dealer_make(&scratch, layout, workers, quotas);
    if (!scratch.failed && task_count > 0) {
        solver(&scratch, &problem, worker_of_task);
        if (!scratch.failed)
            berthi_dealer_deal(&dealer, task_count, worker_of_task);
    }
    if (!scratch.failed && result)
        *result = berthi_assign_result(layout, tasks, workers, worker_of_task);
    return berthi_scratch_close(&scratch);
}

#endif
