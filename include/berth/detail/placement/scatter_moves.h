/* Internal: what a move of one block does to the seats of all the patterns that read it. */
#ifndef BERTH_DETAIL_PLACEMENT_SCATTER_MOVES_H
#define BERTH_DETAIL_PLACEMENT_SCATTER_MOVES_H

#include "scatter_seats.h"

/* A block's interest in one pattern. */
typedef struct berthi_interest {
    berthi_seating *seating;
    uint32_t *seat;
    uint32_t node, cost;          /* of that seat */
    uint32_t refuge, refuge_cost; /* the best other holder; BERTH_NONE if there is none */
} berthi_interest;

typedef struct berthi_scatterer {
    berthi_mover mover;
    berthi_seats seats;
    double *hope;    /* as grouping->column_block: what a move saved when it was last looked at */
    uint32_t *rank;  /* by block: its place in its column */
    uint32_t cursor; /* the node at which the next search starts */
    berthi_interest *interests; /* of the block in hand */
    uint32_t interest_count;
    uint32_t keen_count; /* the first so many: those that a move can help or harm */
    double *loss;        /* by node: what that block's patterns lose if its replica there goes */
} berthi_scatterer;

typedef struct berthi_proposal {
    uint32_t replica, to;
    double gain;
} berthi_proposal;

/* The most that moving a block could save. */
static inline double berthi_scatter_most(const berthi_scatterer *scatterer, uint32_t block)
{
    const berthi_seats *seats = &scatterer->seats;
    const uint32_t *readers =
        &seats->grouping->reader_start[seats->grouping->column_of_block[block]];
    double most = 0;
    for (uint32_t i = readers[0]; i < readers[1]; i++) {
        const berthi_seating *seating = &seats->pattern[seats->grouping->reader_pattern[i]];
        if (seating->late)
            most += seating->worth *
                    berthi_seat_cost(seats, seating,
                                     seating->seat[seats->offset[i] + scatterer->rank[block]]);
    }
    return most;
}

static inline void berthi_scatter_interests(berthi_scatterer *scatterer, uint32_t block)
{
    const berthi_seats *seats = &scatterer->seats;
    const uint32_t *readers =
        &seats->grouping->reader_start[seats->grouping->column_of_block[block]];
    const uint32_t *start = &scatterer->mover.layout.replica_start[block];
    scatterer->interest_count = 0;
    for (uint32_t i = readers[0]; i < readers[1]; i++) {
        berthi_interest *interest = &scatterer->interests[scatterer->interest_count];
        interest->seating = &seats->pattern[seats->grouping->reader_pattern[i]];
        if (!interest->seating->seat)
            continue;
        for (uint32_t r = start[0]; r < start[1]; r++)
            berthi_load_prefetch(&interest->seating->loads, scatterer->mover.holder[r]);
        interest->seat = &interest->seating->seat[seats->offset[i] + scatterer->rank[block]];
        interest->node = *interest->seat;
        scatterer->interest_count += interest->node != BERTHI_UNSEATED;
    }
}

static inline void berthi_interest_appraise(berthi_interest *interest, const berthi_seats *seats,
                                            const uint32_t *holder, const uint32_t *end)
{
    interest->cost = berthi_seat_cost(seats, interest->seating, interest->node);
    interest->refuge = interest->refuge_cost = BERTH_NONE;
    for (; holder < end; holder++) {
        if (*holder == interest->node || !berthi_node_worker_count(&seats->by_node, *holder))
            continue;
        uint32_t cost = berthi_next_cost(seats, interest->seating, *holder);
        if (cost < interest->refuge_cost) {
            interest->refuge = *holder;
            interest->refuge_cost = cost;
        }
    }
}

/* Take a block in hand. Each interest's loads lie elsewhere in memory, so here and in a proposal
 * all are asked for before any is read. */
static inline void berthi_scatter_take(berthi_scatterer *scatterer, uint32_t block)
{
    const uint32_t *start = &scatterer->mover.layout.replica_start[block];
    const uint32_t *holder = scatterer->mover.holder;
    berthi_interest *interests = scatterer->interests;
    berthi_scatter_interests(scatterer, block);
    scatterer->keen_count = 0;
    for (uint32_t i = 0; i < scatterer->interest_count; i++) {
        berthi_interest interest = interests[i];
        berthi_interest_appraise(&interest, &scatterer->seats, holder + start[0],
                                 holder + start[1]);
        uint32_t place = interest.cost || interest.refuge_cost ? scatterer->keen_count++ : i;
        interests[i] = interests[place];
        interests[place] = interest;
    }
}

