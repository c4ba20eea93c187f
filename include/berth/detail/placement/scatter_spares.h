/* Internal: enough of a pattern's replicas on each node to keep all its disks busy.
 *
 * A job takes as many turns as its busiest disk reads blocks. A node that holds just its share of
 * a job has it unevenly on its disks, so some run dry and others elsewhere need a further turn.
 * Which disk gets a replica is the node's choice, and is taken to be random. So the cure is spare
 * replicas: they go from nodes that have plenty to those that have the fewest, until the disks can
 * very likely read the job in one turn less.
 */
#ifndef BERTH_DETAIL_PLACEMENT_SCATTER_SPARES_H
#define BERTH_DETAIL_PLACEMENT_SCATTER_SPARES_H

#include <math.h>

#include "scatter_moves.h"

enum { BERTHI_SPARES_TURNS = 8 }; /* how far above the fewest turns a job is still helped */

typedef struct berthi_spares {
    berthi_scatterer *scatterer;
    uint32_t disks;
    uint64_t lanes;    /* blocks that the cluster reads in one turn */
    berthi_heap queue; /* of patterns, by the time saved for a byte moved */

    /* The pattern in hand. */
    uint32_t *blocks, count, turns;
    uint32_t *held;      /* by node */
    berthi_heap poorest; /* of the nodes with workers */
    double *yield;       /* by replicas held, up to `top`: the blocks that a node reads in time */
    uint32_t top;
    double read, lost; /* by all nodes; and how many more they would, with even disks */
} berthi_spares;

/* An offer to shorten a pattern. */
typedef struct berthi_bid {
    uint32_t turns;
    double rate; /* turns saved for a byte moved; 0: none */
} berthi_bid;

/* Usable unless scratch->failed. */
static inline berthi_spares berthi_spares_make(berthi_scratch *scratch, berthi_scatterer *scatterer,
                                               uint32_t workers, uint32_t disks)
{
    const berth_layout *layout = &scatterer->mover.layout;
    berthi_spares spares;
    BERTHI_ZERO(spares);
    if (disks < 2 || scratch->failed)
        return spares;
    spares.scatterer = scatterer;
    spares.disks = disks;
    for (uint32_t node = 0; node < layout->node_count; node++)
        spares.lanes += berthi_node_worker_count(&scatterer->seats.by_node, node) ? disks : 0;
    spares.lanes = spares.lanes < workers ? spares.lanes : workers;
    spares.queue = berthi_heap_make(scratch, scatterer->seats.grouping->pattern_count);
    spares.blocks = scatterer->seats.blocks;
    spares.held = BERTHI_TAKE(scratch, uint32_t, layout->node_count);
    spares.poorest = berthi_heap_make(scratch, layout->node_count);
    spares.yield = BERTHI_TAKE(scratch, double, (size_t)layout->block_count + 1);
    return spares;
}

/* One more replica is of use if its disk has fewer than `turns`. That chance falls by the negative
 * binomial's terms, whose exponent is kept apart since the first are too small for a double. */
static inline void berthi_spares_tabulate(berthi_spares *spares)
{
    double use = 1, term = 1, share = 1.0 / spares->disks, exponent = 0;
    spares->yield[0] = 0;
    for (uint32_t held = spares->top = 0; held < spares->count && use > 1e-6;
         held = ++spares->top) {
        spares->yield[held + 1] = spares->yield[held] + use;
        int shift;
        term *= held < spares->turns ? share : (1 - share) * held / (held - spares->turns + 1);
        term = frexp(term, &shift);
        exponent += shift;
        if (held + 1 >= spares->turns && exponent > -64)
            use -= ldexp(term, (int)exponent);
    }
}

static inline double berthi_spares_yield(const berthi_spares *spares, uint32_t held)
{
    return spares->yield[held < spares->top ? held : spares->top];
}

/* What a node's replica number `held`, counted from 1, adds to its yield. */
static inline double berthi_spares_use(const berthi_spares *spares, uint32_t node, uint32_t held)
{
    if (!berthi_node_worker_count(&spares->scatterer->seats.by_node, node))
        return 0;
    return berthi_spares_yield(spares, held) - berthi_spares_yield(spares, held - 1);
}

