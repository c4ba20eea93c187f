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

#include "detail/placement/draw_matrix.h"
#include "detail/placement/mover.h"
#include "detail/placement/odpa.h"

static inline uint32_t berth_draw_count(const berth_grouping *grouping)
{
    return grouping->column_start[grouping->column_count];
}

typedef struct berth_draw_step_options {
    berth_allocator allocator;
} berth_draw_step_options;

static inline berthi_scratch berthi_draw_scratch(const berth_draw_step_options *options)
{
    berth_draw_step_options given;
    BERTHI_OPTIONS(given, options);
    return berthi_scratch_open(given.allocator);
}

static inline uint32_t *berthi_draw_append(const berth_grouping *grouping, uint32_t column,
                                           uint32_t *blocks)
{
    uint32_t size = berthi_column_size(grouping, column);
    memcpy(blocks, grouping->column_block + grouping->column_start[column], size * sizeof *blocks);
    return blocks + size;
}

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
                                            uint32_t *blocks)
{
    if (!grouping || (!blocks && grouping->column_count))
        return BERTH_INVALID;
    if (grouping->column_count == 0)
        return BERTH_OK;
    berthi_scratch scratch = berthi_draw_scratch(options);
    berthi_dgm dgm = berthi_dgm_make(&scratch, grouping);
    uint32_t *order = BERTHI_TAKE(&scratch, uint32_t, dgm.affinity.count);
    berth_bea_options bea;
    BERTHI_ZERO(bea);
    bea.allocator = scratch.allocator;
    if (!scratch.failed && berth_bea_order(&dgm.affinity, &bea, order) != BERTH_OK)
        scratch.failed = true;
    if (scratch.failed)
        return berthi_scratch_close(&scratch);
    for (uint32_t place = 0; place < dgm.affinity.count; place++)
        blocks = berthi_draw_append(grouping, dgm.column[order[place]], blocks);
    for (uint32_t i = 0; i < grouping->pattern_start[grouping->pattern_count]; i++) {
        uint32_t column = grouping->pattern_column[i];
        if (dgm.row_of[column] == BERTH_NONE)
            blocks = berthi_draw_append(grouping, column, blocks);
        dgm.row_of[column] = 0;
    }
    return berthi_scratch_close(&scratch);
}

/* Whether blocks[] has each block that jobs read, once. False too without memory. */
static inline bool berthi_draw_is_order(berthi_scratch *scratch, const berth_grouping *grouping,
                                        const uint32_t *blocks)
{
    bool *seen = BERTHI_TAKE_ZEROED(scratch, bool, grouping->block_count);
    for (uint32_t at = 0; seen && at < berth_draw_count(grouping); at++) {
        if (!blocks || blocks[at] >= grouping->block_count || seen[blocks[at]] ||
            grouping->column_of_block[blocks[at]] == BERTH_NONE)
            return false;
        seen[blocks[at]] = true;
    }
    return seen != NULL;
}

static inline berth_status berthi_draw_refuse(berthi_scratch *scratch)
{
    return berthi_scratch_close(scratch) == BERTH_OK ? BERTH_INVALID : BERTH_NO_MEMORY;
}

/* Move runs of `size` from rest[count] to out, the heaviest first, until none is whole. Then close
 * up the rest, and give how many blocks went. */
static inline uint32_t berthi_draw_cut(berthi_heap *heap, const uint32_t *weight_of_block,
                                       uint32_t *rest, uint32_t count, uint32_t size, uint32_t *out)
{
    uint64_t weight = 0;
    for (uint32_t at = 0; at < count; at++) {
        weight += weight_of_block[rest[at]];
        if (at + 1 < size)
            continue;
        berthi_heap_set(heap, at + 1 - size, -(double)weight);
        weight -= weight_of_block[rest[at + 1 - size]];
    }
    uint32_t cut = 0;
    while (heap->count) {
        uint32_t *run = rest + berthi_heap_pop(heap);
        if (run[0] == BERTH_NONE || run[size - 1] == BERTH_NONE)
            continue;
        memcpy(out + cut, run, size * sizeof *run);
        memset(run, 0xff, size * sizeof *run);
        cut += size;
    }
    for (uint32_t at = 0, left = 0; at < count; at++)
        if (rest[at] != BERTH_NONE)
            rest[left++] = rest[at];
    return cut;
}

