/* Opass's single-input matching: give every worker an equal share, and keep the most data local.
 *
 *     uint32_t *worker_of_block = malloc(layout.block_count * sizeof *worker_of_block);
 *     berth_match_result result;
 *     if (berth_match(&layout, NULL, NULL, worker_of_block, &result) == BERTH_OK)
 *         printf("%u blocks are local\n", result.local_blocks);
 *
 * The problem is from Yin et al., Opass: Analysis and Optimization of Parallel Data Access on
 * Distributed File Systems, 2015.
 */
#ifndef BERTH_MATCH_H
#define BERTH_MATCH_H

#include "rng.h"
#include "workers.h"

typedef struct berth_match_options {
    berth_rng *rng; /* leftovers go to random workers with room; NULL: to the least loaded */
    bool *limiting; /* [node_count], output: nodes that alone hold more than they may process */
    berth_allocator allocator;
} berth_match_options;

/* The limit behind the last five members is busiest_bytes for each worker. */
typedef struct berth_match_result {
    uint32_t local_blocks;
    uint64_t local_bytes;
    uint64_t total_bytes;
    uint64_t busiest_bytes;  /* the most that one worker processes */
    uint32_t limiting_nodes; /* the size of the minimum cut; 0 when the limit costs no locality */
    uint64_t confined_bytes; /* on limiting nodes, and on no other node that has a worker */
    uint64_t allowed_bytes;  /* what the limiting nodes' workers may process */
    uint64_t stranded_bytes; /* on no node that has a worker */
    uint64_t bound_bytes;    /* no plan keeps more local: total - stranded - (confined - allowed) */
} berth_match_result;

/* Give every block a worker, evenly, and on a node that holds it wherever that can be done.
 *
 * Needs:  worker_of_block[layout->block_count]. workers, options and result may be NULL.
 * Gives:  for equal blocks, at most ceil(blocks / workers) to a worker, the most local blocks
 *         within that limit, and then the most even loads of workers and of nodes. For unequal
 * blocks, no fewer local bytes than if blocks could be cut into equal shares; no worker more than
 * one largest block over its share; and no remote block that would fit on a worker that holds it
 *         without raising the busiest load.
 * Fails:  as berth_workers_check; BERTH_INVALID, BERTH_NO_MEMORY. The outputs and the generator
 *         are then untouched.
 * Cost:   close to O(replicas) time in practice. With 3 replicas, 16 bytes a block when they are
 *         equal and 52 when not, and O(nodes + workers) more.
 */
static inline berth_status berth_match(const berth_layout *layout, const berth_workers *workers,
                                       const berth_match_options *options,
                                       uint32_t *worker_of_block, berth_match_result *result);

#include "detail/match/match.h"

#endif
