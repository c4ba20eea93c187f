/* Internal: fixed lists of tasks that each give their lowest-numbered waiting task. A task that
 * stops waiting keeps its mark until a search meets it, so taking one touches no other list. */
#ifndef BERTH_DETAIL_DISPATCH_TASK_QUEUES_H
#define BERTH_DETAIL_DISPATCH_TASK_QUEUES_H

#include "../containers/bitset.h"
#include "../containers/holdings.h"
#include "pool.h"

/* Queue q is task[start[q]] up to task[start[q + 1]], in rising order. */
typedef struct berthi_queues {
    uint32_t *start, *task;
    uint32_t *front; /* by queue: none of its places before this is marked */
    berthi_bitset marks;
} berthi_queues;

static inline void berthi_queues_rewind(berthi_queues *queues, uint32_t queue_count)
{
    memcpy(queues->front, queues->start, queue_count * sizeof *queues->front);
}

/* Room for the queues that queue_of[places] names. Fill each at its front, and then rewind them.
 * Usable unless pool->memory.failed. */
static inline berthi_queues berthi_queues_open(berthi_pool *pool, const uint32_t *queue_of,
                                               uint32_t places, uint32_t queue_count)
{
    berthi_queues queues;
    queues.start = berthi_node_runs(&pool->memory, queue_of, places, queue_count);
    queues.front = BERTHI_TAKE(&pool->memory, uint32_t, queue_count);
    queues.task = BERTHI_TAKE(&pool->memory, uint32_t, places);
    queues.marks = berthi_bitset_make(&pool->memory, places, pool->waiting > 0);
    if (!pool->memory.failed)
        berthi_queues_rewind(&queues, queue_count);
    return queues;
}

/* Task t stands in the queues queue_of[first[t]] up to queue_of[first[t + 1]], or only in
 * queue_of[t] when first is NULL. Usable unless pool->memory.failed. */
static inline berthi_queues berthi_queues_make(berthi_pool *pool, const uint32_t *first,
                                               const uint32_t *queue_of, uint32_t queue_count)
{
    uint32_t places = first ? first[pool->tasks.count] : pool->tasks.count;
    berthi_queues queues = berthi_queues_open(pool, queue_of, places, queue_count);
    if (pool->memory.failed)
        return queues;
    for (uint32_t task = 0, at = 0; task < pool->tasks.count; task++) {
        for (uint32_t end = first ? first[task + 1] : task + 1; at < end; at++) {
            if (places - at > BERTHI_LEAD)
                BERTHI_PREFETCH(queues.task + queues.front[queue_of[at + BERTHI_LEAD]]);
            queues.task[queues.front[queue_of[at]]++] = task;
        }
    }
    berthi_queues_rewind(&queues, queue_count);
    return queues;
}

static inline void berthi_queues_expect(const berthi_queues *queues, uint32_t queue)
{
    BERTHI_PREFETCH(queues->task + queues->front[queue]);
    BERTHI_PREFETCH(queues->marks.level[0] + queues->front[queue] / 64);
}

/* Move a queue's front to its first mark. False if it has none. */
static inline bool berthi_queues_advance(berthi_queues *queues, uint32_t queue)
{
    uint32_t end = queues->start[queue + 1], *front = &queues->front[queue];
    if (*front < end) {
        uint32_t at = berthi_bitset_next(&queues->marks, *front);
        *front = at < end ? at : end;
    }
    return *front < end;
}

/* Take the first waiting task off one queue; BERTH_NONE if there is none. */
static inline uint32_t berthi_queues_pop(berthi_queues *queues, const berthi_pool *pool,
                                         uint32_t queue)
{
    while (berthi_queues_advance(queues, queue)) {
        uint32_t at = queues->front[queue]++;
        berthi_bitset_clear(&queues->marks, at);
        if (berthi_pool_waits(pool, queues->task[at]))
            return queues->task[at];
    }
    return BERTH_NONE;
}

/* The last of `span` places from `at` whose task is at most this one. */
static inline uint32_t berthi_queues_bisect(const berthi_queues *queues, uint32_t at, uint32_t span,
                                            uint32_t task)
{
    for (; span > 1; span -= span / 2)
        at += queues->task[at + span / 2] <= task ? span / 2 : 0;
    return at;
}

/* Put a task back in a queue that it belongs to. One that has failed is mostly near the front. */
static inline void berthi_queues_restore(berthi_queues *queues, uint32_t queue, uint32_t task)
{
    const uint32_t near = 16;
    uint32_t low = queues->start[queue], high = queues->start[queue + 1];
    uint32_t *front = &queues->front[queue];
    if (*front - low > near && queues->task[*front - near] <= task)
        low = *front - near;
    if (high - *front > near && queues->task[*front + near] > task)
        high = *front + near;
    uint32_t at = berthi_queues_bisect(queues, low, high - low, task);
    berthi_bitset_set(&queues->marks, at);
    *front = at < *front ? at : *front;
}

#endif
