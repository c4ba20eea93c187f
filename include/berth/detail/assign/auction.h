/* Internal: the most local bytes by an auction with scaling (Bertsekas and Castanon, The Auction
 * Algorithm for the Transportation Problem, 1989).
 *
 * A task bids for the node where it is worth most, as much as leaves it a step worse off than at
 * its second choice. A full node gives up any bid that is within a step of its price, and when none
 * is left the price rises to the lowest bid. The result is exact when two things hold:
 *
 * - The step is 1. Bytes are multiplied by more than the number of nodes, and a cycle of moves
 *   leaves each node once, so no cycle gains a whole byte.
 * - Every node with a price is full. Bids only raise prices, so each round starts a margin below
 *   the last round's. A round that leaves a priced node with room began too high, and is run again
 *   with a wider margin. That ends at the latest when all prices start at 0.
 */
#ifndef BERTH_DETAIL_ASSIGN_AUCTION_H
#define BERTH_DETAIL_ASSIGN_AUCTION_H

#include "certificate.h"

/* What each round divides the step by, and the first margin in steps. Found by trial. */
enum { BERTHI_AUCTION_SHRINK = 4, BERTHI_AUCTION_MARGIN = 8 };

enum { BERTHI_PROOF_PASSES = 4 }; /* over the tasks; about what a round takes */

typedef struct berthi_auction {
    const berthi_transportation *problem;
    berthi_lot *lot;   /* the keys are bids */
    int64_t *price;    /* by node */
    uint32_t *cheap;   /* by full node: the seat that the next bidder gets */
    uint32_t *bidders; /* the tasks that have no node */
    int64_t highest;   /* the most that a task is worth on a node */
    berthi_certificate proof;
} berthi_auction;

/* Usable unless scratch->failed. */
static inline berthi_auction
berthi_auction_make(berthi_scratch *scratch, const berthi_transportation *problem, berthi_lot *lot)
{
    berthi_auction auction;
    BERTHI_ZERO(auction);
    auction.problem = problem;
    auction.lot = lot;
    auction.price = BERTHI_TAKE(scratch, int64_t, problem->node_count);
    auction.cheap = BERTHI_TAKE(scratch, uint32_t, problem->node_count);
    auction.bidders = BERTHI_TAKE(scratch, uint32_t, problem->task_count);
    auction.proof = berthi_certificate_make(scratch, problem, lot);
    return auction;
}

/* The greatest common divisor. */
static inline int64_t berthi_auction_divisor(int64_t a, int64_t b)
{
    while (b != 0) {
        int64_t rest = a % b;
        a = b;
        b = rest;
    }
    return a;
}

/* Multiply the problem's bytes, in place, into worths. False, and no change, if they would not fit
 * in 62 bits. */
static inline bool berthi_auction_scale(berthi_auction *auction)
{
    const berthi_transportation *problem = auction->problem;
    size_t pairs = problem->start[problem->task_count];
    int64_t unit = 0, most = 0, scale = (int64_t)problem->node_count + 1;
    for (size_t pair = 0; pair < pairs; pair++) {
        unit = unit == 1 ? 1 : berthi_auction_divisor(problem->bytes[pair], unit);
        most = problem->bytes[pair] > most ? problem->bytes[pair] : most;
    }
    if (unit == 0 || most / unit > (int64_t)BERTH_MAX_BYTES / scale)
        return false;
    for (size_t pair = 0; pair < pairs; pair++)
        problem->bytes[pair] =
            (unit == 1 ? problem->bytes[pair] : problem->bytes[pair] / unit) * scale;
    auction->highest = most / unit * scale;
    return true;
}

/* Find a full node's next cheap seat from `at` on, raising the price if there is none. */
static inline void berthi_auction_advance(berthi_auction *auction, uint32_t node, uint32_t at,
                                          int64_t step)
{
    const berthi_lot lot = auction->lot[node];
    int64_t price = auction->price[node];
    while (at < lot.count && lot.held[at].key - price >= step)
        at++;
    if (at == lot.count) {
        price = INT64_MAX;
        for (at = 0; at < lot.count; at++)
            price = lot.held[at].key < price ? lot.held[at].key : price;
        for (at = 0; lot.held[at].key - price >= step;)
            at++;
        auction->price[node] = price;
    }
    auction->cheap[node] = at;
}

