/* Choose the nodes for a block's replicas, uniformly or as HDFS does.
 *
 *     berth_placer placer;
 *     berth_placer_init(&placer, node_count, &(berth_placer_options){.node_rack = racks});
 *     uint32_t nodes[3];
 *     uint32_t placed = berth_placer_pick(&placer, &rng, nodes, 0, 3);
 *     berth_placer_free(&placer);
 *
 * Without racks the choice is uniform. With them it is HDFS's default policy: the second replica
 * goes to another rack than the first, the third beside the second, and the rest anywhere, up to a
 * limit for each rack. Weights make a cluster uneven. HDFS also passes over nodes that are busy or
 * stale at the moment of the write; that is not modelled.
 */
#ifndef BERTH_PLACEMENT_H
#define BERTH_PLACEMENT_H

#include <float.h>

#include "detail/containers/racks.h"
#include "rng.h"

typedef struct berth_placer_options {
    const uint32_t *node_rack; /* [node_count], any numbers; NULL: one rack */
    const double *node_weight; /* [node_count]: how likely a node is to be drawn, 0 for one that has
                                  left or has yet to join; NULL: all alike */
    berth_allocator allocator;
} berth_placer_options;

typedef struct berth_placer {
    uint32_t node_count_, usable_nodes_, usable_racks_;
    berthi_racks racks_;
    double *weight_;        /* by node; NULL when all are alike */
    double *weight_before_; /* running totals, in the order of racks_.node */
    berthi_scratch memory_;
} berth_placer;

/* Prepare to place blocks on node_count nodes. The options' arrays are copied.
 *
 * Needs:  weights that are finite and not negative. options may be NULL.
 * Fails:  BERTH_INVALID, BERTH_NO_MEMORY; there is then nothing to free.
 * Cost:   O(nodes log nodes) time, at most 36 bytes a node.
 */
static inline berth_status berth_placer_init(berth_placer *placer, uint32_t node_count,
                                             const berth_placer_options *options);

static inline void berth_placer_free(berth_placer *placer);

/* Bring a new block from `have` replicas to `want`.
 *
 * For a writer outside the cluster, have is 0. For one inside, put its node in nodes[0] and pass 1.
 * With more, this is berth_placer_repair.
 *
 * Needs:  nodes[want], of which the first `have` are distinct nodes of the placer.
 * Gives:  the number of replicas now in nodes. As in HDFS, that is below want when the nodes run
 *         out or the racks are at their limit.
 * Cost:   O(want^2) expected time, times log nodes with weights, and O(nodes) more for a replica
 *         that few nodes can take; no allocation.
 */
static inline uint32_t berth_placer_pick(const berth_placer *placer, berth_rng *rng,
                                         uint32_t *nodes, uint32_t have, uint32_t want);

/* As berth_placer_pick, for a block that has lost replicas. Pass those that are left, the one to
 * copy from first. Here HDFS puts a third replica beside the first, and not beside the second. */
static inline uint32_t berth_placer_repair(const berth_placer *placer, berth_rng *rng,
                                           uint32_t *nodes, uint32_t have, uint32_t want);

#include "detail/placement/placement.h"

#endif
