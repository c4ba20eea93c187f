/* Where the data is: blocks, their replicas, and the nodes and racks that hold them.
 *
 * A layout borrows the caller's arrays. Three blocks on two nodes, the second block on both:
 *
 *     const uint32_t start[] = {0, 1, 3, 4}, node[] = {0, 0, 1, 1};
 *     berth_layout layout = {.block_count = 3, .node_count = 2,
 *                            .replica_start = start, .replica_node = node};
 *
 * builder.h makes the arrays a block at a time, and placement.h draws them at random.
 */
#ifndef BERTH_LAYOUT_H
#define BERTH_LAYOUT_H

#include "base.h"

/* The most that the blocks of one layout may add up to: 4 EiB. */
#define BERTH_MAX_BYTES (UINT64_C(1) << 62)

/* Block b's replicas are replica_start[b] up to, but without, replica_start[b + 1]. A block may
 * have none, a node may hold nothing, and a node may hold two replicas of one block. */
typedef struct berth_layout {
    uint32_t block_count;
    uint32_t node_count;
    const uint32_t *replica_start; /* [block_count + 1], rising from 0; may be NULL if no blocks */
    const uint32_t *replica_node;  /* [replicas] */
    const uint64_t *block_bytes;   /* [block_count]; NULL: every block counts 1 */
    const uint32_t *node_rack;     /* [node_count], any numbers; NULL: one rack */
} berth_layout;

/* How far a read travels. */
typedef enum berth_distance { BERTH_SAME_NODE, BERTH_SAME_RACK, BERTH_OTHER_RACK } berth_distance;

static inline uint32_t berth_replica_count(const berth_layout *layout)
{
    return layout->block_count ? layout->replica_start[layout->block_count] : 0;
}

static inline uint64_t berth_block_bytes(const berth_layout *layout, uint32_t block)
{
    return layout->block_bytes ? layout->block_bytes[block] : 1;
}

static inline uint32_t berth_node_rack(const berth_layout *layout, uint32_t node)
{
    return layout->node_rack ? layout->node_rack[node] : 0;
}

static inline berth_distance berth_node_distance(const berth_layout *layout, uint32_t node,
                                                 uint32_t other);

/* Whether node holds a replica of block. */
static inline bool berth_node_holds(const berth_layout *layout, uint32_t node, uint32_t block);

/* Check that the arrays make a layout. Every function that returns a status does this itself.
 *
 * Fails:  BERTH_INVALID, BERTH_UNKNOWN_NODE, BERTH_TOO_LARGE.
 * Cost:   O(blocks + replicas + nodes) time, no memory.
 */
static inline berth_status berth_layout_check(const berth_layout *layout);

#include "detail/layout/layout.h"

#endif
