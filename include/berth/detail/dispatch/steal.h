/* Internal: the code behind berth/steal.h. */
#ifndef BERTH_DETAIL_DISPATCH_STEAL_H
#define BERTH_DETAIL_DISPATCH_STEAL_H

#include "../../steal.h"
#include "../containers/heap.h"
#include "steal_index.h"

typedef struct berthi_steal {
    berthi_pool pool;
    const uint32_t *owner; /* by task */
    berthi_queues lists;   /* by worker */
    uint32_t *length;      /* by worker: its waiting tasks */
    berthi_heap victims;   /* by a key that may since have risen */
    berthi_steal_index steal_index;
    double owner_wait;
    double start; /* the time of the first event, from which the next counts; NAN until then */
    double *idle_since; /* by worker; negative while it has a task. NULL without an owner_wait */
} berthi_steal;

/* Minus the tasks that a thief may take at once; if none, when the owner's wait began. */
static inline double berthi_steal_key(const berthi_steal *steal, uint32_t worker)
{
    uint32_t length = steal->length[worker];
    if (length == 0)
        return INFINITY;
    if (!steal->idle_since || steal->idle_since[worker] < 0)
        return -(double)length;
    return length > 1 ? 1 - (double)length : steal->idle_since[worker];
}

static inline berthi_heap_entry berthi_steal_victim(berthi_steal *steal)
{
    for (;;) {
        berthi_heap_entry top = steal->victims.entry[0];
        if (top.key == berthi_steal_key(steal, top.id))
            return top;
        berthi_heap_set(&steal->victims, top.id, berthi_steal_key(steal, top.id));
    }
}

static inline double berthi_steal_clock(berthi_steal *steal, double now)
{
    if (isnan(steal->start))
        steal->start = now;
    return now > steal->start ? now - steal->start : 0;
}

static inline berth_answer berthi_steal_choose(void *state, uint32_t worker, uint32_t node,
                                               double now)
{
    berthi_steal *steal = (berthi_steal *)state;
    berthi_queues_expect(&steal->lists, berthi_pool_later(&steal->pool, worker, 16));
    uint32_t owner = worker, task = BERTH_NONE;
    double clock = berthi_steal_clock(steal, now);
    if (steal->length[worker] == 0) {
        berthi_heap_entry victim = berthi_steal_victim(steal);
        berth_answer later = {BERTH_NONE, steal->start + victim.key + steal->owner_wait};
        if (victim.key >= 0 && now < later.retry_at) {
            steal->idle_since[worker] = clock;
            return later;
        }
        owner = victim.id;
        task = berthi_steal_index_best(&steal->steal_index, owner, steal->length[owner], node);
    }
    steal->length[owner]--;
    if (steal->idle_since) {
        steal->idle_since[worker] = -1;
        berthi_heap_set(&steal->victims, worker, berthi_steal_key(steal, worker));
    }
    return berthi_answer(
        task != BERTH_NONE ? task : berthi_queues_pop(&steal->lists, &steal->pool, owner));
}

static inline void berthi_steal_finished(void *state, uint32_t task, uint32_t worker, double now)
{
    (void)task;
    berthi_steal *steal = (berthi_steal *)state;
    if (steal->idle_since && steal->idle_since[worker] < 0)
        steal->idle_since[worker] = berthi_steal_clock(steal, now);
}

static inline void berthi_steal_enlist(void *state, uint32_t task, bool failed, double now)
{
    (void)failed;
    berthi_steal *steal = (berthi_steal *)state;
    uint32_t owner = steal->owner[task];
    berthi_queues_restore(&steal->lists, owner, task);
    berthi_steal_index_restore(&steal->steal_index, owner, task);
    double clock = berthi_steal_clock(steal, now);
    if (steal->length[owner]++ == 0 && steal->idle_since && steal->idle_since[owner] >= 0)
        steal->idle_since[owner] = clock;
    berthi_heap_set(&steal->victims, owner, berthi_steal_key(steal, owner));
}

