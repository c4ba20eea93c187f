/* Internal: draws a task from a list with a chance in proportion to its worth, by rejection.
 *
 * Nodes of like load share a tier, and a long list is sorted by its witnesses' tiers. A trial picks
 * a tier by its entries times its cap, then one of those entries, and keeps it with the chance
 * worth / cap. That is exact however old the tiers are, so they are renewed only once rejections
 * have cost as much as renewing does. A tier is kept shuffled, so that its last entry is a random
 * one and memory is read in order. Nobody's list has all the tasks. */
#ifndef BERTH_DETAIL_LOTTERY_H
#define BERTH_DETAIL_LOTTERY_H

#include "../rng.h"
#include "rivals.h"

/* Loads double from tier to tier. The last tier is nobody's, of infinite worth. */
enum { BERTHI_TIERS = 14, BERTHI_TOP_TIER = BERTHI_TIERS - 1, BERTHI_LOTTERY_SHORT = 16 };

typedef struct berthi_drum {
    uint64_t era; /* when the list was sorted */
    uint32_t end[BERTHI_TIERS];
} berthi_drum;

typedef struct berthi_lottery {
    berthi_rivals *rivals;
    berth_rng rng;
    berthi_drum *drum;        /* by node, and for nobody */
    uint8_t *tier;            /* likewise */
    double cap[BERTHI_TIERS]; /* no present node of the tier has a greater load */
    uint64_t era, rejections;
    uint32_t draws; /* since the caps were exact */
    bool tiered, all_listed;
} berthi_lottery;

/* Needs rivals with a spare entry for each task. Usable unless pool->memory.failed. */
static inline berthi_lottery berthi_lottery_make(berthi_pool *pool, berthi_rivals *rivals,
                                                 uint64_t seed)
{
    berthi_lottery lottery;
    BERTHI_ZERO(lottery);
    lottery.rivals = rivals;
    lottery.rng = berth_rng_seed(seed);
    lottery.drum = BERTHI_TAKE_ZEROED(&pool->memory, berthi_drum, (size_t)rivals->nobody + 1);
    lottery.tier = BERTHI_TAKE_ZEROED(&pool->memory, uint8_t, (size_t)rivals->nobody + 1);
    lottery.era = 1;
    return lottery;
}

/* The node's load may have risen. */
static inline void berthi_lottery_cover(berthi_lottery *lottery, uint32_t node)
{
    double load = lottery->rivals->load[node], *cap = &lottery->cap[lottery->tier[node]];
    *cap = load > *cap && !isinf(load) ? load : *cap;
}

static inline void berthi_lottery_tighten(berthi_lottery *lottery)
{
    BERTHI_ZERO(lottery->cap);
    for (uint32_t node = 0; node < lottery->rivals->nobody; node++)
        berthi_lottery_cover(lottery, node);
    lottery->draws = 0;
}

/* Have the tiers renewed, and the lists sorted, when they are next needed. */
static inline void berthi_lottery_expire(berthi_lottery *lottery)
{
    lottery->era++;
    lottery->tiered = false;
    lottery->rejections = 0;
}

/* The lowest tier ends at a twelfth of the mean, so that level loads lie well inside one tier. */
static inline void berthi_lottery_make_tiers(berthi_lottery *lottery)
{
    const berthi_rivals *rivals = lottery->rivals;
    double total = 0;
    for (uint32_t node = 0; node < rivals->nobody; node++)
        total += isinf(rivals->load[node]) ? 0 : rivals->load[node];
    for (uint32_t node = 0; node < rivals->nobody; node++) {
        uint8_t tier = 0;
        for (double limit = total / rivals->nobody / 12;
             tier < BERTHI_TOP_TIER - 1 && rivals->load[node] > limit; tier++)
            limit *= 2;
        lottery->tier[node] = tier;
    }
    lottery->tier[rivals->nobody] = BERTHI_TOP_TIER;
    lottery->tiered = true;
    berthi_lottery_tighten(lottery);
}

