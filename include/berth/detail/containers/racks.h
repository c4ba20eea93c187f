/* Internal: the nodes grouped by rack, with the caller's rack numbers made dense. */
#ifndef BERTH_DETAIL_CONTAINERS_RACKS_H
#define BERTH_DETAIL_CONTAINERS_RACKS_H

#include "../memory.h"

typedef struct berthi_racks {
    uint32_t count;
    uint32_t *of_node; /* [node_count], below count */
    uint32_t *start;   /* [count + 1], into node */
    uint32_t *node;    /* [node_count], by rack and then by index */
} berthi_racks;

static inline int berthi_racks_compare(const void *left, const void *right)
{
    uint64_t a = *(const uint64_t *)left, b = *(const uint64_t *)right;
    return (a > b) - (a < b);
}

/* node_rack may be NULL for one rack. Usable unless scratch->failed. */
static inline berthi_racks berthi_racks_make(berthi_scratch *scratch, const uint32_t *node_rack,
                                             uint32_t node_count)
{
    berthi_racks racks;
    racks.count = 0;
    racks.of_node = BERTHI_TAKE(scratch, uint32_t, node_count);
    racks.start = BERTHI_TAKE(scratch, uint32_t, (size_t)node_count + 1);
    racks.node = BERTHI_TAKE(scratch, uint32_t, node_count);
    uint64_t *sorted = BERTHI_TAKE(scratch, uint64_t, node_count);
    if (scratch->failed)
        return racks;
    for (uint32_t node = 0; node < node_count; node++)
        sorted[node] = (uint64_t)(node_rack ? node_rack[node] : 0) << 32 | node;
    if (node_rack)
        qsort(sorted, node_count, sizeof *sorted, berthi_racks_compare);
    for (uint32_t at = 0; at < node_count; at++) {
        if (at == 0 || sorted[at] >> 32 != sorted[at - 1] >> 32)
            racks.start[racks.count++] = at;
        racks.node[at] = (uint32_t)sorted[at];
        racks.of_node[racks.node[at]] = racks.count - 1;
    }
    racks.start[racks.count] = node_count;
    return racks;
}

#endif
