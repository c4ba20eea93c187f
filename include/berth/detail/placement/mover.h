/* Internal: a layout that changes by moves, and the one place where move.h's rules are kept. */
#ifndef BERTH_DETAIL_PLACEMENT_MOVER_H
#define BERTH_DETAIL_PLACEMENT_MOVER_H

#include "../../history.h"
#include "../../move.h"
#include "../containers/holdings.h"

typedef struct berthi_mover {
    berth_layout layout; /* as it is now */
    uint32_t *holder;    /* its replica_node */
    uint64_t *room, *stored;
    bool *fixed; /* by block: pinned, without a replica, or moved already */
    uint64_t budget;
    bool reversible;
    berth_move *moves;
    berth_move_result result;
} berthi_mover;

static inline berth_status berthi_mover_check(const berth_layout *layout,
                                              const berth_workers *workers, const berth_move *moves,
                                              const berth_move_result *result)
{
    berth_status status = berth_workers_check(layout, workers);
    return status == BERTH_OK && (!result || (!moves && layout->block_count)) ? BERTH_INVALID
                                                                              : status;
}

/* Usable unless scratch->failed. */
static inline berthi_mover berthi_mover_make(berthi_scratch *scratch, const berth_layout *layout,
                                             const berth_move_options *options, berth_move *moves)
{
    berthi_mover mover;
    BERTHI_ZERO(mover);
    mover.layout = *layout;
    mover.holder = BERTHI_TAKE(scratch, uint32_t, berth_replica_count(layout));
    mover.layout.replica_node = mover.holder;
    mover.room = BERTHI_TAKE(scratch, uint64_t, layout->node_count);
    mover.stored = BERTHI_TAKE_ZEROED(scratch, uint64_t, layout->node_count);
    mover.fixed = BERTHI_TAKE(scratch, bool, layout->block_count);
    mover.budget = options->budget ? options->budget : UINT64_MAX;
    mover.reversible = options->reversible;
    mover.moves = moves;
    if (scratch->failed)
        return mover;
    for (uint32_t node = 0; node < layout->node_count; node++)
        mover.room[node] = options->room ? options->room[node] : UINT64_MAX;
    for (uint32_t block = 0; block < layout->block_count; block++) {
        uint32_t first = layout->replica_start[block], end = layout->replica_start[block + 1];
        mover.fixed[block] = first == end || (options->pinned && options->pinned[block]);
        for (uint32_t r = first; r < end; r++)
            mover.stored[mover.holder[r] = layout->replica_node[r]] +=
                berth_block_bytes(layout, block);
    }
    return mover;
}

/* Check the arguments of a method that learns from a history, and begin. Unless this fails, the
 * scratch is to be closed, and the mover is usable unless scratch->failed. */
static inline berth_status berthi_mover_open(berthi_mover *mover, berthi_scratch *scratch,
                                             const berth_layout *layout,
                                             const berth_workers *workers,
                                             const berth_grouping *grouping,
                                             const berth_move_options *options, berth_move *moves,
                                             const berth_move_result *result)
{
    BERTHI_ZERO(*mover);
    berth_status status = berthi_mover_check(layout, workers, moves, result);
    if (status != BERTH_OK)
        return status;
    if (!grouping || grouping->block_count != layout->block_count)
        return BERTH_INVALID;
    berth_move_options given;
    BERTHI_OPTIONS(given, options);
    *scratch = berthi_scratch_open(given.allocator);
    *mover = berthi_mover_make(scratch, layout, &given, moves);
    return BERTH_OK;
}

static inline bool berthi_mover_may_move(const berthi_mover *mover, uint32_t block)
{
    return !mover->fixed[block] &&
           berth_block_bytes(&mover->layout, block) <= mover->budget - mover->result.moved_bytes;
}

static inline bool berthi_mover_may_take(const berthi_mover *mover, uint32_t node, uint32_t block)
{
    return mover->room[node] > 0 && mover->room[node] >= berth_block_bytes(&mover->layout, block) &&
           !berth_node_holds(&mover->layout, node, block);
}

/* A block never ends up on fewer racks: a NameNode would undo that by deleting another replica.
 * Unless the moves must be reversible, some replica can always go: one in the rack of `to` or, if
 * there is none, any. */
static inline bool berthi_mover_keeps_racks(const berthi_mover *mover, uint32_t block,
                                            uint32_t replica, uint32_t to)
{
    const berth_layout *layout = &mover->layout;
    uint32_t first = layout->replica_start[block], end = layout->replica_start[block + 1];
    uint32_t rack = berth_node_rack(layout, to);
    uint32_t left = berth_node_rack(layout, mover->holder[replica]);
    bool gains_rack = true, loses_rack = true;
    for (uint32_t r = first; r < end; r++) {
        uint32_t other = berth_node_rack(layout, mover->holder[r]);
        loses_rack &= r == replica || other != left;
        gains_rack &= r == replica || other != rack;
    }
    return gains_rack == loses_rack || (gains_rack && !mover->reversible);
}

static inline void berthi_mover_move(berthi_mover *mover, uint32_t block, uint32_t replica,
                                     uint32_t to)
{
    uint64_t bytes = berth_block_bytes(&mover->layout, block);
    berth_move move = {block, mover->holder[replica], to};
    mover->moves[mover->result.move_count++] = move;
    mover->result.moved_bytes += bytes;
    mover->stored[move.from] -= bytes;
    mover->stored[to] += bytes;
    mover->room[to] -= bytes;
    mover->holder[replica] = to;
    mover->fixed[block] = true;
}

/* Move the replica of the fullest node that may give one up. False, and counted, if none can go. */
static inline bool berthi_mover_send(berthi_mover *mover, uint32_t block, uint32_t to)
{
    bool may_go = to != BERTH_NONE && berthi_mover_may_move(mover, block) &&
                  berthi_mover_may_take(mover, to, block);
    const uint32_t *start = mover->layout.replica_start;
    uint32_t best = BERTH_NONE;
    for (uint32_t r = start[block]; may_go && r < start[block + 1]; r++)
        if (berthi_mover_keeps_racks(mover, block, r, to) &&
            (best == BERTH_NONE ||
             mover->stored[mover->holder[r]] > mover->stored[mover->holder[best]]))
            best = r;
    if (best == BERTH_NONE) {
        mover->result.forgone++;
        return false;
    }
    berthi_mover_move(mover, block, best, to);
    return true;
}

/* Some blocks of a layout as a layout of their own, in arrays that are used again and again. */
typedef struct berthi_subset {
    berth_layout layout;
    uint32_t *start, *holder;
} berthi_subset;

static inline berthi_subset berthi_subset_make(berthi_scratch *scratch, const berth_layout *whole)
{
    berthi_subset subset;
    BERTHI_ZERO(subset);
    subset.start = BERTHI_TAKE_ZEROED(scratch, uint32_t, (size_t)whole->block_count + 1);
    subset.holder = BERTHI_TAKE(scratch, uint32_t, berth_replica_count(whole));
    subset.layout.node_count = whole->node_count;
    subset.layout.replica_start = subset.start;
    subset.layout.replica_node = subset.holder;
    return subset;
}

static inline void berthi_subset_add(berthi_subset *subset, const berth_layout *whole,
                                     uint32_t block)
{
    uint32_t at = subset->start[subset->layout.block_count++];
    for (uint32_t r = whole->replica_start[block]; r < whole->replica_start[block + 1]; r++)
        subset->holder[at++] = whole->replica_node[r];
    subset->start[subset->layout.block_count] = at;
}

#endif
