/* Internal: the worthiest of all waiting tasks, for a node that holds none.
 *
 * Each task is on the stack of one holder, whose load bounds its worth. The stacks are read from
 * the most loaded node down, and each task that is read moves to its witness. Nodes that stay ahead
 * thus end up with empty stacks, and cost nothing more. But nodes with like loads keep changing
 * places, so a tall stack is read only in part, and its node's bins give the answer instead. */
#ifndef BERTH_DETAIL_DISPATCH_SLAM_REMOTE_H
#define BERTH_DETAIL_DISPATCH_SLAM_REMOTE_H

#include "../containers/heap.h"
#include "slam_local.h"

enum { BERTHI_TALL_STACK = 64 };

typedef struct berthi_remote {
    const berthi_holder_loads *holder_loads;
    berthi_node_lists *lists;
    bool filled;          /* not until it is needed, which is often only for the last few tasks */
    uint32_t *task, *top; /* node v's stack starts at holders.run[v]; nobody has one too */
    uint64_t *stacked;    /* by task */
    berthi_heap busiest;  /* the nodes with a stack, by minus a load that may since have fallen */
    uint32_t *aside;      /* nodes that one search has taken off that heap */
} berthi_remote;

/* Usable unless pool->memory.failed. */
static inline berthi_remote berthi_remote_make(berthi_pool *pool, berthi_node_lists *lists)
{
    const berthi_holder_loads *holder_loads = lists->holder_loads;
    uint32_t stacks = holder_loads->nobody + 1,
             slots = holder_loads->holders.run[holder_loads->nobody];
    berthi_remote remote;
    remote.holder_loads = holder_loads;
    remote.lists = lists;
    remote.filled = false;
    remote.aside = BERTHI_TAKE(&pool->memory, uint32_t, stacks);
    remote.task = BERTHI_TAKE(&pool->memory, uint32_t, (size_t)slots + pool->tasks.count);
    remote.top = BERTHI_TAKE(&pool->memory, uint32_t, stacks);
    remote.stacked = berthi_bits_make(&pool->memory, pool->tasks.count, false);
    remote.busiest = berthi_heap_make(&pool->memory, stacks);
    if (remote.top)
        memcpy(remote.top, holder_loads->holders.run, stacks * sizeof *remote.top);
    return remote;
}

static inline void berthi_remote_push(berthi_remote *remote, uint32_t task, uint32_t witness)
{
    if (!berthi_heap_has(&remote->busiest, witness))
        berthi_heap_set(&remote->busiest, witness, -remote->holder_loads->load[witness]);
    remote->task[remote->top[witness]++] = task;
}

static inline void berthi_remote_add(berthi_remote *remote, uint32_t task)
{
    if (remote->filled && berthi_bits_set(remote->stacked, task))
        berthi_remote_push(remote, task,
                           berthi_task_witness(remote->holder_loads, task, BERTH_NONE));
}

/* The node's load has risen. */
static inline void berthi_remote_raise(berthi_remote *remote, uint32_t node)
{
    if (berthi_heap_has(&remote->busiest, node))
        berthi_heap_set(&remote->busiest, node, -remote->holder_loads->load[node]);
}

typedef struct berthi_find {
    uint32_t task;
    double worth;
} berthi_find;

/* Read up to `count` tasks off a stack, and stop at one that is worth its node's load. */
static inline void berthi_remote_read(berthi_remote *remote, uint32_t node, uint64_t count,
                                      berthi_find *best)
{
    const berthi_holder_loads *holder_loads = remote->holder_loads;
    const berthi_holders *holders = &holder_loads->holders;
    for (uint32_t *top = &remote->top[node]; count > 0 && *top > holders->run[node];
         --*top, count--) {
        if (*top - holders->run[node] > 8) {
            BERTHI_PREFETCH(holders->start + remote->task[*top - 9]);
            BERTHI_PREFETCH(holders->node + holders->start[remote->task[*top - 4]]);
        }
        uint32_t task = remote->task[*top - 1];
        if (!berthi_pool_waits(holder_loads->pool, task)) {
            berthi_bits_clear(remote->stacked, task);
            continue;
        }
        uint32_t witness = berthi_task_witness(holder_loads, task, BERTH_NONE);
        if (holder_loads->load[witness] > best->worth) {
            best->task = task;
            best->worth = holder_loads->load[witness];
        }
        if (holder_loads->load[witness] == holder_loads->load[node])
            return;
        berthi_remote_push(remote, task, witness);
    }
}

/* Leave no task on the node's stack that is worth more than the best. */
static inline void berthi_remote_visit(berthi_remote *remote, uint32_t node, double ceiling,
                                       berthi_find *best)
{
    const berthi_holder_loads *holder_loads = remote->holder_loads;
    uint64_t count = remote->top[node] - holder_loads->holders.run[node];
    double load = holder_loads->load[node];
    if (count > BERTHI_TALL_STACK && !isinf(load) && remote->lists->list[node].bin) {
        berthi_search search = berthi_node_lists_search(remote->lists, node, best->worth,
                                                        load < ceiling ? load : ceiling);
        if (search.worth > best->worth) {
            best->task = search.best.task;
            best->worth = search.worth < load ? search.worth : load;
        }
        count = 1 + search.looks / 64;
    }
    berthi_remote_read(remote, node, count, best);
}

static inline void berthi_remote_fill(berthi_remote *remote)
{
    const berthi_pool *pool = remote->holder_loads->pool;
    remote->filled = true;
    for (uint32_t task = pool->tasks.count; task-- > 0;)
        if (berthi_pool_waits(pool, task))
            berthi_remote_add(remote, task);
}

/* Needs a waiting task. */
static inline uint32_t berthi_remote_best(berthi_remote *remote)
{
    const berthi_holder_loads *holder_loads = remote->holder_loads;
    berthi_heap *busiest = &remote->busiest;
    if (!remote->filled)
        berthi_remote_fill(remote);
    double ceiling = berthi_node_lists_ceiling(remote->lists, holder_loads->nobody);
    berthi_find best = {BERTH_NONE, -1};
    uint32_t aside = 0;
    while (busiest->count > 0 && best.worth < -busiest->entry[0].key) {
        /* The ceiling does not hold for the tasks without a holder, on nobody's stack. */
        if (best.worth >= ceiling && !berthi_heap_has(busiest, holder_loads->nobody))
            break;
        uint32_t node = busiest->entry[0].id;
        if (-busiest->entry[0].key != holder_loads->load[node]) {
            berthi_heap_set(busiest, node, -holder_loads->load[node]);
            continue;
        }
        berthi_remote_visit(remote, node, ceiling, &best);
        if (best.worth >= holder_loads->load[node])
            break;
        berthi_heap_remove(busiest, node);
        if (remote->top[node] > holder_loads->holders.run[node])
            remote->aside[aside++] = node;
    }
    while (aside-- > 0)
        berthi_heap_set(busiest, remote->aside[aside], -holder_loads->load[remote->aside[aside]]);
    return best.task;
}

#endif
