/* Internal: the code behind berth/draw.h. */
#ifndef BERTH_DETAIL_PLACEMENT_DRAW_H
#define BERTH_DETAIL_PLACEMENT_DRAW_H

#include "../../draw.h"
#include "draw_matrix.h"
#include "mover.h"
#include "odpa.h"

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
