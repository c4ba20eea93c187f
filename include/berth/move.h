/* Moves of replicas, as relocate.h, scatter.h and draw.h plan them. Whichever does:
 *
 *  - a block moves at most once, from a node that holds it to one that does not;
 *  - a block stays on at least as many racks as it is on;
 *  - what arrives at a node fits in its room, without counting on what leaves.
 *
 * So any part of the moves can be carried out, in any order or all at once.
 */
#ifndef BERTH_MOVE_H
#define BERTH_MOVE_H

#include "base.h"

typedef struct berth_move {
    uint32_t block, from, to;
} berth_move;

/* In repair.h, a task's way to a new worker. `from` is BERTH_NONE for a task that was just added.
 */
typedef struct berth_repair_move {
    uint32_t task, from, to;
} berth_repair_move;

typedef struct berth_move_options {
    const uint64_t
        *room; /* [node_count]: the bytes that may arrive, with 0 closing a node; NULL: any */
    const bool *pinned; /* [block_count]: blocks that must stay; NULL: none */
    uint64_t budget;    /* the most bytes to move; 0: no limit */
    uint32_t disks;     /* in each node, for berth_scatter; 0 is 1 */
    berth_allocator allocator;
    bool
        reversible; /* no block gains a rack either, since HDFS refuses the move that undoes that */
} berth_move_options;

typedef struct berth_move_result {
    uint32_t move_count;
    uint64_t moved_bytes;
    uint32_t forgone;      /* blocks that would have moved, but for a pin, the room, the budget or
                              `reversible` */
    uint32_t skipped_jobs; /* that berth_scatter left out, to bound its memory */
} berth_move_result;

#endif
