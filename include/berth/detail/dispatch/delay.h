/* Internal: the code behind berth/delay.h. */
#ifndef BERTH_DETAIL_DISPATCH_DELAY_H
#define BERTH_DETAIL_DISPATCH_DELAY_H

#include "../../delay.h"
#include "../containers/racks.h"
#include "task_holders.h"
#include "task_queues.h"

typedef struct berthi_delay {
    berthi_pool pool;
    berthi_holders holders;
    berthi_racks racks;
    berthi_queues by_node, by_rack; /* by_rack only if there are several racks */
    berthi_bitset any, homeless;    /* by task; a mark may be out of date */
    double wait[3];                 /* by berth_distance */
    bool started;
    berth_distance reach; /* how far from its data a task may go */
    double widens_at;     /* the very number given as retry_at, so rounding cannot come between */
} berthi_delay;

static inline void berthi_delay_restart(berthi_delay *delay, berth_distance reach, double now)
{
    delay->started = true;
    delay->reach = reach;
    delay->widens_at = now + delay->wait[reach];
}

/* Whether the task has a present holder in the rack, or in any rack for BERTH_NONE. */
static inline bool berthi_delay_held(const berthi_delay *delay, uint32_t task, uint32_t rack)
{
    const berthi_holders *holders = &delay->holders;
    for (uint32_t slot = holders->start[task]; slot < holders->start[task + 1]; slot++) {
        uint32_t node = holders->node[slot];
        if (!delay->pool.away[node] && (rack == BERTH_NONE || delay->racks.of_node[node] == rack))
            return true;
    }
    return false;
}

static inline uint32_t berthi_delay_pop(berthi_delay *delay, berthi_bitset *marks)
{
    uint32_t task = 0;
    while ((task = berthi_bitset_next(marks, task)) != BERTH_NONE) {
        berthi_bitset_clear(marks, task);
        if (berthi_pool_waits(&delay->pool, task))
            break;
    }
    return task;
}

static inline uint32_t berthi_delay_pop_homeless(berthi_delay *delay)
{
    for (;;) {
        uint32_t task = berthi_delay_pop(delay, &delay->homeless);
        if (task == BERTH_NONE || !berthi_delay_held(delay, task, BERTH_NONE))
            return task;
    }
}

/* Needs that no homeless task waits. */
static inline uint32_t berthi_delay_pop_rack(berthi_delay *delay, uint32_t rack)
{
    if (delay->racks.count == 1)
        return berthi_delay_pop(delay, &delay->any);
    for (;;) {
        uint32_t task = berthi_queues_pop(&delay->by_rack, &delay->pool, rack);
        if (task == BERTH_NONE || !delay->pool.away_count || berthi_delay_held(delay, task, rack))
            return task;
    }
}

static inline berth_answer berthi_delay_launch(berthi_delay *delay, uint32_t task,
                                               berth_distance distance, double now)
{
    berthi_delay_restart(delay, distance, now);
    return berthi_answer(task);
}

static inline berth_answer berthi_delay_choose(void *state, uint32_t worker, uint32_t node,
                                               double now)
{
    berthi_delay *delay = (berthi_delay *)state;
    berthi_queues_expect(&delay->by_node, berthi_pool_later_node(&delay->pool, worker, 8));
    if (!delay->started)
        berthi_delay_restart(delay, BERTH_SAME_NODE, now);
    uint32_t task = berthi_queues_pop(&delay->by_node, &delay->pool, node);
    if (task != BERTH_NONE)
        return berthi_delay_launch(delay, task, BERTH_SAME_NODE, now);
    task = berthi_delay_pop_homeless(delay);
    if (task != BERTH_NONE)
        return berthi_answer(task);
    while (delay->reach != BERTH_OTHER_RACK && !(now < delay->widens_at))
        berthi_delay_restart(delay, (berth_distance)(delay->reach + 1), delay->widens_at);
    if (delay->reach != BERTH_SAME_NODE)
        task = berthi_delay_pop_rack(delay, delay->racks.of_node[node]);
    if (task != BERTH_NONE)
        return berthi_delay_launch(delay, task, BERTH_SAME_RACK, now);
    if (delay->reach == BERTH_OTHER_RACK)
        return berthi_delay_launch(delay, berthi_delay_pop(delay, &delay->any), BERTH_OTHER_RACK,
                                   now);
    berth_answer refusal = {BERTH_NONE, delay->widens_at};
    return refusal;
}