/* A layout whose block t is task t's only input. Usable unless scratch->failed. */
static inline berth_layout berthi_steal_gather(const berthi_pool *pool, berthi_scratch *scratch,
                                               uint32_t replicas)
{
    const berth_layout *whole = &pool->layout;
    uint32_t *start = BERTHI_TAKE(scratch, uint32_t, (size_t)pool->tasks.count + 1);
    uint32_t *node = BERTHI_TAKE(scratch, uint32_t, replicas);
    uint64_t *bytes = BERTHI_TAKE(scratch, uint64_t, pool->tasks.count);
    berth_layout part = {pool->tasks.count, whole->node_count, start, node, bytes, NULL};
    if (scratch->failed)
        return part;
    uint32_t at = start[0] = 0;
    for (uint32_t task = 0; task < pool->tasks.count; task++) {
        uint32_t block = berth_input_block(&pool->tasks, task);
        for (uint32_t r = whole->replica_start[block]; r < whole->replica_start[block + 1]; r++)
            node[at++] = whole->replica_node[r];
        start[task + 1] = at;
        bytes[task] = berth_block_bytes(whole, block);
    }
    return part;
}

static inline berth_status berthi_steal_match(const berthi_pool *pool, uint32_t replicas,
                                              uint32_t *owner)
{
    berth_match_options options;
    BERTHI_ZERO(options);
    options.allocator = pool->memory.allocator;
    berthi_scratch scratch = berthi_scratch_open(options.allocator);
    berth_layout part = pool->layout;
    part.block_count = pool->tasks.count;
    if (pool->tasks.input_block)
        part = berthi_steal_gather(pool, &scratch, replicas);
    berth_status status = scratch.failed
                              ? BERTH_NO_MEMORY
                              : berth_match(&part, &pool->workers, &options, owner, NULL);
    berthi_scratch_close(&scratch);
    return status;
}

static inline berth_status berthi_steal_plan(berthi_steal *steal, uint32_t replicas)
{
    berthi_pool *pool = &steal->pool;
    uint32_t *owner = BERTHI_TAKE(&pool->memory, uint32_t, pool->tasks.count);
    if (!owner)
        return BERTH_NO_MEMORY;
    steal->owner = owner;
    bool single = true;
    for (uint32_t task = 0; single && task < pool->tasks.count; task++)
        single = berth_first_input(&pool->tasks, task + 1) == task + 1;
    if (single)
        return berthi_steal_match(pool, replicas, owner);
    berth_assign_options options;
    BERTHI_ZERO(options);
    options.allocator = pool->memory.allocator;
    return berth_assign_stable(&pool->layout, &pool->tasks, &pool->workers, &options, owner, NULL);
}

static inline berth_status berthi_steal_prepare(void *state, const berth_dispatch_options *options)
{
    berthi_steal *steal = (berthi_steal *)state;
    berthi_pool *pool = &steal->pool;
    uint32_t workers = pool->workers.count, replicas = berthi_pool_replicas(pool);
    if (replicas == BERTH_NONE)
        return BERTH_TOO_LARGE;
    steal->owner = options->worker_of_task;
    if (!isfinite(options->owner_wait) ||
        (steal->owner && !berthi_all_below(steal->owner, pool->tasks.count, workers)))
        return BERTH_INVALID;
    berth_status status = steal->owner ? BERTH_OK : berthi_steal_plan(steal, replicas);
    if (status != BERTH_OK)
        return status;
    steal->lists = berthi_queues_make(pool, NULL, steal->owner, workers);
    steal->length = BERTHI_TAKE(&pool->memory, uint32_t, workers);
    steal->victims = berthi_heap_make(&pool->memory, workers);
    steal->steal_index = berthi_steal_index_make(pool, &steal->lists, replicas);
    steal->owner_wait = options->owner_wait;
    steal->start = NAN;
    if (steal->owner_wait > 0)
        steal->idle_since = BERTHI_TAKE_ZEROED(&pool->memory, double, workers);
    if (pool->memory.failed)
        return BERTH_NO_MEMORY;
    for (uint32_t worker = 0; worker < workers; worker++) {
        const uint32_t *start = steal->lists.start;
        steal->length[worker] = options->hold ? 0 : start[worker + 1] - start[worker];
        berthi_heap_set(&steal->victims, worker, berthi_steal_key(steal, worker));
    }
    return BERTH_OK;
}

static inline berth_status berth_steal_open(berth_dispatcher *dispatcher,
                                            const berth_layout *layout, const berth_tasks *tasks,
                                            const berth_workers *workers,
                                            const berth_dispatch_options *options)
{
    berthi_rules rules = {sizeof(berthi_steal), berthi_steal_prepare,  berthi_steal_choose,
                          berthi_steal_enlist,  berthi_steal_finished, NULL};
    return berthi_pool_open(rules, dispatcher, layout, tasks, workers, options);
}

#endif
