/* Internal: spread whole items over the bins of their holders, so that the last bin ends soonest.
 *
 * For equal items and bins this is a semi-matching (Harvey, Ladner, Lovasz and Tamir,
 * Semi-matchings for Bipartite Graphs and Load Balancing, 2006). Each item first moves to its best
 * bin for as long as that helps; then ejection chains lower the peak, by bisection.
 */
#ifndef BERTH_DETAIL_BALANCED_LEVEL_H
#define BERTH_DETAIL_BALANCED_LEVEL_H

#include "../match/chains.h"
#include "cluster.h"

/* A bin ends at start + pace * load. */
typedef struct berthi_level {
    const berth_layout *items; /* largest first, none empty */
    const berthi_workers_by_node *by_node;
    const double *start, *pace;
    double *end;
    uint32_t *bin_of_item; /* BERTH_NONE for an item whose holders have no bins */
    uint32_t *kept;        /* the best such array so far */
    uint32_t *overfull;    /* a ring of bins */
    double *weight;        /* by bin */
    uint8_t *band;         /* by holder: how late its earliest bin ends */
} berthi_level;

/* Of many workers only a few are tried, in turn. */
enum { BERTHI_WORKER_SAMPLE = 8 };

static inline uint32_t berthi_node_workers_sample(const berthi_workers_by_node *by_node,
                                                  uint32_t node, uint32_t turn, uint32_t index)
{
    uint32_t size = berthi_node_worker_count(by_node, node);
    if (size > BERTHI_WORKER_SAMPLE)
        index = (uint32_t)((berthi_mix(turn) + index) % size);
    return berthi_node_worker(by_node, node, index);
}

/* The worker of a node that ends first, or nearly; BERTH_NONE if it has none. */
static inline uint32_t berthi_node_workers_earliest(const berthi_workers_by_node *by_node,
                                                    uint32_t node, const double *end, uint32_t turn)
{
    uint32_t size = berthi_node_worker_count(by_node, node), best = BERTH_NONE;
    for (uint32_t i = 0; i < size && i < BERTHI_WORKER_SAMPLE; i++) {
        uint32_t member = berthi_node_workers_sample(by_node, node, turn, i);
        best = best == BERTH_NONE || end[member] < end[best] ? member : best;
    }
    return best;
}

/* Prefetch one of the three links from a node to its workers' ends. */
BERTHI_PREFETCHER berthi_prefetch_node_workers(const berthi_workers_by_node *by_node, uint32_t node,
                                               const double *end, int link)
{
    if (link == 0 && by_node->node)
        BERTHI_PREFETCH(&by_node->start[node]);
    else if (link == 1 && by_node->node)
        BERTHI_PREFETCH(&by_node->worker[by_node->start[node]]);
    else if (link == 2 && berthi_node_worker_count(by_node, node) > 0)
        BERTHI_PREFETCH(&end[berthi_node_worker(by_node, node, 0)]);
}

BERTHI_PREFETCHER berthi_prefetch_item(const berthi_level *level, uint32_t item, int link)
{
    const berth_layout *items = level->items;
    for (uint32_t r = items->replica_start[item]; r < items->replica_start[item + 1]; r++) {
        berthi_prefetch_node_workers(level->by_node, items->replica_node[r], level->end, link);
        if (link == 2)
            berthi_prefetch_node_workers(level->by_node, items->replica_node[r], level->pace, link);
    }
}