/* Cut an order into groups of `size` neighbours, those whose blocks are read most often first.
 *
 * Needs:  blocks, as berth_draw_order gives them or in any other order. options may be NULL.
 * Gives:  in blocks, group after group. The last may be short.
 * Fails:  BERTH_INVALID, BERTH_NO_MEMORY; blocks is then untouched.
 * Cost:   O(blocks log blocks + reads) time, 30 bytes a block.
 */
static inline berth_status berth_draw_groups(const berth_grouping *grouping, uint32_t size,
                                             const berth_draw_step_options *options,
                                             uint32_t *blocks)
{
    berthi_scratch scratch = berthi_draw_scratch(options);
    if (!grouping || size == 0 || !berthi_draw_is_order(&scratch, grouping, blocks))
        return berthi_draw_refuse(&scratch);
    uint32_t count = berth_draw_count(grouping), done = 0;
    uint32_t *weight = BERTHI_TAKE(&scratch, uint32_t, grouping->block_count);
    uint32_t *rest = BERTHI_TAKE(&scratch, uint32_t, count);
    berthi_heap heap = berthi_heap_make(&scratch, count);
    if (scratch.failed || count == 0)
        return berthi_scratch_close(&scratch);
    for (uint32_t column = 0; column < grouping->column_count; column++) {
        uint32_t jobs = berth_grouping_weight(grouping, column, column);
        for (uint32_t i = grouping->column_start[column]; i < grouping->column_start[column + 1];
             i++)
            weight[grouping->column_block[i]] = jobs;
    }
    memcpy(rest, blocks, count * sizeof *rest);
    while (count - done >= size)
        done += berthi_draw_cut(&heap, weight, rest, count - done, size, blocks + done);
    memcpy(blocks + done, rest, (count - done) * sizeof *rest);
    return berthi_scratch_close(&scratch);
}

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
                                            const berth_draw_step_options *options, uint32_t *place)
{
    berthi_scratch scratch = berthi_draw_scratch(options);
    if (!grouping || node_count == 0 || (!place && grouping->column_count) ||
        !berthi_draw_is_order(&scratch, grouping, blocks))
        return berthi_draw_refuse(&scratch);
    uint32_t count = berth_draw_count(grouping);
    berthi_odpa odpa = berthi_odpa_make(&scratch, grouping, blocks, count, node_count);
    bool *taken = BERTHI_TAKE_ZEROED(&scratch, bool, node_count);
    odpa.place = place;
    for (uint32_t first = 0, end; !scratch.failed && first < count; first = end) {
        end = count - first > node_count ? first + node_count : count;
        berthi_odpa_group(&odpa, first, end, taken);
    }
    return berthi_scratch_close(&scratch);
}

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
                                      berth_move_result *result)
{
    berthi_scratch scratch;
    berthi_mover mover;
    berth_status status =
        berthi_mover_open(&mover, &scratch, layout, workers, grouping, options, moves, result);
    if (status != BERTH_OK)
        return status;
    berth_draw_step_options step = {scratch.allocator};
    berthi_workers_by_node by_node = berthi_workers_by_node_make(&scratch, layout, workers);
    uint32_t count = berth_draw_count(grouping), size = 0;
    uint32_t *nodes = BERTHI_TAKE(&scratch, uint32_t, layout->node_count);
    uint32_t *blocks = BERTHI_TAKE(&scratch, uint32_t, count);
    uint32_t *place = BERTHI_TAKE(&scratch, uint32_t, count);
    for (uint32_t node = 0; !scratch.failed && node < layout->node_count; node++)
        if (berthi_node_worker_count(&by_node, node))
            nodes[size++] = node;
    if (!scratch.failed && count > 0)
        scratch.failed = berth_draw_order(grouping, &step, blocks) != BERTH_OK ||
                         berth_draw_groups(grouping, size, &step, blocks) != BERTH_OK ||
                         berth_draw_place(grouping, blocks, size, &step, place) != BERTH_OK;
    for (uint32_t at = 0; !scratch.failed && at < count; at++)
        if (!berth_node_holds(layout, nodes[place[at]], blocks[at]))
            berthi_mover_send(&mover, blocks[at], nodes[place[at]]);
    if (!scratch.failed)
        *result = mover.result;
    return berthi_scratch_close(&scratch);
}

#endif
