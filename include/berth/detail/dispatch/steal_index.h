/* Internal: finds the task in a worker's list that has the most bytes on a thief's node. A long
 * list gets an index when it is first stolen from; most lists never need one. */
#ifndef BERTH_DETAIL_DISPATCH_STEAL_INDEX_H
#define BERTH_DETAIL_DISPATCH_STEAL_INDEX_H

#include "../containers/sift_down.h"
#include "task_holders.h"
#include "task_queues.h"

enum { BERTHI_STEAL_INDEX_SHORT = 8 };

typedef struct berthi_prize {
    uint64_t bytes;
    uint32_t node, task;
} berthi_prize;

typedef struct berthi_steal_index_index {
    uint32_t start, end; /* in prize */
    bool made;
} berthi_steal_index_index;

typedef struct berthi_steal_index {
    const berthi_pool *pool;
    berthi_queues *lists;
    berthi_holder_search search;
    berthi_steal_index_index *index; /* by worker */
    berthi_prize *prize; /* in each index by node, then by falling bytes, then by task */
    uint32_t prize_count;
    berthi_bitset marks; /* by prize; a mark may be out of date */
} berthi_steal_index;

/* Usable unless pool->memory.failed. */
static inline berthi_steal_index berthi_steal_index_make(berthi_pool *pool, berthi_queues *lists,
                                                         uint32_t replicas)
{
    berthi_steal_index steal_index;
    steal_index.pool = pool;
    steal_index.lists = lists;
    steal_index.search = berthi_holder_search_make(pool);
    steal_index.index =
        BERTHI_TAKE_ZEROED(&pool->memory, berthi_steal_index_index, pool->workers.count);
    steal_index.prize = BERTHI_TAKE(&pool->memory, berthi_prize, replicas);
    steal_index.prize_count = 0;
    steal_index.marks = berthi_bitset_make(&pool->memory, replicas, true);
    return steal_index;
}

static inline bool berthi_prize_before(berthi_prize a, berthi_prize b)
{
    if (a.node != b.node)
        return a.node < b.node;
    return a.bytes != b.bytes ? a.bytes > b.bytes : a.task < b.task;
}

static inline bool berthi_prize_after(berthi_prize a, berthi_prize b)
{
    return berthi_prize_before(b, a);
}

BERTHI_DEFINE_SINK(berthi_prizes_sink, berthi_prize, berthi_prize_after)

/* Heapsort, because qsort may allocate. */
static inline void berthi_prizes_sort(berthi_prize *prize, size_t count)
{
    for (size_t at = count / 2; at-- > 0;)
        berthi_prizes_sink(prize, count, at, prize[at]);
    while (count-- > 1) {
        berthi_prize last = prize[count];
        prize[count] = prize[0];
        berthi_prizes_sink(prize, count, 0, last);
    }
}

/* The prize for the i-th node that berthi_stakes_find has just found for this task. */
static inline berthi_prize berthi_steal_index_prize(const berthi_steal_index *steal_index,
                                                    uint32_t task, uint32_t i)
{
    uint32_t node = steal_index->search.node[i];
    berthi_prize prize = {steal_index->search.of_node[node].bytes, node, task};
    return prize;
}

static inline void berthi_steal_index_make_index(berthi_steal_index *steal_index, uint32_t owner)
{
    berthi_steal_index_index *index = &steal_index->index[owner];
    index->made = true;
    index->start = steal_index->prize_count;
    for (uint32_t at = steal_index->lists->start[owner]; at < steal_index->lists->start[owner + 1];
         at++) {
        uint32_t task = steal_index->lists->task[at];
        if (berthi_pool_phase(steal_index->pool, task) == BERTHI_FINISHED)
            continue;
        for (uint32_t i = berthi_holder_search_find(&steal_index->search, steal_index->pool, task);
             i-- > 0;)
            steal_index->prize[steal_index->prize_count++] =
                berthi_steal_index_prize(steal_index, task, i);
    }
    index->end = steal_index->prize_count;
    berthi_prizes_sort(steal_index->prize + index->start, index->end - index->start);
}

/* The first place in the owner's index that is not before `sought`. */
static inline uint32_t berthi_steal_index_seek(const berthi_steal_index *steal_index,
                                               uint32_t owner, berthi_prize sought)
{
    uint32_t low = steal_index->index[owner].start, high = steal_index->index[owner].end;
    while (low < high) {
        uint32_t middle = low + (high - low) / 2;
        if (berthi_prize_before(steal_index->prize[middle], sought))
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static inline uint32_t berthi_steal_index_scan(berthi_steal_index *steal_index, uint32_t owner,
                                               uint32_t node)
{
    const berthi_pool *pool = steal_index->pool;
    berthi_queues *lists = steal_index->lists;
    uint32_t best = BERTH_NONE;
    uint64_t most = 0;
    for (uint32_t at = lists->front[owner];
         (at = berthi_bitset_next(&lists->marks, at)) < lists->start[owner + 1]; at++) {
        uint32_t task = lists->task[at];
        if (!berthi_pool_waits(pool, task)) {
            berthi_bitset_clear(&lists->marks, at);
            continue;
        }
        uint64_t bytes = berth_task_local_bytes(&pool->layout, &pool->tasks, task, node);
        if (bytes > most) {
            most = bytes;
            best = task;
        }
    }
    return best;
}

/* The best of the owner's `length` waiting tasks, or BERTH_NONE if none has a byte on the node. */
static inline uint32_t berthi_steal_index_best(berthi_steal_index *steal_index, uint32_t owner,
                                               uint32_t length, uint32_t node)
{
    if (!steal_index->index[owner].made) {
        if (length <= BERTHI_STEAL_INDEX_SHORT)
            return berthi_steal_index_scan(steal_index, owner, node);
        berthi_steal_index_make_index(steal_index, owner);
    }
    berthi_prize sought = {UINT64_MAX, node, 0};
    uint32_t at = berthi_steal_index_seek(steal_index, owner, sought);
    while ((at = berthi_bitset_next(&steal_index->marks, at)) < steal_index->index[owner].end &&
           steal_index->prize[at].node == node && steal_index->prize[at].bytes > 0) {
        berthi_bitset_clear(&steal_index->marks, at);
        if (berthi_pool_waits(steal_index->pool, steal_index->prize[at].task))
            return steal_index->prize[at].task;
    }
    return BERTH_NONE;
}

static inline void berthi_steal_index_restore(berthi_steal_index *steal_index, uint32_t owner,
                                              uint32_t task)
{
    if (!steal_index->index[owner].made)
        return;
    for (uint32_t i = berthi_holder_search_find(&steal_index->search, steal_index->pool, task);
         i-- > 0;)
        berthi_bitset_set(&steal_index->marks,
                          berthi_steal_index_seek(steal_index, owner,
                                                  berthi_steal_index_prize(steal_index, task, i)));
}

#endif
