/* Spread what jobs read together, starting from where it is, with the most useful moves first.
 *
 *     berth_move *moves = malloc(layout.block_count * sizeof *moves);
 *     berth_move_result result;
 *     berth_scatter(&layout, NULL, &grouping, &(berth_move_options){.budget = 1 << 30}, moves,
 *                   &result);
 *
 * Each job is matched to the holders of its blocks, as the best scheduler would do it. A move is
 * useful where that still leaves a node with more than its even share of a job. Where nodes have
 * several disks, it then gives each enough of a job's replicas to keep all of them busy.
 * docs/place.md has the method and its results.
 */
#ifndef BERTH_SCATTER_H
#define BERTH_SCATTER_H

#include <math.h>

#include "history.h"
#include "move.h"
#include "workers.h"

/* Plan moves that shorten the jobs of a history.
 *
 * Needs:  moves[layout->block_count], and a grouping of as many blocks. workers and options may be
 *         NULL.
 * Gives:  moves that keep move.h's rules, by falling estimate of the time saved for a byte moved;
 *         none if every job can already be spread evenly over its holders. It is a heuristic.
 *         result->forgone is 0.
 * Fails:  as berth_workers_check; BERTH_INVALID, BERTH_NO_MEMORY. The outputs are then untouched.
 * Cost:   up to 4 matchings for each pattern, and O(nodes + replicas x patterns of the block) time
 *         for a move. 70 bytes a block, and 4 to 36 for each block of each pattern; beyond 1 GB of
 *         those, the rarest patterns are left out and their jobs counted in result->skipped_jobs.
 */
static inline berth_status berth_scatter(const berth_layout *layout, const berth_workers *workers,
                                         const berth_grouping *grouping,
                                         const berth_move_options *options, berth_move *moves,
                                         berth_move_result *result);

#include "detail/placement/scatter.h"

#endif
