/* Internal: the code behind berth/builder.h. */
#ifndef BERTH_DETAIL_LAYOUT_BUILDER_H
#define BERTH_DETAIL_LAYOUT_BUILDER_H

#include "../../builder.h"

static inline berth_layout berth_builder_layout(const berth_builder *builder)
{
    berth_layout layout;
    BERTHI_ZERO(layout);
    layout.block_count = builder->block_count_;
    layout.node_count = builder->node_count_;
    layout.replica_start = (const uint32_t *)builder->start_.items;
    layout.replica_node = (const uint32_t *)builder->node_.items;
    layout.block_bytes = (const uint64_t *)builder->bytes_.items;
    layout.node_rack = (const uint32_t *)builder->rack_.items;
    return layout;
}

static inline berth_status berthi_builder_reach_node(berth_builder *builder, uint32_t node)
{
    if (node >= BERTH_NONE - 1)
        return BERTH_TOO_LARGE;
    if (!berthi_reserve(&builder->allocator, &builder->rack_, (size_t)node + 1, sizeof(uint32_t)))
        return BERTH_NO_MEMORY;
    while (builder->node_count_ <= node)
        ((uint32_t *)builder->rack_.items)[builder->node_count_++] = 0;
    return BERTH_OK;
}

static inline berth_status berth_builder_add_node(berth_builder *builder, uint32_t node,
                                                  uint32_t rack)
{
    berth_status status = builder ? berthi_builder_reach_node(builder, node) : BERTH_INVALID;
    if (status == BERTH_OK)
        ((uint32_t *)builder->rack_.items)[node] = rack;
    return status;
}

static inline berth_status berth_builder_add_block(berth_builder *builder, uint64_t bytes,
                                                   const uint32_t *nodes, uint32_t replicas)
{
    if (!builder || (replicas && !nodes))
        return BERTH_INVALID;
    uint32_t block = builder->block_count_;
    uint32_t first = block ? ((const uint32_t *)builder->start_.items)[block] : 0;
    if (block >= BERTH_NONE - 2 || replicas >= BERTH_NONE - first ||
        bytes > BERTH_MAX_BYTES - builder->total_bytes_)
        return BERTH_TOO_LARGE;
    const berth_allocator *allocator = &builder->allocator;
    if (!berthi_reserve(allocator, &builder->start_, (size_t)block + 2, sizeof(uint32_t)) ||
        !berthi_reserve(allocator, &builder->bytes_, (size_t)block + 1, sizeof(uint64_t)) ||
        !berthi_reserve(allocator, &builder->node_, (size_t)first + replicas, sizeof(uint32_t)))
        return BERTH_NO_MEMORY;
    uint32_t highest = 0;
    for (uint32_t i = 0; i < replicas; i++) {
        ((uint32_t *)builder->node_.items)[first + i] = nodes[i];
        highest = nodes[i] > highest ? nodes[i] : highest;
    }
    berth_status status = replicas ? berthi_builder_reach_node(builder, highest) : BERTH_OK;
    if (status != BERTH_OK)
        return status;
    ((uint32_t *)builder->start_.items)[block] = first;
    ((uint32_t *)builder->start_.items)[block + 1] = first + replicas;
    ((uint64_t *)builder->bytes_.items)[block] = bytes;
    builder->total_bytes_ += bytes;
    builder->block_count_++;
    return BERTH_OK;
}

static inline void berth_builder_free(berth_builder *builder)
{
    berth_allocator allocator = builder->allocator;
    berthi_free(&allocator, builder->start_.items);
    berthi_free(&allocator, builder->node_.items);
    berthi_free(&allocator, builder->bytes_.items);
    berthi_free(&allocator, builder->rack_.items);
    BERTHI_ZERO(*builder);
    builder->allocator = allocator;
}

#endif