/* Move each item to the bin where it ends soonest. Gives the number that moved. */
static inline uint32_t berthi_level_sweep(berthi_level *level, uint32_t round)
{
    const berth_layout *items = level->items;
    uint32_t moved = 0;
    bool prefetches = level->by_node->worker_count > BERTHI_CACHED_LOADS;
    for (uint32_t item = 0; item < items->block_count; item++) {
        if (prefetches && items->block_count - item > 8) {
            berthi_prefetch_item(level, item + 8, 1);
            berthi_prefetch_item(level, item + 4, 2);
        }
        double size = (double)items->block_bytes[item];
        uint32_t old = level->bin_of_item[item], best = old;
        double soonest = old == BERTH_NONE ? INFINITY : level->end[old] * (1 - 1e-9);
        for (uint32_t r = items->replica_start[item]; r < items->replica_start[item + 1]; r++) {
            uint32_t bin = berthi_node_workers_earliest(level->by_node, items->replica_node[r],
                                                        level->end, item + round);
            double end = bin == BERTH_NONE ? INFINITY : level->end[bin] + size * level->pace[bin];
            best = end < soonest ? bin : best;
            soonest = berthi_lesser(end, soonest);
        }
        if (best == old)
            continue;
        if (old != BERTH_NONE)
            level->end[old] -= size * level->pace[old];
        level->end[best] = soonest;
        level->bin_of_item[item] = best;
        moved++;
    }
    return moved;
}

static inline double berthi_level_peak(const berthi_level *level, const berthi_bins *bins)
{
    double peak = 0;
    for (uint32_t bin = 0; bin < level->by_node->worker_count; bin++)
        if (bins->bin[bin].load > 0)
            peak = berthi_greater(peak, level->start[bin] +
                                            level->pace[bin] * (double)bins->bin[bin].load);
    return peak;
}

static inline void berthi_level_limit(const berthi_level *level, berthi_bins *bins, double deadline)
{
    for (uint32_t bin = 0; bin < level->by_node->worker_count; bin++) {
        double limit = berthi_greater(0, (deadline - level->start[bin]) / level->pace[bin]);
        berthi_bins_set_limit(bins, bin, (uint64_t)berthi_lesser(limit, (double)BERTH_MAX_BYTES));
    }
}

static inline uint32_t berthi_level_overfull(const berthi_bins *bins)
{
    uint32_t count = 0;
    for (uint32_t bin = 0; bin < bins->by_node->worker_count; bin++)
        count += bins->bin[bin].room < 0;
    return count;
}

/* Try to end every bin by the deadline. A failure leaves no bin later than the peak was. */
static inline bool berthi_level_meet(const berthi_level *level, berthi_chains *chains,
                                     double deadline)
{
    const berthi_bins *bins = chains->bins;
    berthi_level_limit(level, chains->bins, deadline);
    /* Chains get longer as room runs out. So of many bins, the first few show whether the budget
     * can last. */
    uint32_t left = berthi_level_overfull(bins);
    double share = left < 256 ? 0 : 0.95 * (double)chains->budget / left;
    /* No chain passes through a bin that is too full, so one that is stuck may get through later.
     */
    for (;;) {
        uint32_t shed = 0, stuck = 0;
        for (uint32_t bin = 0; bin < level->by_node->worker_count && chains->budget > 0; bin++) {
            if (bins->bin[bin].room >= 0)
                continue;
            while (bins->bin[bin].room < 0 && berthi_chain_shed(chains, bin, 0, BERTHI_CHAIN_MOVES))
                shed++;
            stuck += bins->bin[bin].room < 0;
            left -= bins->bin[bin].room >= 0;
            if ((double)chains->budget < share * left)
                return false;
        }
        if (chains->budget <= 0 || stuck == 0 || shed == 0)
            return chains->budget > 0 && stuck == 0;
    }
}

/* No packing ends before the bins could if they shared their load freely, or before the largest
 * item does in the fastest. */
static inline double berthi_level_floor(const berthi_level *level, const berthi_bins *bins)
{
    double load = 0, rate = 0, pace = INFINITY;
    for (uint32_t bin = 0; bin < level->by_node->worker_count; bin++) {
        load += (double)bins->bin[bin].load;
        rate += 1 / level->pace[bin];
        pace = berthi_lesser(pace, level->pace[bin]);
    }
    if (load == 0)
        return 0;
    uint32_t largest = 0;
    while (level->bin_of_item[largest] == BERTH_NONE)
        largest++;
    return berthi_greater(load / rate, (double)level->items->block_bytes[largest] * pace);
}

