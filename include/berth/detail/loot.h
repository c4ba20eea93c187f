/* Internal: finds the task in a worker's list that has the most bytes on a thief's node. A long
 * list gets an index when it is first stolen from; most lists never need one. */
#ifndef BERTH_DETAIL_LOOT_H
#define BERTH_DETAIL_LOOT_H

#include "sink.h"
#include "task_holders.h"
#include "task_queues.h"

enum { BERTHI_LOOT_SHORT = 8 };

typedef struct berthi_prize {
    uint64_t bytes;
    uint32_t node, task;
} berthi_prize;

typedef struct berthi_loot_index {
    uint32_t start, end; /* in prize */
    bool made;
} berthi_loot_index;

typedef struct berthi_loot {
    const berthi_pool *pool;
    berthi_queues *lists;
    berthi_stakes stakes;
    berthi_loot_index *index; /* by worker */
    berthi_prize *prize;      /* in each index by node, then by falling bytes, then by task */
    uint32_t prize_count;
    berthi_marks marks; /* by prize; a mark may be out of date */
} berthi_loot;

/* Usable unless pool->memory.failed. */
static inline berthi_loot berthi_loot_make(berthi_pool *pool, berthi_queues *lists,
                                           uint32_t replicas)
{
    berthi_loot loot;
    loot.pool = pool;
    loot.lists = lists;
    loot.stakes = berthi_stakes_make(pool);
    loot.index = BERTHI_TAKE_ZEROED(&pool->memory, berthi_loot_index, pool->workers.count);
    loot.prize = BERTHI_TAKE(&pool->memory, berthi_prize, replicas);
    loot.prize_count = 0;
    loot.marks = berthi_marks_make(&pool->memory, replicas, true);
    return loot;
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
static inline berthi_prize berthi_loot_prize(const berthi_loot *loot, uint32_t task, uint32_t i)
{
    uint32_t node = loot->stakes.node[i];
    berthi_prize prize = {loot->stakes.of_node[node].bytes, node, task};
    return prize;
}

static inline void berthi_loot_make_index(berthi_loot *loot, uint32_t owner)
{
    berthi_loot_index *index = &loot->index[owner];
    index->made = true;
    index->start = loot->prize_count;
    for (uint32_t at = loot->lists->start[owner]; at < loot->lists->start[owner + 1]; at++) {
        uint32_t task = loot->lists->task[at];
        if (berthi_pool_phase(loot->pool, task) == BERTHI_FINISHED)
            continue;
        for (uint32_t i = berthi_stakes_find(&loot->stakes, loot->pool, task); i-- > 0;)
            loot->prize[loot->prize_count++] = berthi_loot_prize(loot, task, i);
    }
    index->end = loot->prize_count;
    berthi_prizes_sort(loot->prize + index->start, index->end - index->start);
}

/* The first place in the owner's index that is not before `sought`. */
static inline uint32_t berthi_loot_seek(const berthi_loot *loot, uint32_t owner,
                                        berthi_prize sought)
{
    uint32_t low = loot->index[owner].start, high = loot->index[owner].end;
    while (low < high) {
        uint32_t middle = low + (high - low) / 2;
        if (berthi_prize_before(loot->prize[middle], sought))
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static inline uint32_t berthi_loot_scan(berthi_loot *loot, uint32_t owner, uint32_t node)
{
    const berthi_pool *pool = loot->pool;
    berthi_queues *lists = loot->lists;
    uint32_t best = BERTH_NONE;
    uint64_t most = 0;
    for (uint32_t at = lists->front[owner];
         (at = berthi_marks_next(&lists->marks, at)) < lists->start[owner + 1]; at++) {
        uint32_t task = lists->task[at];
        if (!berthi_pool_waits(pool, task)) {
            berthi_marks_clear(&lists->marks, at);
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
static inline uint32_t berthi_loot_best(berthi_loot *loot, uint32_t owner, uint32_t length,
                                        uint32_t node)
{
    if (!loot->index[owner].made) {
        if (length <= BERTHI_LOOT_SHORT)
            return berthi_loot_scan(loot, owner, node);
        berthi_loot_make_index(loot, owner);
    }
    berthi_prize sought = {UINT64_MAX, node, 0};
    uint32_t at = berthi_loot_seek(loot, owner, sought);
    while ((at = berthi_marks_next(&loot->marks, at)) < loot->index[owner].end &&
           loot->prize[at].node == node && loot->prize[at].bytes > 0) {
        berthi_marks_clear(&loot->marks, at);
        if (berthi_pool_waits(loot->pool, loot->prize[at].task))
            return loot->prize[at].task;
    }
    return BERTH_NONE;
}

static inline void berthi_loot_restore(berthi_loot *loot, uint32_t owner, uint32_t task)
{
    if (!loot->index[owner].made)
        return;
    for (uint32_t i = berthi_stakes_find(&loot->stakes, loot->pool, task); i-- > 0;)
        berthi_marks_set(&loot->marks,
                         berthi_loot_seek(loot, owner, berthi_loot_prize(loot, task, i)));
}

#endif
