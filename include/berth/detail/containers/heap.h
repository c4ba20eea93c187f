/* Internal: a min-heap of small integers whose keys can change. Equal keys go to the lowest id. */
#ifndef BERTH_DETAIL_CONTAINERS_HEAP_H
#define BERTH_DETAIL_CONTAINERS_HEAP_H

#include "../memory.h"

typedef struct berthi_heap_entry {
    double key;
    uint32_t id;
} berthi_heap_entry;

typedef struct berthi_heap {
    berthi_heap_entry *entry; /* entry[0] is the least while count > 0 */
    uint32_t *position;       /* by id; BERTH_NONE when the id is not in the heap */
    uint32_t count;
} berthi_heap;

/* An empty heap for ids below id_count. Usable unless scratch->failed. */
static inline berthi_heap berthi_heap_make(berthi_scratch *scratch, uint32_t id_count)
{
    berthi_heap heap;
    heap.entry = BERTHI_TAKE(scratch, berthi_heap_entry, id_count);
    heap.position = BERTHI_TAKE(scratch, uint32_t, id_count);
    heap.count = 0;
    if (heap.position)
        memset(heap.position, 0xff, id_count * sizeof *heap.position);
    return heap;
}

static inline bool berthi_heap_before(berthi_heap_entry a, berthi_heap_entry b)
{
    return (a.key < b.key) | ((a.key == b.key) & (a.id < b.id));
}

static inline void berthi_heap_put(berthi_heap *heap, size_t at, berthi_heap_entry entry)
{
    heap->entry[at] = entry;
    heap->position[entry.id] = (uint32_t)at;
}

/* Fill the hole at `at` with entry, moving it up or down to where it belongs. */
static inline void berthi_heap_sift(berthi_heap *heap, size_t at, berthi_heap_entry entry)
{
    while (at > 0 && berthi_heap_before(entry, heap->entry[(at - 1) / 2])) {
        berthi_heap_put(heap, at, heap->entry[(at - 1) / 2]);
        at = (at - 1) / 2;
    }
    for (size_t child = 2 * at + 1; child < heap->count; child = 2 * at + 1) {
        if (child + 1 < heap->count)
            child += berthi_heap_before(heap->entry[child + 1], heap->entry[child]);
        if (!berthi_heap_before(heap->entry[child], entry))
            break;
        berthi_heap_put(heap, at, heap->entry[child]);
        at = child;
    }
    berthi_heap_put(heap, at, entry);
}

static inline bool berthi_heap_has(const berthi_heap *heap, uint32_t id)
{
    return heap->position[id] != BERTH_NONE;
}

/* Insert id, or change its key. */
static inline void berthi_heap_set(berthi_heap *heap, uint32_t id, double key)
{
    berthi_heap_entry entry = {key, id};
    uint32_t at = berthi_heap_has(heap, id) ? heap->position[id] : heap->count++;
    berthi_heap_sift(heap, at, entry);
}

/* Remove id if it is there. */
static inline void berthi_heap_remove(berthi_heap *heap, uint32_t id)
{
    uint32_t at = heap->position[id];
    if (at == BERTH_NONE)
        return;
    heap->position[id] = BERTH_NONE;
    if (at < --heap->count)
        berthi_heap_sift(heap, at, heap->entry[heap->count]);
}

static inline uint32_t berthi_heap_pop(berthi_heap *heap)
{
    uint32_t id = heap->entry[0].id;
    berthi_heap_remove(heap, id);
    return id;
}

#endif
