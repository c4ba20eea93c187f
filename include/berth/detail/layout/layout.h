/* Internal: the code behind berth/layout.h. */
#ifndef BERTH_DETAIL_LAYOUT_LAYOUT_H
#define BERTH_DETAIL_LAYOUT_LAYOUT_H

#include "../../layout.h"

static inline berth_distance berth_node_distance(const berth_layout *layout, uint32_t node,
                                                 uint32_t other)
{
    if (node == other)
        return BERTH_SAME_NODE;
    return berth_node_rack(layout, node) == berth_node_rack(layout, other) ? BERTH_SAME_RACK
                                                                           : BERTH_OTHER_RACK;
}

static inline bool berth_node_holds(const berth_layout *layout, uint32_t node, uint32_t block)
{
    for (uint32_t r = layout->replica_start[block]; r < layout->replica_start[block + 1]; r++)
        if (layout->replica_node[r] == node)
            return true;
    return false;
}

/* These two do not stop at the first fault, so that compilers can vectorise them. */
static inline bool berthi_all_below(const uint32_t *values, uint32_t count, uint32_t bound)
{
    uint32_t faults = 0;
    for (size_t i = 0; i < count; i++)
        faults |= values[i] >= bound;
    return !faults;
}

static inline bool berthi_rises_from_zero(const uint32_t *start, uint32_t count)
{
    uint32_t faults = start[0] != 0;
    for (size_t i = 0; i < count; i++)
        faults |= start[i] > start[i + 1];
    return !faults;
}

static inline bool berthi_bytes_fit(const uint64_t *bytes, uint32_t count)
{
    uint64_t total = 0;
    for (uint32_t i = 0; i < count; i++) {
        if (bytes[i] > BERTH_MAX_BYTES - total)
            return false;
        total += bytes[i];
    }
    return true;
}

static inline berth_status berth_layout_check(const berth_layout *layout)
{
    if (!layout)
        return BERTH_INVALID;
    if (layout->block_count == BERTH_NONE || layout->node_count == BERTH_NONE)
        return BERTH_TOO_LARGE;
    if (layout->block_count &&
        (!layout->replica_start ||
         !berthi_rises_from_zero(layout->replica_start, layout->block_count)))
        return BERTH_INVALID;
    uint32_t replicas = berth_replica_count(layout);
    if (replicas && !layout->replica_node)
        return BERTH_INVALID;
    if (!berthi_all_below(layout->replica_node, replicas, layout->node_count))
        return BERTH_UNKNOWN_NODE;
    if (layout->block_bytes && !berthi_bytes_fit(layout->block_bytes, layout->block_count))
        return BERTH_TOO_LARGE;
    return BERTH_OK;
}

#endif
