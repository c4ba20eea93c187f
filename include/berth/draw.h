/* DRAW: order the grouping matrix, cut groups with a block for each node, and place each group so
 * that a node's blocks share few jobs.
 *
 *     berth_move *moves = malloc(layout.block_count * sizeof *moves);
 *     berth_move_result result;
 *     berth_draw(&layout, NULL, &grouping, NULL, moves, &result);
 *
 * The three steps can also be called one by one, on an array of the berth_draw_count() blocks that
 * jobs read. The method is from the paper that history.h cites. It does not look at where blocks
 * are, and so moves nearly all of them; scatter.h does.
 */
#ifndef BERTH_DRAW_H
#define BERTH_DRAW_H

#include "history.h"
#include "move.h"
#include "workers.h"

static inline uint32_t berth_draw_count(const berth_grouping *grouping)
{
    return grouping->column_start[grouping->column_count];
}

typedef struct berth_draw_step_options {
    berth_allocator allocator;
} berth_draw_step_options;

/* Order the blocks that jobs read, by the bond energy algorithm on the merged columns.
 *
 * Needs:  blocks[berth_draw_count(grouping)]. options may be NULL.
 * Gives:  each column's blocks together. Where the matrix would pass 20 million entries or its
 * bonds 4 billion steps, the least read columns are left out of it, and follow by their first job.
 * Fails:  BERTH_INVALID, BERTH_NO_MEMORY; blocks is then untouched.
 * Cost:   those limits, and O(blocks + reads log columns) time more.
 */
static inline berth_status berth_draw_order(const berth_grouping *grouping,
                                            const berth_draw_step_options *options,
                                            uint32_t *blocks);

/* Cut an order into groups of `size` neighbours, those whose blocks are read most often first.
 *
 * Needs:  blocks, as berth_draw_order gives them or in any other order. options may be NULL.
 * Gives:  in blocks, group after group. The last may be short.
 * Fails:  BERTH_INVALID, BERTH_NO_MEMORY; blocks is then untouched.
 * Cost:   O(blocks log blocks + reads) time, 30 bytes a block.
 */
static inline berth_status berth_draw_groups(const berth_grouping *grouping, uint32_t size,
                                             const berth_draw_step_options *options,
                                             uint32_t *blocks);

/* ODPA: put each group's blocks on different nodes. Each node in turn takes the block that shares
 * the fewest jobs with all those that it has from earlier groups.
 *
 * Needs:  blocks, in groups of node_count, and place[berth_draw_count(grouping)]. options may be
 *         NULL.
 * Gives:  in place[i], the node of blocks[i].
 * Fails:  BERTH_INVALID, BERTH_NO_MEMORY; place is then untouched.
 * Cost:   O(nodes) time for each reader of each column in each group. 4 bytes a node for each
 * column of one group, and for each pattern the less of 4 bytes a node and 16 a block.
 */
static inline berth_status berth_draw_place(const berth_grouping *grouping, const uint32_t *blocks,
                                            uint32_t node_count,
                                            const berth_draw_step_options *options,
                                            uint32_t *place);

/* Plan DRAW's layout over the nodes that have workers, and the moves that lead to it: one replica
 * of each block goes to the block's place, unless one is there.
 *
 * Needs:  moves[layout->block_count], and a grouping of as many blocks. workers and options may be
 *         NULL.
 * Gives:  moves that keep move.h's rules, the heaviest groups' first.
 * Fails:  as berth_workers_check; BERTH_INVALID, BERTH_NO_MEMORY. The outputs are then untouched.
 * Cost:   that of the three steps.
 */
static inline berth_status berth_draw(const berth_layout *layout, const berth_workers *workers,
                                      const berth_grouping *grouping,
                                      const berth_move_options *options, berth_move *moves,
                                      berth_move_result *result);

#include "detail/placement/draw.h"

#endif
