/* Internal: the code behind berth/relocate.h. */
#ifndef BERTH_DETAIL_PLACEMENT_RELOCATE_H
#define BERTH_DETAIL_PLACEMENT_RELOCATE_H

#include "../../relocate.h"
#include "../containers/heap.h"
#include "mover.h"

typedef struct berthi_relocator {
    berthi_mover mover;
    berthi_workers_by_node by_node;
    berthi_subset subset;
    uint32_t *block, *worker; /* by block of the subset */
    uint64_t *weight;         /* the same: how much it matters that the block stays */
    uint32_t *load;           /* by node */
    berthi_heap left, open;   /* the blocks left out, and the nodes with a free place */
} berthi_relocator;

/* Usable unless scratch->failed. */
static inline berthi_relocator berthi_relocator_make(berthi_scratch *scratch,
                                                     const berth_layout *layout,
                                                     const berth_workers *workers,
                                                     const berth_move_options *options,
                                                     berth_move *moves)
{
    berthi_relocator relocator;
    relocator.mover = berthi_mover_make(scratch, layout, options, moves);
    relocator.by_node = berthi_workers_by_node_make(scratch, layout, workers);
    relocator.subset = berthi_subset_make(scratch, layout);
    relocator.block = BERTHI_TAKE(scratch, uint32_t, layout->block_count);
    relocator.worker = BERTHI_TAKE(scratch, uint32_t, layout->block_count);
    relocator.weight = BERTHI_TAKE(scratch, uint64_t, layout->block_count);
    relocator.load = BERTHI_TAKE_ZEROED(scratch, uint32_t, layout->node_count);
    relocator.left = berthi_heap_make(scratch, layout->block_count);
    relocator.open = berthi_heap_make(scratch, layout->node_count);
    return relocator;
}

/* The sets of blocks that can be matched form a matroid. So under any positive weights the heaviest
 * set is also a largest, and only the order of the weights matters: blocks that cannot move come
 * first, and then the large. */
static inline berth_status berthi_relocator_match(berthi_relocator *relocator,
                                                  const berth_workers *workers,
                                                  berth_allocator allocator)
{
    berth_layout part = relocator->subset.layout;
    uint64_t largest = 0, *weight = relocator->weight;
    bool alike = true;
    for (uint32_t at = 0; at < part.block_count; at++) {
        weight[at] = berth_block_bytes(&relocator->mover.layout, relocator->block[at]) + 1;
        largest = weight[at] > largest ? weight[at] : largest;
    }
    for (uint32_t at = 0; at < part.block_count; at++) {
        weight[at] = relocator->mover.fixed[relocator->block[at]] ? largest + 1 : weight[at];
        alike &= weight[at] == weight[0];
    }
    if (alike) {
        berth_match_options options = {NULL, NULL, allocator};
        return berth_match(&part, workers, &options, relocator->worker, NULL);
    }
    berth_assign_options options = {NULL, allocator};
    part.block_bytes = weight;
    return berth_assign_optimal(&part, NULL, workers, &options, relocator->worker, NULL);
}

static inline void berthi_relocator_offer(berthi_relocator *relocator, uint32_t node)
{
    uint64_t node_workers = berthi_node_worker_count(&relocator->by_node, node);
    uint64_t quota =
        (relocator->subset.layout.block_count - 1) / relocator->by_node.worker_count + 1;
    if (relocator->load[node] < quota * node_workers)
        berthi_heap_set(&relocator->open, node,
                        (double)relocator->load[node] / (double)node_workers);
    else
        berthi_heap_remove(&relocator->open, node);
}

/* Small blocks go first, so a node that has no room for one is closed for good. */
static inline void berthi_relocator_send(berthi_relocator *relocator)
{
    berthi_mover *mover = &relocator->mover;
    berthi_heap *open = &relocator->open;
    for (uint32_t at = 0; at < relocator->subset.layout.block_count; at++) {
        uint32_t block = relocator->block[at];
        uint32_t node = berthi_worker_node(&relocator->by_node, relocator->worker[at]);
        if (berth_node_holds(&mover->layout, node, block))
            relocator->load[node]++;
        else if (mover->fixed[block])
            mover->result.forgone++;
        else
            berthi_heap_set(&relocator->left, block,
                            (double)berth_block_bytes(&mover->layout, block));
    }
    for (uint32_t node = 0; relocator->left.count && node < mover->layout.node_count; node++)
        berthi_relocator_offer(relocator, node);
    while (relocator->left.count) {
        uint32_t block = berthi_heap_pop(&relocator->left);
        while (open->count && !berthi_mover_may_take(mover, open->entry[0].id, block))
            berthi_heap_pop(open);
        uint32_t to = open->count ? open->entry[0].id : BERTH_NONE;
        if (berthi_mover_send(mover, block, to)) {
            relocator->load[to]++;
            berthi_relocator_offer(relocator, to);
        }
    }
}

static inline berth_status berth_relocate(const berth_layout *layout, const berth_workers *workers,
                                          const bool *given, const berth_move_options *options,
                                          berth_move *moves, berth_move_result *result)
{
    berth_move_options chosen;
    BERTHI_OPTIONS(chosen, options);
    berth_status status = berthi_mover_check(layout, workers, moves, result);
    if (status != BERTH_OK)
        return status;
    berthi_scratch scratch = berthi_scratch_open(chosen.allocator);
    berthi_relocator relocator = berthi_relocator_make(&scratch, layout, workers, &chosen, moves);
    if (scratch.failed)
        return berthi_scratch_close(&scratch);
    for (uint32_t block = 0; block < layout->block_count; block++) {
        if (given && !given[block])
            continue;
        relocator.block[relocator.subset.layout.block_count] = block;
        berthi_subset_add(&relocator.subset, layout, block);
    }
    status = berthi_relocator_match(&relocator, workers, chosen.allocator);
    if (status == BERTH_OK) {
        berthi_relocator_send(&relocator);
        *result = relocator.mover.result;
    }
    berthi_scratch_close(&scratch);
    return status;
}

#endif
