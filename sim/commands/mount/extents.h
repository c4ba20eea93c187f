/* Which bytes of a file come from where. */
#ifndef SIM_COMMANDS_MOUNT_EXTENTS_H
#define SIM_COMMANDS_MOUNT_EXTENTS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/param.h>

/* The file's bytes from `start` to `end` are those of a source, from `at` on. */
struct extent {
    uint64_t start, end, at;
    uint32_t source;
};

/* Rising, disjoint, and none is empty. Zeroed, there are none. */
struct extents {
    struct extent *items;
    size_t count, capacity;
};

static inline uint64_t extents_end(const struct extents *extents)
{
    return extents->count ? extents->items[extents->count - 1].end : 0;
}

/* What lies between `start` and `end`, which must meet it. */
static inline struct extent extent_cut(struct extent extent, uint64_t start, uint64_t end)
{
    start = MAX(start, extent.start);
    return (struct extent){start, MIN(end, extent.end), extent.at + (start - extent.start),
                           extent.source};
}

/* The first that ends after the offset, or the count. */
size_t extents_find(const struct extents *extents, uint64_t offset);

bool extents_meet(const struct extents *extents, uint64_t start, uint64_t end);
uint64_t extents_bytes(const struct extents *extents);

/* Add one after all the others. */
void extents_push(struct extents *extents, struct extent extent);

/* Add a range to a set in which every `at` is its `start`. Ranges that touch become one. */
void extents_cover(struct extents *extents, uint64_t start, uint64_t end);

/* What shows when each layer lies on those before it. The layers are freed.
 * O(n log count) for n extents in all. */
struct extents extents_stack(struct extents *layers, size_t count);

void extents_free(struct extents *extents);

#endif