enum { BERTHI_LEVEL_BANDS = 256 };

static inline uint32_t berthi_level_band(double end, double peak)
{
    return (uint32_t)(berthi_lesser(berthi_greater(end / peak, 0), 1) * (BERTHI_LEVEL_BANDS - 1));
}

/* A floor by Hall's theorem: the bins that now end after some time must take the items that have no
 * other. After the sweeps it is close, which spares the chains from deadlines that cannot be met.
 */
static inline double berthi_level_hall_floor(const berthi_level *level, double peak)
{
    const berth_layout *items = level->items;
    const berthi_workers_by_node *by_node = level->by_node;
    double confined[BERTHI_LEVEL_BANDS], rate[BERTHI_LEVEL_BANDS], floor = 0;
    BERTHI_ZERO(confined);
    BERTHI_ZERO(rate);
    memset(level->band, BERTHI_LEVEL_BANDS - 1, items->node_count);
    for (uint32_t bin = 0; bin < by_node->worker_count; bin++) {
        uint8_t *band = &level->band[berthi_worker_node(by_node, bin)],
                own = (uint8_t)berthi_level_band(level->end[bin], peak);
        *band = own < *band ? own : *band;
    }
    for (uint32_t bin = 0; bin < by_node->worker_count; bin++)
        rate[level->band[berthi_worker_node(by_node, bin)]] += 1 / level->pace[bin];
    for (uint32_t item = 0; item < items->block_count; item++) {
        uint8_t least = BERTHI_LEVEL_BANDS - 1;
        for (uint32_t r = items->replica_start[item]; r < items->replica_start[item + 1]; r++)
            least = level->band[items->replica_node[r]] < least
                        ? level->band[items->replica_node[r]]
                        : least;
        confined[least] +=
            level->bin_of_item[item] == BERTH_NONE ? 0 : (double)items->block_bytes[item];
    }
    double load = 0, all = 0;
    for (uint32_t band = BERTHI_LEVEL_BANDS; band-- > 0;) {
        load += confined[band];
        all += rate[band];
        floor = berthi_greater(floor, load > 0 ? load / all : 0);
    }
    return floor;
}

/* What a bin's overflow would cost if it had this much room. That it overflows at all counts for
 * more than by how much. */
static inline double berthi_level_fine(const berthi_level *level, uint32_t bin, int64_t room)
{
    return room < 0
               ? (-(double)room + 3 * (double)level->items->block_bytes[0]) * level->weight[bin]
               : 0;
}

/* A move out of bin that as a rule lowers the fines; its block may be BERTH_NONE. */
static inline berthi_chain_move berthi_level_relief(const berthi_level *level,
                                                    berthi_chains *chains, uint32_t bin)
{
    const berth_layout *items = level->items;
    const berthi_bins *bins = chains->bins;
    berthi_chain_move best;
    BERTHI_ZERO(best);
    best.block = BERTH_NONE;
    double most = 0;
    uint32_t turn = (uint32_t)chains->budget;
    for (uint32_t item = bins->bin[bin].first; item != BERTH_NONE; item = bins->link[item].next) {
        int64_t size = (int64_t)items->block_bytes[item], room = bins->bin[bin].room;
        double saved =
            berthi_level_fine(level, bin, room) - berthi_level_fine(level, bin, room + size);
        for (uint32_t r = items->replica_start[item]; r < items->replica_start[item + 1]; r++) {
            uint32_t node = items->replica_node[r],
                     workers = berthi_node_worker_count(level->by_node, node);
            for (uint32_t i = 0; i < workers && i < BERTHI_WORKER_SAMPLE; i++, chains->budget--) {
                uint32_t to = berthi_node_workers_sample(level->by_node, node, turn, i);
                double gain = saved + berthi_level_fine(level, to, bins->bin[to].room) -
                              berthi_level_fine(level, to, bins->bin[to].room - size);
                /* Any gain will do, and rarely none: always taking the greatest leads in circles.
                 */
                uint64_t draw = berthi_mix(++chains->draws);
                double luck = gain > 0 ? (double)(draw >> 40) + 2 : draw % 128 == 0;
                if (to != bin && luck > most) {
                    most = luck;
                    best.block = item;
                    best.bin = to;
                }
            }
        }
    }
    return best;
}

