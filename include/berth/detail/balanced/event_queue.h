/* Internal: the pending events of the estimator, by time and then by id, one at most for an id.
 *
 * A heap of all the events of a large cluster misses the cache at every change. Here an event past
 * the horizon is only a time in an array. When the horizon is reached it moves on, and the events
 * that it passes are sorted into a batch, which also shows what to prefetch. Only those that are
 * then set before the horizon go into a heap.
 */
#ifndef BERTH_DETAIL_BALANCED_EVENT_QUEUE_H
#define BERTH_DETAIL_BALANCED_EVENT_QUEUE_H

#include <float.h>
#include <math.h>

#include "../../rng.h"
#include "../containers/heap.h"

typedef struct berthi_event_queue {
    uint32_t id_count;
    double horizon; /* INFINITY when the heap has every new event */
    double *due;    /* by id: INFINITY for no event, and negative for one in the heap */
    berthi_heap heap;
    berthi_heap_entry *batch, *spare; /* an entry that differs from `due` is stale */
    uint32_t next, count;             /* in the batch */
    uint64_t draws;
} berthi_event_queue;

static inline berthi_event_queue berthi_event_queue_make(berthi_scratch *scratch, uint32_t id_count)
{
    berthi_event_queue event_queue;
    BERTHI_ZERO(event_queue);
    event_queue.id_count = id_count;
    event_queue.due = BERTHI_TAKE(scratch, double, id_count);
    event_queue.heap = berthi_heap_make(scratch, id_count);
    event_queue.batch = BERTHI_TAKE(scratch, berthi_heap_entry, id_count);
    event_queue.spare = BERTHI_TAKE(scratch, berthi_heap_entry, id_count);
    return event_queue;
}

/* Batches pay only where many events are pending at once. */
static inline void berthi_event_queue_clear(berthi_event_queue *event_queue, bool batched)
{
    while (event_queue->heap.count > 0)
        berthi_heap_remove(&event_queue->heap,
                           event_queue->heap.entry[event_queue->heap.count - 1].id);
    for (uint32_t id = 0; id < event_queue->id_count; id++)
        event_queue->due[id] = INFINITY;
    event_queue->horizon = batched ? -1 : INFINITY;
    event_queue->next = event_queue->count = 0;
}

static inline void berthi_event_queue_cancel(berthi_event_queue *event_queue, uint32_t id)
{
    if (event_queue->due[id] < 0)
        berthi_heap_remove(&event_queue->heap, id);
    event_queue->due[id] = INFINITY;
}

/* Needs a finite time that is not negative. */
static inline void berthi_event_queue_set(berthi_event_queue *event_queue, uint32_t id, double time)
{
    if (time <= event_queue->horizon) {
        berthi_heap_set(&event_queue->heap, id, time);
        event_queue->due[id] = -1;
    } else {
        berthi_event_queue_cancel(event_queue, id);
        event_queue->due[id] = time;
    }
}

/* A time by which about one id in 32 is due, so that a batch pays for a pass over them all. */
static inline double berthi_event_queue_sample(berthi_event_queue *event_queue)
{
    enum { KEPT = 4, DRAWN = 32 * KEPT };
    double soonest[KEPT] = {INFINITY, INFINITY, INFINITY, INFINITY};
    for (int i = 0; i < DRAWN; i++) {
        double time =
            event_queue
                ->due[(berthi_mix(++event_queue->draws) >> 32) * event_queue->id_count >> 32];
        for (int k = 0; k < KEPT; k++) {
            double later = time > soonest[k] ? time : soonest[k];
            soonest[k] = time < soonest[k] ? time : soonest[k];
            time = later;
        }
    }
    return soonest[KEPT - 1];
}

/* A stable merge sort of the batch by time. */
static inline void berthi_event_queue_sort(berthi_event_queue *event_queue)
{
    size_t count = event_queue->count;
    for (size_t width = 1; width < count; width *= 2) {
        berthi_heap_entry *from = event_queue->batch, *to = event_queue->spare;
        for (size_t at = 0; at < count;) {
            size_t left = at, middle = count - at > width ? at + width : count;
            size_t right = middle, end = count - middle > width ? middle + width : count;
            while (left < middle && right < end) {
                size_t later = from[right].key < from[left].key;
                to[at++] = from[left + later * (right - left)];
                right += later;
                left += 1 - later;
            }
            for (size_t rest = left < middle ? left : right; at < end;)
                to[at++] = from[rest++];
        }
        event_queue->batch = to;
        event_queue->spare = from;
    }
}

/* Needs the batch and the heap empty. */
static inline void berthi_event_queue_advance(berthi_event_queue *event_queue)
{
    double horizon = event_queue->horizon = berthi_event_queue_sample(event_queue);
    uint32_t count = 0;
    horizon = horizon < DBL_MAX ? horizon : DBL_MAX;
    for (uint32_t id = 0; id < event_queue->id_count; id++) {
        if (event_queue->due[id] > horizon)
            continue;
        event_queue->batch[count].key = event_queue->due[id];
        event_queue->batch[count++].id = id;
    }
    event_queue->next = 0;
    event_queue->count = count;
    berthi_event_queue_sort(event_queue);
}

/* The first event, which stays until it is set anew or cancelled; NULL if there is none. */
static inline const berthi_heap_entry *berthi_event_queue_first(berthi_event_queue *event_queue)
{
    const berthi_heap_entry *top = event_queue->heap.count ? event_queue->heap.entry : NULL;
    for (;;) {
        for (; event_queue->next < event_queue->count; event_queue->next++) {
            const berthi_heap_entry *entry = &event_queue->batch[event_queue->next];
            if (event_queue->due[entry->id] == entry->key)
                return top && berthi_heap_before(*top, *entry) ? top : entry;
        }
        if (top || isinf(event_queue->horizon))
            return top;
        berthi_event_queue_advance(event_queue);
    }
}

#endif