/* Swap the entry at `at` with any from `start` up to itself, as Fisher and Yates do. */
static inline void berthi_lottery_mix(berthi_lottery *lottery, uint32_t start, uint32_t at)
{
    berthi_entry *entry = lottery->rivals->entry, held = entry[at];
    uint32_t other = start + berth_rng_below(&lottery->rng, at - start + 1);
    entry[at] = entry[other];
    entry[other] = held;
}

static inline void berthi_lottery_sort(berthi_lottery *lottery, uint32_t node)
{
    berthi_drum *drum = &lottery->drum[node];
    berthi_rivals_sort(lottery->rivals, node, lottery->tier, drum->end, BERTHI_TIERS);
    uint32_t start = lottery->rivals->holders.run[node];
    for (uint32_t tier = 0; tier < BERTHI_TIERS; start = drum->end[tier++])
        for (uint32_t at = start + 1; at < drum->end[tier]; at++)
            berthi_lottery_mix(lottery, start, at);
    drum->era = lottery->era;
}

/* Add to a list, unless the slot is there. Each higher tier moves its first entry to its end. */
static inline void berthi_lottery_add(berthi_lottery *lottery, uint32_t node, uint32_t task,
                                      uint32_t slot)
{
    berthi_rivals *rivals = lottery->rivals;
    if (!berthi_bits_set(rivals->listed, slot))
        return;
    berthi_entry entry =
        berthi_rivals_entry(rivals, task, node == rivals->nobody ? BERTH_NONE : slot);
    entry.slot = slot;
    berthi_drum *drum = &lottery->drum[node];
    uint32_t hole = rivals->end[node]++;
    rivals->entry[hole] = entry;
    if (drum->era != lottery->era)
        return;
    uint32_t own = lottery->tier[berthi_entry_witness(rivals, entry, node)];
    for (uint32_t tier = BERTHI_TOP_TIER; tier > own; tier--) {
        rivals->entry[hole] = rivals->entry[drum->end[tier - 1]];
        hole = drum->end[tier - 1];
        drum->end[tier]++;
    }
    drum->end[own]++;
    rivals->entry[hole] = entry;
    berthi_lottery_mix(lottery, own ? drum->end[own - 1] : rivals->holders.run[node], hole);
}

static inline void berthi_lottery_add_to_all(berthi_lottery *lottery, uint32_t task)
{
    uint32_t nobody = lottery->rivals->nobody;
    if (lottery->all_listed)
        berthi_lottery_add(lottery, nobody, task, lottery->rivals->holders.run[nobody] + task);
}

/* Not until it is needed, which is often only for the last few tasks. */
static inline void berthi_lottery_list_all(berthi_lottery *lottery)
{
    berthi_rivals *rivals = lottery->rivals;
    lottery->all_listed = true;
    for (uint32_t task = 0; task < rivals->pool->tasks.count; task++) {
        berthi_bits_clear(rivals->listed, rivals->holders.run[rivals->nobody] + task);
        if (berthi_pool_waits(rivals->pool, task))
            berthi_lottery_add_to_all(lottery, task);
    }
}

static inline void berthi_lottery_drop(berthi_lottery *lottery, uint32_t node, uint32_t tier,
                                       uint32_t hole)
{
    berthi_rivals *rivals = lottery->rivals;
    berthi_bits_clear(rivals->listed, rivals->entry[hole].slot);
    for (uint32_t *end = lottery->drum[node].end; tier < BERTHI_TIERS; tier++) {
        if (--end[tier] > hole)
            rivals->entry[hole] = rivals->entry[end[tier]];
        hole = end[tier];
    }
    rivals->end[node]--;
}

/* The draw as the paper writes it. */
static inline berthi_entry berthi_lottery_scan(berthi_lottery *lottery, uint32_t node)
{
    berthi_rivals *rivals = lottery->rivals;
    berthi_rivals_sweep(rivals, node);
    lottery->drum[node].era = 0;
    const berthi_entry *entry = rivals->entry + rivals->holders.run[node];
    uint32_t count = rivals->end[node] - rivals->holders.run[node], alone = 0, at = 0;
    double total = 0;
    for (uint32_t i = 0; i < count; i++) {
        double worth = berthi_entry_worth(rivals, entry[i], node);
        total += worth;
        if (isinf(worth) && berth_rng_below(&lottery->rng, ++alone) == 0)
            at = i;
    }
    if (alone)
        return entry[at];
    double rest = berth_rng_unit(&lottery->rng) * total;
    for (; at + 1 < count; at++) {
        rest -= berthi_entry_worth(rivals, entry[at], node);
        if (rest < 0)
            break;
    }
    return entry[at];
}