/* Add a node to the totals, or with a sign of -1 take it out. */
static inline void berthi_spares_count(berthi_spares *spares, uint32_t node, double sign)
{
    if (!berthi_node_worker_count(&spares->scatterer->seats.by_node, node))
        return;
    double held = spares->held[node], full = (double)spares->disks * spares->turns;
    double yield = berthi_spares_yield(spares, spares->held[node]);
    spares->read += sign * yield;
    spares->lost += sign * ((held < full ? held : full) - yield);
}

/* Roughly the chance that the disks can read the pattern in time: 0 at two standard deviations
 * short, and 1 at three to spare. Replicas are lost some sqrt(turns) at a time. */
static inline double berthi_spares_chance(const berthi_spares *spares)
{
    double deviation = sqrt(fmax(spares->lost, 1e-9) * sqrt((double)spares->turns));
    return fmin(fmax(((spares->read + 0.5 - spares->count) / deviation + 2) / 5, 0), 1);
}

/* Take a pattern's seated blocks in hand, with so many turns more than the fewest. */
static inline void berthi_spares_take(berthi_spares *spares, uint32_t pattern, uint32_t more)
{
    const berthi_seats *seats = &spares->scatterer->seats;
    const berth_layout *layout = &spares->scatterer->mover.layout;
    uint32_t size = berth_grouping_pattern_blocks(seats->grouping, pattern, spares->blocks);
    memset(spares->held, 0, layout->node_count * sizeof *spares->held);
    spares->count = 0;
    for (uint32_t at = 0; at < size; at++) {
        if (seats->pattern[pattern].seat[at] >= BERTHI_UNSEATED)
            continue;
        uint32_t block = spares->blocks[spares->count++] = spares->blocks[at];
        for (uint32_t r = layout->replica_start[block]; r < layout->replica_start[block + 1]; r++)
            spares->held[layout->replica_node[r]]++;
    }
    spares->turns =
        (spares->count ? (uint32_t)((spares->count - 1) / spares->lanes) : 0) + 1 + more;
    berthi_spares_tabulate(spares);
    spares->read = spares->lost = 0;
    for (uint32_t node = 0; node < layout->node_count; node++)
        berthi_spares_count(spares, node, 1);
}

static inline void berthi_spares_hold(berthi_spares *spares, uint32_t node, uint32_t held)
{
    berthi_spares_count(spares, node, -1);
    spares->held[node] = held;
    berthi_spares_count(spares, node, 1);
    if (berthi_heap_has(&spares->poorest, node))
        berthi_heap_set(&spares->poorest, node, held);
}

/* The poorest node with room for a block, or BERTH_NONE if that holds it already. */
static inline uint32_t berthi_spares_taker(berthi_spares *spares, uint32_t block)
{
    const berthi_mover *mover = &spares->scatterer->mover;
    berthi_heap *poorest = &spares->poorest;
    while (poorest->count &&
           mover->room[poorest->entry[0].id] < berth_block_bytes(&mover->layout, block))
        berthi_heap_pop(poorest);
    uint32_t to = poorest->count ? poorest->entry[0].id : BERTH_NONE;
    return to != BERTH_NONE && berthi_mover_may_take(mover, to, block) ? to : BERTH_NONE;
}

/* The replica on the richest node, among those whose use there is under `limit`, or BERTH_NONE.
 * With `heed_seats`, also among those that can go without harm to the block's patterns. */
static inline uint32_t berthi_spares_giver(berthi_spares *spares, uint32_t block, uint32_t to,
                                           double limit, bool heed_seats)
{
    berthi_scatterer *scatterer = spares->scatterer;
    const uint32_t *start = &scatterer->mover.layout.replica_start[block];
    if (heed_seats)
        berthi_scatter_take(scatterer, block);
    double gain = heed_seats ? berthi_scatter_weigh(scatterer, block, to) : 0;
    uint32_t best = BERTH_NONE, most = 0;
    for (uint32_t r = start[0]; r < start[1]; r++) {
        uint32_t from = scatterer->mover.holder[r], held = spares->held[from];
        if (held > most && berthi_spares_use(spares, from, held) < limit &&
            (!heed_seats || scatterer->loss[from] <= gain) &&
            berthi_mover_keeps_racks(&scatterer->mover, block, r, to)) {
            best = r;
            most = held;
        }
    }
    return best;
}

/* One run of moves for the pattern in hand, made or only counted. */
typedef struct berthi_errand {
    bool is_real;
    uint64_t bytes, budget;
    int64_t patience; /* refusals by other patterns, each of which takes long, that it can bear */
} berthi_errand;