/* Let a task bid, unless no node is worth its price. Gives the task that it ousts, if any. */
static inline uint32_t berthi_auction_bid(berthi_auction *auction, uint32_t task, int64_t step)
{
    const berthi_transportation *problem = auction->problem;
    int64_t best = 0, second = 0;
    uint32_t node = BERTH_NONE;
    for (size_t pair = problem->start[task]; pair < problem->start[task + 1]; pair++) {
        int64_t worth = problem->bytes[pair] - auction->price[problem->node[pair]];
        int64_t lesser = worth < best ? worth : best;
        second = lesser > second ? lesser : second;
        node = worth > best ? problem->node[pair] : node;
        best = worth > best ? worth : best;
    }
    if (node == BERTH_NONE)
        return BERTH_NONE;
    berthi_lot *lot = &auction->lot[node];
    berthi_offer bid = {auction->price[node] + (best - second) + step, task};
    bool full = lot->count == lot->capacity;
    uint32_t at = full ? auction->cheap[node] : lot->count++;
    uint32_t ousted = full ? lot->held[at].id : BERTH_NONE;
    lot->held[at] = bid;
    if (lot->count == lot->capacity)
        berthi_auction_advance(auction, node, at + 1, step);
    return ousted;
}

/* Let the first count bidders bid. Those whom they oust take their place; gives how many. */
static inline uint32_t berthi_auction_call(berthi_auction *auction, uint32_t count, int64_t step)
{
    uint32_t *bidders = auction->bidders, ousted = 0;
    for (uint32_t at = 0; at < count; at++) {
        if (count - at > 16) {
            BERTHI_PREFETCH(&auction->problem->start[bidders[at + 16]]);
            berthi_prefetch_pairs(auction->problem, bidders[at + 8]);
        }
        uint32_t task = bidders[ousted] = berthi_auction_bid(auction, bidders[at], step);
        ousted += task != BERTH_NONE;
        /* Too few are left to look ahead among them. */
        if (count <= 16 && task != BERTH_NONE)
            berthi_prefetch_pairs(auction->problem, task);
    }
    return ousted;
}

static inline void berthi_auction_lower(berthi_auction *auction, int64_t margin)
{
    for (uint32_t node = 0; node < auction->problem->node_count; node++)
        auction->price[node] = auction->price[node] > margin ? auction->price[node] - margin : 0;
}

/* Sell all places anew. False, with the work unfinished, if that takes more bids than `budget`. */
static inline bool berthi_auction_round(berthi_auction *auction, int64_t step, uint64_t budget)
{
    const berthi_transportation *problem = auction->problem;
    for (uint32_t node = 0; node < problem->node_count; node++)
        auction->lot[node].count = 0;
    for (uint32_t task = 0; task < problem->task_count; task++)
        auction->bidders[task] = task;
    for (uint32_t count = problem->task_count; count > 0;) {
        if (count > budget)
            return false;
        budget -= count;
        count = berthi_auction_call(auction, count, step);
    }
    return true;
}

static inline bool berthi_auction_sold_out(const berthi_auction *auction)
{
    for (uint32_t node = 0; node < auction->problem->node_count; node++)
        if (auction->price[node] > 0 && auction->lot[node].count < auction->lot[node].capacity)
            return false;
    return true;
}

/* The product, or INT64_MAX if that is less. */
static inline int64_t berthi_auction_times(int64_t a, int64_t b)
{
    return a < INT64_MAX / b ? a * b : INT64_MAX;
}

/* Fill the nodes' lists, unless a round takes more bids than `budget`. Needs berthi_auction_scale
 * to have succeeded. */
static inline bool berthi_auction_solve(berthi_auction *auction, uint64_t budget)
{
    memset(auction->price, 0, auction->problem->node_count * sizeof *auction->price);
    int64_t steps = BERTHI_AUCTION_MARGIN; /* what one round needed, the next is likely to */
    for (int64_t step = auction->highest; step > 1;) {
        bool may_be_best = step < auction->highest / auction->problem->task_count;
        step = (step - 1) / BERTHI_AUCTION_SHRINK + 1;
        berthi_auction_lower(auction, berthi_auction_times(steps, step));
        if (may_be_best &&
            berthi_certificate_find(&auction->proof, auction->price,
                                    BERTHI_PROOF_PASSES * (uint64_t)auction->problem->task_count))
            return true;
        for (;;) {
            if (!berthi_auction_round(auction, step, budget))
                return false;
            if (berthi_auction_sold_out(auction))
                break;
            steps = berthi_auction_times(steps, 2);
            berthi_auction_lower(auction, berthi_auction_times(steps, step));
        }
    }
    return true;
}

#endif