/* The interest that has the most to gain. */
static inline const berthi_interest *berthi_scatter_chief(const berthi_scatterer *scatterer)
{
    const berthi_interest *chief = scatterer->interests;
    for (uint32_t i = 1; i < scatterer->keen_count; i++) {
        const berthi_interest *interest = &scatterer->interests[i];
        if (interest->seating->worth * interest->cost > chief->seating->worth * chief->cost)
            chief = interest;
    }
    return chief;
}

/* Among equal gains, even out the stored bytes. */
static inline bool berthi_proposal_beats(const berthi_mover *mover, berthi_proposal one,
                                         berthi_proposal other)
{
    if (one.gain != other.gain || other.to == BERTH_NONE)
        return one.gain > other.gain;
    return mover->stored[one.to] + mover->stored[mover->holder[other.replica]] <
           mover->stored[other.to] + mover->stored[mover->holder[one.replica]];
}

/* What a new replica of the block in hand gains, whichever old one goes. Only a pattern that sat on
 * that one can lose, and scatterer->loss says how much. */
static inline double berthi_scatter_weigh(berthi_scatterer *scatterer, uint32_t block, uint32_t to)
{
    const berthi_mover *mover = &scatterer->mover;
    uint32_t first = mover->layout.replica_start[block],
             end = mover->layout.replica_start[block + 1];
    double gain = 0, *loss = scatterer->loss;
    for (uint32_t r = first; r < end; r++)
        loss[mover->holder[r]] = 0;
    for (uint32_t i = 0; i < scatterer->keen_count; i++) {
        const berthi_interest *interest = &scatterer->interests[i];
        uint32_t there = berthi_next_cost(&scatterer->seats, interest->seating, to);
        double kept = there < interest->cost ? there : interest->cost;
        double ousted = there < interest->refuge_cost ? there : interest->refuge_cost;
        gain += interest->seating->worth * (interest->cost - kept);
        if (interest->node != BERTH_NONE)
            loss[interest->node] += interest->seating->worth * (ousted - kept);
    }
    return gain;
}

static inline void berthi_scatter_try(berthi_scatterer *scatterer, uint32_t block, uint32_t to,
                                      berthi_proposal *best)
{
    const berthi_mover *mover = &scatterer->mover;
    const uint32_t *start = &mover->layout.replica_start[block];
    double gain = berthi_scatter_weigh(scatterer, block, to);
    for (uint32_t r = start[0]; r < start[1]; r++) {
        berthi_proposal proposal = {r, to, gain - scatterer->loss[mover->holder[r]]};
        if (berthi_proposal_beats(mover, proposal, *best) &&
            berthi_mover_keeps_racks(mover, block, r, to))
            *best = proposal;
    }
}

/* The best move to the next few nodes that are short of their share of the chief pattern. A block
 * with many interests gets fewer tries, since each takes longer. */
static inline berthi_proposal berthi_scatter_propose(berthi_scatterer *scatterer, uint32_t block)
{
    berthi_scatter_take(scatterer, block);
    const berthi_interest *chief = berthi_scatter_chief(scatterer);
    uint32_t nodes = scatterer->mover.layout.node_count, choice[24], count = 0;
    uint32_t most = 8 + 16 * 64 / (64 + scatterer->interest_count); /* 8 to 23 */
    for (uint32_t step = 0; step < nodes && count < most; step++) {
        uint32_t to = scatterer->cursor;
        scatterer->cursor = to + 1 < nodes ? to + 1 : 0;
        if (berthi_node_worker_count(&scatterer->seats.by_node, to) &&
            berthi_next_cost(&scatterer->seats, chief->seating, to) == 0 &&
            berthi_mover_may_take(&scatterer->mover, to, block))
            choice[count++] = to;
    }
    for (uint32_t i = 0; i < scatterer->keen_count; i++)
        for (uint32_t c = 0; c < count; c++)
            berthi_load_prefetch(&scatterer->interests[i].seating->loads, choice[c]);
    berthi_proposal best = {BERTH_NONE, BERTH_NONE, 1e-12}; /* less is rounding in the sum */
    for (uint32_t c = 0; c < count; c++)
        berthi_scatter_try(scatterer, block, choice[c], &best);
    return best;
}

static inline void berthi_scatter_accept(berthi_scatterer *scatterer, uint32_t block,
                                         berthi_proposal proposal)
{
    uint32_t from = scatterer->mover.holder[proposal.replica];
    for (uint32_t i = 0; i < scatterer->interest_count; i++) {
        const berthi_interest *interest = &scatterer->interests[i];
        bool ousted = interest->node == from;
        uint32_t seat = ousted ? interest->refuge : interest->node;
        if (berthi_next_cost(&scatterer->seats, interest->seating, proposal.to) <
            (ousted ? interest->refuge_cost : interest->cost))
            seat = proposal.to;
        berthi_seat_change(&scatterer->seats, interest->seating, interest->seat, seat);
    }
    berthi_mover_move(&scatterer->mover, block, proposal.replica, proposal.to);
}

#endif
