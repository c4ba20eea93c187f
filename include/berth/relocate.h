/* Repair a layout: the fewest moves after which some blocks can all be read locally, with at most
 * ceil(blocks / workers) of them for a worker.
 *
 *     berth_move *moves = malloc(layout.block_count * sizeof *moves);
 *     berth_move_result result;
 *     berth_relocate(&layout, NULL, NULL, NULL, moves, &result);
 *
 * A move adds at most one block to a maximum matching, and moving a block that the matching leaves
 * out to a worker with a free place adds one. So those blocks are the fewest.
 */
#ifndef BERTH_RELOCATE_H
#define BERTH_RELOCATE_H

#include "match.h"
#include "move.h"
#include "optimal.h"

/* Plan the fewest moves that let the given blocks all be read locally and evenly.
 *
 * Needs:  moves[layout->block_count]. given[layout->block_count] marks the blocks, or is NULL for
 *         all. workers and options may be NULL.
 * Gives:  moves that keep move.h's rules, the smallest first. With result->forgone, they are as
 *         many as the blocks that a maximum matching leaves out. As few of those as can be are
 *         pinned, and then they have the fewest bytes. The matching ignores the nodes' room.
 * Fails:  as berth_workers_check; BERTH_INVALID, BERTH_NO_MEMORY. The outputs are then untouched.
 * Cost:   that of berth_match for equal blocks and no pins, else of berth_assign_optimal; with 3
 *         replicas, 70 bytes a block more.
 */
static inline berth_status berth_relocate(const berth_layout *layout, const berth_workers *workers,
                                          const bool *given, const berth_move_options *options,
                                          berth_move *moves, berth_move_result *result);

#include "detail/placement/relocate.h"

#endif
