#include "commands/mount/extents.h"

#include <string.h>

#include "base/memory.h"

size_t extents_find(const struct extents *extents, uint64_t offset)
{
    size_t low = 0, high = extents->count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (extents->items[middle].end > offset)
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}

bool extents_meet(const struct extents *extents, uint64_t start, uint64_t end)
{
    size_t i = extents_find(extents, start);
    return i < extents->count && extents->items[i].start < end;
}

uint64_t extents_bytes(const struct extents *extents)
{
    uint64_t bytes = 0;
    for (size_t i = 0; i < extents->count; i++)
        bytes += extents->items[i].end - extents->items[i].start;
    return bytes;
}

void extents_push(struct extents *extents, struct extent extent)
{
    RESERVE(extents->items, extents->capacity, extents->count + 1);
    extents->items[extents->count++] = extent;
}

void extents_cover(struct extents *extents, uint64_t start, uint64_t end)
{
    size_t first = start ? extents_find(extents, start - 1) : 0, after = first;
    for (; after < extents->count && extents->items[after].start <= end; after++) {
        start = MIN(start, extents->items[after].start);
        end = MAX(end, extents->items[after].end);
    }
    RESERVE(extents->items, extents->capacity, extents->count + 1);
    memmove(extents->items + first + 1, extents->items + after,
            (extents->count - after) * sizeof *extents->items);
    extents->items[first] = (struct extent){.start = start, .end = end, .at = start};
    extents->count = extents->count + 1 - (after - first);
}

static struct extents overlay(struct extents under, struct extents over)
{
    struct extents shown = {0};
    for (size_t i = 0; i <= over.count; i++) {
        uint64_t start = i ? over.items[i - 1].end : 0;
        uint64_t end = i < over.count ? over.items[i].start : UINT64_MAX;
        size_t k = start < end ? extents_find(&under, start) : under.count;
        for (; k < under.count && under.items[k].start < end; k++)
            extents_push(&shown, extent_cut(under.items[k], start, end));
        if (i < over.count)
            extents_push(&shown, over.items[i]);
    }
    extents_free(&under);
    extents_free(&over);
    return shown;
}

struct extents extents_stack(struct extents *layers, size_t count)
{
    for (size_t step = 1; step < count; step *= 2)
        for (size_t i = 0; i + step < count; i += 2 * step)
            layers[i] = overlay(layers[i], layers[i + step]);
    return count ? layers[0] : (struct extents){0};
}

void extents_free(struct extents *extents)
{
    free(extents->items);
    *extents = (struct extents){0};
}
