/* Internal: a min-heap in a plain array, with exact 64-bit keys. Equal keys go to the lowest id.
 * Unlike heap.h it keeps no positions, so one array can hold a small heap for every node. */
#ifndef BERTH_DETAIL_CONTAINERS_ARRAY_HEAP_H
#define BERTH_DETAIL_CONTAINERS_ARRAY_HEAP_H

#include "sift_down.h"

typedef struct berthi_offer {
    int64_t key;
    uint32_t id;
} berthi_offer;

static inline bool berthi_offer_before(berthi_offer a, berthi_offer b)
{
    return (a.key < b.key) | ((a.key == b.key) & (a.id < b.id));
}

/* Add offer to a heap of count, which has room for it. */
static inline void berthi_array_heap_push(berthi_offer *heap, size_t count, berthi_offer offer)
{
    size_t at = count;
    for (; at > 0 && berthi_offer_before(offer, heap[(at - 1) / 2]); at = (at - 1) / 2)
        heap[at] = heap[(at - 1) / 2];
    heap[at] = offer;
}

BERTHI_DEFINE_SINK(berthi_array_heap_sink, berthi_offer, berthi_offer_before)

static inline void berthi_array_heap_arrange(berthi_offer *heap, size_t count)
{
    for (size_t at = count / 2; at-- > 0;)
        berthi_array_heap_sink(heap, count, at, heap[at]);
}

/* Take the least out of a heap of count, which is then one shorter. */
static inline berthi_offer berthi_array_heap_pop(berthi_offer *heap, size_t count)
{
    berthi_offer least = heap[0];
    berthi_array_heap_sink(heap, count - 1, 0, heap[count - 1]);
    return least;
}

#endif
