/* Internal: each task's holders: of the nodes with a worker, those with the most of its bytes. */
#ifndef BERTH_DETAIL_DISPATCH_TASK_HOLDERS_H
#define BERTH_DETAIL_DISPATCH_TASK_HOLDERS_H

#include "../containers/holdings.h"
#include "pool.h"

typedef struct berthi_held_bytes {
    uint64_t bytes;
    uint64_t visit; /* the last input counted here, so that a second replica is not */
} berthi_held_bytes;

/* Finds the nodes with a worker that hold part of one task, and how much each holds. */
typedef struct berthi_holder_search {
    uint32_t *worker_count; /* by node */
    berthi_held_bytes *of_node;
    uint32_t *node; /* those found */
    uint64_t visits;
} berthi_holder_search;

static inline berthi_holder_search berthi_holder_search_make(berthi_pool *pool)
{
    berthi_holder_search search;
    search.worker_count = BERTHI_TAKE_ZEROED(&pool->memory, uint32_t, pool->layout.node_count);
    search.of_node = BERTHI_TAKE_ZEROED(&pool->memory, berthi_held_bytes, pool->layout.node_count);
    search.node = BERTHI_TAKE(&pool->memory, uint32_t, pool->layout.node_count);
    search.visits = 0;
    for (uint32_t worker = 0; search.worker_count && worker < pool->workers.count; worker++)
        search.worker_count[berth_worker_node(&pool->workers, worker)]++;
    return search;
}

/* Gives the number of nodes found. */
static inline uint32_t berthi_holder_search_find(berthi_holder_search *search,
                                                 const berthi_pool *pool, uint32_t task)
{
    const berth_layout *layout = &pool->layout;
    uint32_t found = 0, end = berth_first_input(&pool->tasks, task + 1);
    uint64_t before = search->visits;
    for (uint32_t input = berth_first_input(&pool->tasks, task); input < end; input++) {
        uint32_t block = berth_input_block(&pool->tasks, input);
        uint64_t visit = ++search->visits;
        for (uint32_t r = layout->replica_start[block]; r < layout->replica_start[block + 1]; r++) {
            uint32_t node = layout->replica_node[r];
            berthi_held_bytes *held = &search->of_node[node];
            if (!search->worker_count[node] || held->visit == visit)
                continue;
            if (held->visit <= before) {
                search->node[found++] = node;
                held->bytes = 0;
            }
            held->visit = visit;
            held->bytes += berth_block_bytes(layout, block);
        }
    }
    return found;
}

/* The replicas of all inputs, or BERTH_NONE if they are too many to count. */
static inline uint32_t berthi_pool_replicas(const berthi_pool *pool)
{
    uint64_t replicas = 0;
    uint32_t inputs = berth_first_input(&pool->tasks, pool->tasks.count);
    for (uint32_t input = 0; input < inputs; input++) {
        uint32_t block = berth_input_block(&pool->tasks, input);
        replicas += pool->layout.replica_start[block + 1] - pool->layout.replica_start[block];
    }
    return replicas < BERTH_NONE ? (uint32_t)replicas : BERTH_NONE;
}

/* Task t's holders are node[start[t]] up to node[start[t + 1]]; an index of `node` is a slot. If
 * the slots were sorted by node, node v's would start at run[v]. */
typedef struct berthi_holders {
    const uint32_t *start, *node, *run;
    const uint32_t *worker_count;
} berthi_holders;

/* Whether the layout's own arrays list the holders, as they mostly do. */
static inline bool berthi_replicas_are_holders(const berthi_pool *pool,
                                               const uint32_t *worker_count)
{
    const uint32_t *start = pool->layout.replica_start, *node = pool->layout.replica_node;
    if (pool->tasks.input_start || pool->tasks.input_block || pool->tasks.count == 0)
        return false;
    for (uint32_t block = 0; block < pool->tasks.count; block++) {
        bool odd = start[block + 1] - start[block] > 16; /* too many to compare in pairs */
        for (uint32_t r = start[block]; !odd && r < start[block + 1]; r++) {
            odd = !worker_count[node[r]];
            for (uint32_t earlier = start[block]; earlier < r; earlier++)
                odd |= node[earlier] == node[r];
        }
        if (odd)
            return false;
    }
    return true;
}

static inline berth_status berthi_holders_list(berthi_holders *holders, berthi_pool *pool,
                                               berthi_holder_search *search)
{
    uint32_t most_slots = berthi_pool_replicas(pool);
    if (most_slots == BERTH_NONE)
        return BERTH_TOO_LARGE;
    uint32_t *start = BERTHI_TAKE(&pool->memory, uint32_t, (size_t)pool->tasks.count + 1);
    uint32_t *node = BERTHI_TAKE(&pool->memory, uint32_t, most_slots);
    if (pool->memory.failed)
        return BERTH_NO_MEMORY;
    uint32_t slots = start[0] = 0;
    for (uint32_t task = 0; task < pool->tasks.count; task++) {
        uint64_t most = 0;
        for (uint32_t i = 0, found = berthi_holder_search_find(search, pool, task); i < found;
             i++) {
            uint64_t bytes = search->of_node[search->node[i]].bytes;
            if (bytes > most) {
                most = bytes;
                slots = start[task];
            }
            if (bytes == most)
                node[slots++] = search->node[i];
        }
        start[task + 1] = slots;
    }
    holders->start = start;
    holders->node = node;
    return BERTH_OK;
}

static inline berth_status berthi_holders_make(berthi_holders *holders, berthi_pool *pool)
{
    berthi_holder_search search = berthi_holder_search_make(pool);
    if (pool->memory.failed)
        return BERTH_NO_MEMORY;
    holders->worker_count = search.worker_count;
    holders->start = pool->layout.replica_start;
    holders->node = pool->layout.replica_node;
    if (!berthi_replicas_are_holders(pool, search.worker_count)) {
        berth_status status = berthi_holders_list(holders, pool, &search);
        if (status != BERTH_OK)
            return status;
    }
    holders->run = berthi_node_runs(&pool->memory, holders->node, holders->start[pool->tasks.count],
                                    pool->layout.node_count);
    return holders->run ? BERTH_OK : BERTH_NO_MEMORY;
}

#endif