/* A chain ejects one item from each bin, which is too few where a bin holds two or three. Here bins
 * may overflow on the way, and one that stays so is fined ever more (Morris, The Breakout Method
 * for Escaping from Local Minima, 1993). */
static inline bool berthi_level_break_out(berthi_level *level, berthi_chains *chains,
                                          double deadline)
{
    berthi_bins *bins = chains->bins;
    uint32_t count = level->by_node->worker_count, first = 0, waiting = 0;
    berthi_level_limit(level, bins, deadline);
    for (uint32_t bin = 0; bin < count; bin++)
        if (bins->bin[bin].room < 0)
            level->overfull[waiting++] = bin;
    for (chains->budget -= count; waiting > 0 && chains->budget-- > 0; waiting--) {
        uint32_t bin = level->overfull[first];
        first = (first + 1) % count;
        berthi_chain_move move = berthi_level_relief(level, chains, bin);
        if (move.block == BERTH_NONE) {
            level->weight[bin]++;
        } else {
            bool fitted = bins->bin[move.bin].room >= 0;
            berthi_bins_move(bins, move.block, move.bin);
            if (fitted && bins->bin[move.bin].room < 0)
                level->overfull[((size_t)first + waiting++ - 1) % count] = move.bin;
        }
        if (bins->bin[bin].room < 0)
            level->overfull[((size_t)first + waiting++ - 1) % count] = bin;
    }
    return waiting == 0;
}

static inline void berthi_level_squeeze(berthi_level *level, berthi_chains *chains, double floor)
{
    size_t size = level->items->block_count * sizeof *level->kept;
    for (uint32_t bin = 0; bin < level->by_node->worker_count; bin++)
        level->weight[bin] = 1;
    chains->budget = 64 * (int64_t)level->items->block_count + 40000;
    double peak = berthi_level_peak(level, chains->bins);
    memcpy(level->kept, level->bin_of_item, size);
    while (peak > floor * 1.01 && berthi_level_break_out(level, chains, peak * 0.993)) {
        peak = berthi_level_peak(level, chains->bins);
        memcpy(level->kept, level->bin_of_item, size);
    }
    memcpy(level->bin_of_item, level->kept, size);
}

static inline void berthi_level_solve(berthi_level *level, berthi_chains *chains)
{
    uint32_t count = level->items->block_count;
    memset(level->bin_of_item, 0xff, count * sizeof *level->bin_of_item);
    memcpy(level->end, level->start, level->by_node->worker_count * sizeof *level->end);
    for (uint32_t round = 0; round < 8; round++)
        if (berthi_level_sweep(level, round) <= count / 256)
            break;
    berthi_bins_adopt(chains->bins, level->bin_of_item);
    double high = berthi_level_peak(level, chains->bins);
    double least = berthi_level_floor(level, chains->bins);
    /* With few items a failed round is cheap, and evens out the bins below the peak. */
    if (count > 2048 && high > least * 1.005)
        least = berthi_greater(least, berthi_level_hall_floor(level, high));
    double low = berthi_greater(least, high / 4) * 0.995;
    for (int round = 0; round < 12 && high > low * 1.01; round++) {
        double deadline = (low + high) / 2;
        chains->budget = 8 * (int64_t)count + 20000;
        if (!berthi_level_meet(level, chains, deadline))
            low = deadline;
        high = berthi_level_peak(level, chains->bins);
    }
    const uint64_t *size = level->items->block_bytes;
    if (count / 8 < level->by_node->worker_count && size[0] != size[count - 1])
        berthi_level_squeeze(level, chains, least);
}

#endif
