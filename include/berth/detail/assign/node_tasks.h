/* Internal: the tasks that each node has been given, side by side so that they are quick to scan.
 */
#ifndef BERTH_DETAIL_ASSIGN_NODE_TASKS_H
#define BERTH_DETAIL_ASSIGN_NODE_TASKS_H

#include "../containers/array_heap.h"
#include "transportation.h"

typedef struct berthi_lot {
    berthi_offer *held; /* the id is a task, and the key is the solver's */
    uint32_t count, capacity;
} berthi_lot;

/* An empty lot for each node, no larger than the node has pairs. Usable unless scratch->failed. */
static inline berthi_lot *berthi_node_tasks_make(berthi_scratch *scratch,
                                                 const berthi_transportation *problem)
{
    berthi_lot *lot = BERTHI_TAKE_ZEROED(scratch, berthi_lot, problem->node_count);
    if (!lot)
        return NULL;
    for (size_t pair = 0; pair < problem->start[problem->task_count]; pair++)
        lot[problem->node[pair]].count++;
    size_t places = 0;
    for (uint32_t node = 0; node < problem->node_count; node++) {
        lot[node].capacity = problem->capacity[node];
        if (lot[node].count > lot[node].capacity)
            lot[node].count = lot[node].capacity;
        places += lot[node].count;
    }
    berthi_offer *held = BERTHI_TAKE(scratch, berthi_offer, places);
    for (uint32_t node = 0; held && node < problem->node_count; node++) {
        lot[node].held = held;
        held += lot[node].count;
        lot[node].count = 0;
    }
    return lot;
}

static inline void berthi_node_tasks_write(const berthi_lot *lot,
                                           const berthi_transportation *problem,
                                           uint32_t *node_of_task)
{
    memset(node_of_task, 0xff, problem->task_count * sizeof *node_of_task);
    for (uint32_t node = 0; node < problem->node_count; node++)
        for (uint32_t at = 0; at < lot[node].count; at++)
            node_of_task[lot[node].held[at].id] = node;
}

/* Scans wait for memory more than they compute. */
static inline void berthi_prefetch_pairs(const berthi_transportation *problem, uint32_t task)
{
    BERTHI_PREFETCH(problem->node + problem->start[task]);
    BERTHI_PREFETCH(problem->node + problem->start[task + 1]);
    BERTHI_PREFETCH(problem->bytes + problem->start[task]);
    BERTHI_PREFETCH(problem->bytes + problem->start[task + 1]);
}

#endif
