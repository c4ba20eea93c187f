/* Internal: the code behind berth/stable.h. */
#ifndef BERTH_DETAIL_ASSIGN_STABLE_H
#define BERTH_DETAIL_ASSIGN_STABLE_H

#include "../../stable.h"
#include "../containers/array_heap.h"
#include "transportation.h"

typedef struct berthi_suitors {
    berthi_offer *untried; /* a heap of tasks for each node, keyed by their bytes there, negated */
    size_t *start;         /* by node, into untried */
    uint32_t *left;        /* by node: the size of its heap */
    int64_t *accepted;     /* by task: the bytes of the best proposal so far */
} berthi_suitors;

static inline void berthi_suitors_list(berthi_suitors *suitors,
                                       const berthi_transportation *problem)
{
    for (uint32_t task = 0; task < problem->task_count; task++) {
        for (size_t pair = problem->start[task]; pair < problem->start[task + 1]; pair++) {
            uint32_t node = problem->node[pair];
            berthi_offer offer = {-problem->bytes[pair], task};
            suitors->untried[suitors->start[node] + suitors->left[node]++] = offer;
        }
    }
}

/* Fill one place on node. A node that loses a task by it fills that place in turn. */
static inline void berthi_suitors_propose(berthi_suitors *suitors, uint32_t node,
                                          uint32_t *node_of_task)
{
    while (node != BERTH_NONE && suitors->left[node] > 0) {
        berthi_offer best =
            berthi_array_heap_pop(suitors->untried + suitors->start[node], suitors->left[node]--);
        if (-best.key <= suitors->accepted[best.id])
            continue;
        uint32_t loser = node_of_task[best.id];
        suitors->accepted[best.id] = -best.key;
        node_of_task[best.id] = node;
        node = loser;
    }
}

static inline void berthi_stable_solve(berthi_scratch *scratch,
                                       const berthi_transportation *problem, uint32_t *node_of_task)
{
    berthi_suitors suitors;
    suitors.untried = BERTHI_TAKE(scratch, berthi_offer, problem->start[problem->task_count]);
    suitors.start = berthi_transportation_runs(scratch, problem);
    suitors.left = BERTHI_TAKE_ZEROED(scratch, uint32_t, problem->node_count);
    suitors.accepted = BERTHI_TAKE_ZEROED(scratch, int64_t, problem->task_count);
    if (scratch->failed)
        return;
    berthi_suitors_list(&suitors, problem);
    memset(node_of_task, 0xff, problem->task_count * sizeof *node_of_task);
    for (uint32_t node = 0; node < problem->node_count; node++) {
        berthi_array_heap_arrange(suitors.untried + suitors.start[node], suitors.left[node]);
        for (uint32_t place = 0; place < problem->capacity[node] && suitors.left[node]; place++)
            berthi_suitors_propose(&suitors, node, node_of_task);
    }
}

static inline berth_status berth_assign_stable(const berth_layout *layout, const berth_tasks *tasks,
                                               const berth_workers *workers,
                                               const berth_assign_options *options,
                                               uint32_t *worker_of_task,
                                               berth_assign_result *result)
{
    return berthi_transportation_solve(berthi_stable_solve, layout, tasks, workers, options,
                                       worker_of_task, result);
}

#endif
