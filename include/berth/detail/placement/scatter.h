/* Internal: the code behind berth/scatter.h. */
#ifndef BERTH_DETAIL_PLACEMENT_SCATTER_H
#define BERTH_DETAIL_PLACEMENT_SCATTER_H

#include "../../scatter.h"
#include "scatter_spares.h"

enum { BERTHI_SCATTER_ROUNDS = 4 };

/* Move a block if that saves enough. Else give what it might save later. */
static inline double berthi_scatter_step(berthi_scatterer *scatterer, uint32_t block, double enough)
{
    if (!berthi_mover_may_move(&scatterer->mover, block))
        return 0;
    double most = berthi_scatter_most(scatterer, block);
    if (most < enough)
        return most;
    berthi_proposal proposal = berthi_scatter_propose(scatterer, block);
    if (proposal.to == BERTH_NONE)
        return 0;
    if (proposal.gain < enough)
        return proposal.gain;
    berthi_scatter_accept(scatterer, block, proposal);
    return 0;
}

/* Make the moves that save enough, and give the highest hope that is left. A heap would jump from
 * column to column, and wait for memory at every interest; a sweep finds them in the cache. */
static inline double berthi_scatter_sweep(berthi_scatterer *scatterer, double enough)
{
    const berth_grouping *grouping = scatterer->seats.grouping;
    double highest = 0, *hope = scatterer->hope;
    for (uint32_t at = 0; at < grouping->column_start[grouping->column_count]; at++) {
        if (hope[at] >= enough)
            hope[at] = berthi_scatter_step(scatterer, grouping->column_block[at], enough);
        highest = hope[at] > highest ? hope[at] : highest;
    }
    return highest;
}

/* Gives whether anything moved. */
static inline bool berthi_scatter_round(berthi_scatterer *scatterer)
{
    const berth_grouping *grouping = scatterer->seats.grouping;
    uint32_t moved = scatterer->mover.result.move_count;
    for (uint32_t pattern = 0; pattern < grouping->pattern_count; pattern++)
        if (scatterer->seats.pattern[pattern].is_stale)
            berthi_seats_settle(&scatterer->seats, &scatterer->mover.layout, pattern);
    for (uint32_t at = 0; at < grouping->column_start[grouping->column_count]; at++) {
        uint32_t block = grouping->column_block[at];
        scatterer->rank[block] = at - grouping->column_start[grouping->column_of_block[block]];
        scatterer->hope[at] = HUGE_VAL;
    }
    const double nearly = 0.7; /* moves this near to the best are made in any order */
    for (double highest = HUGE_VAL; highest > 0;)
        highest = berthi_scatter_sweep(scatterer, nearly * highest);
    return scatterer->mover.result.move_count > moved;
}

static inline berth_status berth_scatter(const berth_layout *layout, const berth_workers *workers,
                                         const berth_grouping *grouping,
                                         const berth_move_options *options, berth_move *moves,
                                         berth_move_result *result)
{
    berthi_scratch scratch;
    berthi_scatterer scatterer;
    BERTHI_ZERO(scatterer);
    berth_status status = berthi_mover_open(&scatterer.mover, &scratch, layout, workers, grouping,
                                            options, moves, result);
    if (status != BERTH_OK)
        return status;
    berthi_seats_make(&scatterer.seats, &scratch, layout, workers, grouping);
    scatterer.hope = BERTHI_TAKE(&scratch, double, layout->block_count);
    scatterer.rank = BERTHI_TAKE(&scratch, uint32_t, layout->block_count);
    scatterer.interests = BERTHI_TAKE(&scratch, berthi_interest, grouping->pattern_count);
    scatterer.loss = BERTHI_TAKE(&scratch, double, layout->node_count);
    berthi_spares spares = berthi_spares_make(
        &scratch, &scatterer, berth_worker_count(layout, workers), options ? options->disks : 0);
    if (scratch.failed)
        return berthi_scratch_close(&scratch);
    for (int round = 0; round < BERTHI_SCATTER_ROUNDS && berthi_scatter_round(&scatterer);)
        round++;
    berthi_spares_all(&spares);
    *result = scatterer.mover.result;
    result->skipped_jobs = scatterer.seats.skipped_jobs;
    return berthi_scratch_close(&scratch);
}

#endif