/* Move a block to the poorest node, if its giver loses under `share` of what that gains. */
static inline bool berthi_spares_send(berthi_spares *spares, berthi_errand *errand, uint32_t block,
                                      double share)
{
    berthi_mover *mover = &spares->scatterer->mover;
    uint64_t bytes = berth_block_bytes(&mover->layout, block);
    if (mover->fixed[block] || bytes > errand->budget - errand->bytes)
        return false;
    uint32_t to = berthi_spares_taker(spares, block);
    if (to == BERTH_NONE)
        return false;
    double limit = share * berthi_spares_use(spares, to, spares->held[to] + 1) - 0.01;
    berthi_proposal move = {berthi_spares_giver(spares, block, to, limit, false), to, 0};
    if (move.replica != BERTH_NONE && errand->is_real) {
        move.replica = berthi_spares_giver(spares, block, to, limit, true);
        errand->patience += move.replica == BERTH_NONE ? -1 : 8;
    }
    if (move.replica == BERTH_NONE)
        return false;
    uint32_t from = mover->holder[move.replica];
    berthi_spares_hold(spares, from, spares->held[from] - 1);
    berthi_spares_hold(spares, to, spares->held[to] + 1);
    errand->bytes += bytes;
    if (errand->is_real)
        berthi_scatter_accept(spares->scatterer, block, move);
    return true;
}

/* Move blocks until the pattern in hand is safe, first those that their givers hardly miss. Gives
 * their bytes. */
static inline uint64_t berthi_spares_supply(berthi_spares *spares, bool is_real)
{
    const berthi_mover *mover = &spares->scatterer->mover;
    berthi_errand errand = {is_real, 0, mover->budget - mover->result.moved_bytes, 16};
    for (uint32_t node = 0; node < mover->layout.node_count; node++)
        if (berthi_node_worker_count(&spares->scatterer->seats.by_node, node))
            berthi_heap_set(&spares->poorest, node, spares->held[node]);
    for (int pass = 0; pass < 2; pass++) {
        for (uint32_t at = 0; at < spares->count && errand.patience > 0; at++) {
            uint32_t block = spares->blocks[at];
            if (block == BERTH_NONE || !berthi_spares_send(spares, &errand, block, pass ? 1 : 0.25))
                continue;
            spares->blocks[at] = BERTH_NONE;
            if (berthi_spares_chance(spares) == 1)
                return errand.bytes;
        }
    }
    return errand.bytes;
}

/* The best of the numbers of turns that a pattern may miss now, and would more likely make. */
static inline berthi_bid berthi_spares_bid(berthi_spares *spares, uint32_t pattern)
{
    const berthi_seats *seats = &spares->scatterer->seats;
    const double least = 0.2; /* a smaller rise of the chance is within the error of its estimate */
    berthi_bid best = {0, 0};
    for (uint32_t more = 0; seats->pattern[pattern].seat && more < BERTHI_SPARES_TURNS; more++) {
        berthi_spares_take(spares, pattern, more);
        double before = berthi_spares_chance(spares);
        if (before > 1 - least)
            break;
        uint64_t bytes = berthi_spares_supply(spares, false);
        double saved = berthi_spares_chance(spares) - before;
        if (saved < least)
            continue;
        berthi_bid bid = {more, seats->grouping->pattern_jobs[pattern] * saved / (double)bytes};
        best = bid.rate > best.rate ? bid : best;
    }
    return best;
}

/* Serve the patterns by falling rate. Moves for one also change those that share its blocks, so a
 * bid is made again when its time comes. */
static inline void berthi_spares_all(berthi_spares *spares)
{
    if (spares->lanes == 0)
        return;
    berthi_heap *queue = &spares->queue;
    for (uint32_t pattern = 0; pattern < spares->scatterer->seats.grouping->pattern_count;
         pattern++)
        berthi_heap_set(queue, pattern, -HUGE_VAL);
    while (queue->count) {
        double enough = -0.8 * queue->entry[0].key;
        uint32_t pattern = berthi_heap_pop(queue);
        berthi_bid bid = berthi_spares_bid(spares, pattern);
        if (bid.rate >= enough) {
            berthi_spares_take(spares, pattern, bid.turns);
            if (berthi_spares_supply(spares, true) == 0)
                continue;
        }
        if (bid.rate > 0)
            berthi_heap_set(queue, pattern, -bid.rate);
    }
}

#endif