/* A tier that has entries, with a chance in proportion to their number times its cap. */
static inline uint32_t berthi_lottery_tier(berthi_lottery *lottery, uint32_t start,
                                           const uint32_t *end)
{
    if (end[BERTHI_TOP_TIER] > end[BERTHI_TOP_TIER - 1])
        return BERTHI_TOP_TIER;
    double total = 0, up_to[BERTHI_TOP_TIER];
    for (uint32_t tier = 0; tier < BERTHI_TOP_TIER; start = end[tier++])
        up_to[tier] = total += (end[tier] - start) * lottery->cap[tier];
    double point = berth_rng_unit(&lottery->rng) * total;
    uint32_t chosen = 0;
    for (uint32_t tier = 0; tier < BERTHI_TOP_TIER; tier++)
        chosen += up_to[tier] <= point;
    return chosen;
}

/* False after as many rejections as the list has entries. */
static inline bool berthi_lottery_try(berthi_lottery *lottery, uint32_t node, berthi_entry *entry)
{
    berthi_rivals *rivals = lottery->rivals;
    const uint32_t *end = lottery->drum[node].end;
    uint32_t first = rivals->holders.run[node];
    for (uint32_t rejections = 0; rejections < rivals->end[node] - first;) {
        uint32_t tier = berthi_lottery_tier(lottery, first, end);
        uint32_t start = tier ? end[tier - 1] : first;
        if (start == end[tier]) /* every cap was 0 */
            return false;
        uint32_t at = end[tier] - 1;
        *entry = rivals->entry[at];
        if (node == rivals->nobody && at - start > 6)
            berthi_entries_expect(rivals, rivals->entry[at - 3], rivals->entry[at - 6]);
        bool waits = berthi_pool_waits(rivals->pool, entry->task);
        if (waits && berth_rng_unit(&lottery->rng) * lottery->cap[tier] >=
                         berthi_entry_worth(rivals, *entry, node)) {
            berthi_lottery_mix(lottery, start, at);
            rejections++;
            lottery->rejections++;
            continue;
        }
        berthi_lottery_drop(lottery, node, tier, at);
        if (waits)
            return true;
    }
    return false;
}

/* Start to fetch what a draw for `next` reads, and to learn that for `later`. */
static inline void berthi_lottery_expect(const berthi_lottery *lottery, uint32_t next,
                                         uint32_t later)
{
    const berthi_rivals *rivals = lottery->rivals;
    BERTHI_PREFETCH(lottery->drum + later);
    BERTHI_PREFETCH(lottery->drum + later + 1);
    for (uint32_t back = 1; back <= 9 && back <= rivals->end[next]; back += 4)
        BERTHI_PREFETCH(rivals->entry + rivals->end[next] - back);
}

/* Needs a waiting task in the list. */
static inline berthi_entry berthi_lottery_draw(berthi_lottery *lottery, uint32_t node)
{
    berthi_rivals *rivals = lottery->rivals;
    if (node == rivals->nobody && !lottery->all_listed)
        berthi_lottery_list_all(lottery);
    if (rivals->end[node] - rivals->holders.run[node] <= BERTHI_LOTTERY_SHORT)
        return berthi_lottery_scan(lottery, node);
    if (lottery->rejections > (uint64_t)rivals->pool->waiting + rivals->nobody)
        berthi_lottery_expire(lottery);
    if (!lottery->tiered)
        berthi_lottery_make_tiers(lottery);
    if (++lottery->draws > rivals->nobody)
        berthi_lottery_tighten(lottery);
    if (lottery->drum[node].era != lottery->era)
        berthi_lottery_sort(lottery, node);
    berthi_entry entry;
    return berthi_lottery_try(lottery, node, &entry) ? entry : berthi_lottery_scan(lottery, node);
}

#endif
