/* Internal: the pending events of a timeline, by time and then by id, one at most for an id.
 *
 * A heap of all the events of a large cluster misses the cache at every change. Here an event past
 * the horizon is only a time in an array. When the horizon is reached it moves on, and the events
 * that it passes are sorted into a batch, which also shows what to prefetch. Only those that are
 * then set before the horizon go into a heap.
 */
#ifndef BERTH_DETAIL_BALANCED_AGENDA_H
#define BERTH_DETAIL_BALANCED_AGENDA_H

#include <float.h>
#include <math.h>

#include "../rng.h"
#include "heap.h"

typedef struct berthi_agenda {
    uint32_t id_count;
    double horizon; /* INFINITY when the heap has every new event */
    double *due;    /* by id: INFINITY for no event, and negative for one in the heap */
    berthi_heap heap;
    berthi_heap_entry *batch, *spare; /* an entry that differs from `due` is stale */
    uint32_t next, count;             /* in the batch */
    uint64_t draws;
} berthi_agenda;

static inline berthi_agenda berthi_agenda_make(berthi_scratch *scratch, uint32_t id_count)
{
    berthi_agenda agenda;
    BERTHI_ZERO(agenda);
    agenda.id_count = id_count;
    agenda.due = BERTHI_TAKE(scratch, double, id_count);
    agenda.heap = berthi_heap_make(scratch, id_count);
    agenda.batch = BERTHI_TAKE(scratch, berthi_heap_entry, id_count);
    agenda.spare = BERTHI_TAKE(scratch, berthi_heap_entry, id_count);
    return agenda;
}

/* Batches pay only where many events are pending at once. */
static inline void berthi_agenda_clear(berthi_agenda *agenda, bool batched)
{
    while (agenda->heap.count > 0)
        berthi_heap_remove(&agenda->heap, agenda->heap.entry[agenda->heap.count - 1].id);
    for (uint32_t id = 0; id < agenda->id_count; id++)
        agenda->due[id] = INFINITY;
    agenda->horizon = batched ? -1 : INFINITY;
    agenda->next = agenda->count = 0;
}

static inline void berthi_agenda_cancel(berthi_agenda *agenda, uint32_t id)
{
    if (agenda->due[id] < 0)
        berthi_heap_remove(&agenda->heap, id);
    agenda->due[id] = INFINITY;
}

/* Needs a finite time that is not negative. */
static inline void berthi_agenda_set(berthi_agenda *agenda, uint32_t id, double time)
{
    if (time <= agenda->horizon) {
        berthi_heap_set(&agenda->heap, id, time);
        agenda->due[id] = -1;
    } else {
        berthi_agenda_cancel(agenda, id);
        agenda->due[id] = time;
    }
}

/* A time by which about one id in 32 is due, so that a batch pays for a pass over them all. */
static inline double berthi_agenda_sample(berthi_agenda *agenda)
{
    enum { KEPT = 4, DRAWN = 32 * KEPT };
    double soonest[KEPT] = {INFINITY, INFINITY, INFINITY, INFINITY};
    for (int i = 0; i < DRAWN; i++) {
        double time = agenda->due[(berthi_mix(++agenda->draws) >> 32) * agenda->id_count >> 32];
        for (int k = 0; k < KEPT; k++) {
            double later = time > soonest[k] ? time : soonest[k];
            soonest[k] = time < soonest[k] ? time : soonest[k];
            time = later;
        }
    }
    return soonest[KEPT - 1];
}

/* A stable merge sort of the batch by time. */
static inline void berthi_agenda_sort(berthi_agenda *agenda)
{
    size_t count = agenda->count;
    for (size_t width = 1; width < count; width *= 2) {
        berthi_heap_entry *from = agenda->batch, *to = agenda->spare;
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
        agenda->batch = to;
        agenda->spare = from;
    }
}

/* Needs the batch and the heap empty. */
static inline void berthi_agenda_advance(berthi_agenda *agenda)
{
    double horizon = agenda->horizon = berthi_agenda_sample(agenda);
    uint32_t count = 0;
    horizon = horizon < DBL_MAX ? horizon : DBL_MAX;
    for (uint32_t id = 0; id < agenda->id_count; id++) {
        if (agenda->due[id] > horizon)
            continue;
        agenda->batch[count].key = agenda->due[id];
        agenda->batch[count++].id = id;
    }
    agenda->next = 0;
    agenda->count = count;
    berthi_agenda_sort(agenda);
}

/* The first event, which stays until it is set anew or cancelled; NULL if there is none. */
static inline const berthi_heap_entry *berthi_agenda_first(berthi_agenda *agenda)
{
    const berthi_heap_entry *top = agenda->heap.count ? agenda->heap.entry : NULL;
    for (;;) {
        for (; agenda->next < agenda->count; agenda->next++) {
            const berthi_heap_entry *entry = &agenda->batch[agenda->next];
            if (agenda->due[entry->id] == entry->key)
                return top && berthi_heap_before(*top, *entry) ? top : entry;
        }
        if (top || isinf(agenda->horizon))
            return top;
        berthi_agenda_advance(agenda);
    }
}

#endif