static inline void berthi_delay_enlist(void *state, uint32_t task, bool failed, double now)
{
    berthi_delay *delay = (berthi_delay *)state;
    const berthi_holders *holders = &delay->holders;
    /* Spark stops waiting for a job that has run out of tasks; new work is a new job. */
    if (delay->pool.waiting == 1)
        berthi_delay_restart(delay, failed ? BERTH_OTHER_RACK : BERTH_SAME_NODE, now);
    berthi_bitset_set(&delay->any, task);
    if (!berthi_delay_held(delay, task, BERTH_NONE))
        berthi_bitset_set(&delay->homeless, task);
    for (uint32_t slot = holders->start[task]; slot < holders->start[task + 1]; slot++) {
        berthi_queues_restore(&delay->by_node, holders->node[slot], task);
        if (delay->racks.count > 1)
            berthi_queues_restore(&delay->by_rack, delay->racks.of_node[holders->node[slot]], task);
    }
}

static inline void berthi_delay_moved(void *state, uint32_t node)
{
    berthi_delay *delay = (berthi_delay *)state;
    for (uint32_t at = delay->by_node.start[node]; at < delay->by_node.start[node + 1]; at++) {
        uint32_t task = delay->by_node.task[at];
        if (!berthi_pool_waits(&delay->pool, task))
            continue;
        if (delay->pool.away[node])
            berthi_bitset_set(&delay->homeless, task);
        else if (delay->racks.count > 1)
            berthi_queues_restore(&delay->by_rack, delay->racks.of_node[node], task);
    }
}

static inline void berthi_delay_queue_racks(berthi_delay *delay)
{
    berthi_pool *pool = &delay->pool;
    uint32_t slots = delay->holders.start[pool->tasks.count];
    uint32_t *rack_of_slot = BERTHI_TAKE(&pool->memory, uint32_t, slots);
    if (!rack_of_slot)
        return;
    for (uint32_t slot = 0; slot < slots; slot++)
        rack_of_slot[slot] = delay->racks.of_node[delay->holders.node[slot]];
    delay->by_rack =
        berthi_queues_make(pool, delay->holders.start, rack_of_slot, delay->racks.count);
}

static inline double berthi_delay_seconds(double option)
{
    return option == 0 ? 3 : fmax(option, 0);
}

static inline berth_status berthi_delay_prepare(void *state, const berth_dispatch_options *options)
{
    berthi_delay *delay = (berthi_delay *)state;
    berthi_pool *pool = &delay->pool;
    if (isnan(options->node_wait) || isnan(options->rack_wait))
        return BERTH_INVALID;
    delay->wait[BERTH_SAME_NODE] = berthi_delay_seconds(options->node_wait);
    delay->wait[BERTH_SAME_RACK] = berthi_delay_seconds(options->rack_wait);
    berth_status status = berthi_holders_make(&delay->holders, pool);
    if (status != BERTH_OK)
        return status;
    const uint32_t *start = delay->holders.start;
    delay->racks =
        berthi_racks_make(&pool->memory, pool->layout.node_rack, pool->layout.node_count);
    delay->by_node = berthi_queues_make(pool, start, delay->holders.node, pool->layout.node_count);
    delay->any = berthi_bitset_make(&pool->memory, pool->tasks.count, !options->hold);
    delay->homeless = berthi_bitset_make(&pool->memory, pool->tasks.count, false);
    if (pool->memory.failed)
        return BERTH_NO_MEMORY;
    for (uint32_t task = 0; task < pool->waiting; task++)
        if (start[task] == start[task + 1])
            berthi_bitset_set(&delay->homeless, task);
    if (delay->racks.count > 1)
        berthi_delay_queue_racks(delay);
    return BERTH_OK;
}

static inline berth_status berth_delay_open(berth_dispatcher *dispatcher,
                                            const berth_layout *layout, const berth_tasks *tasks,
                                            const berth_workers *workers,
                                            const berth_dispatch_options *options)
{
    berthi_rules rules = {
        sizeof(berthi_delay), berthi_delay_prepare, berthi_delay_choose, berthi_delay_enlist, NULL,
        berthi_delay_moved};
    return berthi_pool_open(rules, dispatcher, layout, tasks, workers, options);
}

#endif
