/* Build a layout a block at a time.
 *
 *     berth_builder builder = {0};
 *     berth_builder_add_block(&builder, 1 << 27, (uint32_t[]){0, 4, 5}, 3);
 *     berth_builder_add_node(&builder, 4, 1);
 *     berth_layout layout = berth_builder_layout(&builder);
 *     ...
 *     berth_builder_free(&builder);
 */
#ifndef BERTH_BUILDER_H
#define BERTH_BUILDER_H

#include "detail/memory.h"
#include "layout.h"

/* Zeroed, a builder is empty. Set the allocator, if at all, before the first call. */
typedef struct berth_builder {
    berth_allocator allocator;
    uint32_t block_count_, node_count_;
    uint64_t total_bytes_;
    berthi_array start_, node_, bytes_, rack_;
} berth_builder;

/* The layout so far. It borrows from the builder until the next add, even one that fails. */
static inline berth_layout berth_builder_layout(const berth_builder *builder);

/* Put a node in a rack. Only nodes that hold nothing, or stand outside rack 0, need this.
 *
 * Gives:  a layout with at least node + 1 nodes.
 * Fails:  BERTH_INVALID, BERTH_TOO_LARGE, BERTH_NO_MEMORY; the layout is then as it was.
 * Cost:   O(1) amortised time a node.
 */
static inline berth_status berth_builder_add_node(berth_builder *builder, uint32_t node,
                                                  uint32_t rack);

/* Add the next block. Blocks are numbered from 0.
 *
 * Needs:  nodes[replicas], not borrowed from this builder; NULL will do if there are none.
 * Fails:  BERTH_INVALID, BERTH_TOO_LARGE, BERTH_NO_MEMORY; the layout is then as it was.
 * Cost:   O(replicas) amortised time.
 */
static inline berth_status berth_builder_add_block(berth_builder *builder, uint64_t bytes,
                                                   const uint32_t *nodes, uint32_t replicas);

/* Release the arrays. The builder is then empty, and can be used again. */
static inline void berth_builder_free(berth_builder *builder);

#include "detail/layout/builder.h"

#endif
