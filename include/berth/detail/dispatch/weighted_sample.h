/* Internal: draws a task from a list with a chance in proportion to its worth, by rejection.
 *
 * Nodes of like load share a tier, and a long list is sorted by its witnesses' tiers. A trial picks
 * a tier by its entries times its cap, then one of those entries, and keeps it with the chance
 * worth / cap. That is exact however old the tiers are, so they are renewed only once rejections
 * have cost as much as renewing does. A tier is kept shuffled, so that its last entry is a random
 * one and memory is read in order. Nobody's list has all the tasks. */
#ifndef BERTH_DETAIL_DISPATCH_WEIGHTED_SAMPLE_H
#define BERTH_DETAIL_DISPATCH_WEIGHTED_SAMPLE_H

#include "../../rng.h"
#include "holder_loads.h"

/* Loads double from tier to tier. The last tier is nobody's, of infinite worth. */
enum { BERTHI_TIERS = 14, BERTHI_TOP_TIER = BERTHI_TIERS - 1, BERTHI_WEIGHTED_SAMPLE_SHORT = 16 };

typedef struct berthi_tiers {
    uint64_t era; /* when the list was sorted */
    uint32_t end[BERTHI_TIERS];
} berthi_tiers;

typedef struct berthi_weighted_sample {
    berthi_holder_loads *holder_loads;
    berth_rng rng;
    berthi_tiers *tiers;      /* by node, and for nobody */
    uint8_t *tier;            /* likewise */
    double cap[BERTHI_TIERS]; /* no present node of the tier has a greater load */
    uint64_t era, rejections;
    uint32_t draws; /* since the caps were exact */
    bool tiered, all_listed;
} berthi_weighted_sample;

/* Needs rivals with a spare entry for each task. Usable unless pool->memory.failed. */
static inline berthi_weighted_sample
berthi_weighted_sample_make(berthi_pool *pool, berthi_holder_loads *holder_loads, uint64_t seed)
{
    berthi_weighted_sample sample;
    BERTHI_ZERO(sample);
    sample.holder_loads = holder_loads;
    sample.rng = berth_rng_seed(seed);
    sample.tiers =
        BERTHI_TAKE_ZEROED(&pool->memory, berthi_tiers, (size_t)holder_loads->nobody + 1);
    sample.tier = BERTHI_TAKE_ZEROED(&pool->memory, uint8_t, (size_t)holder_loads->nobody + 1);
    sample.era = 1;
    return sample;
}

/* The node's load may have risen. */
static inline void berthi_weighted_sample_cover(berthi_weighted_sample *sample, uint32_t node)
{
    double load = sample->holder_loads->load[node], *cap = &sample->cap[sample->tier[node]];
    *cap = load > *cap && !isinf(load) ? load : *cap;
}

static inline void berthi_weighted_sample_tighten(berthi_weighted_sample *sample)
{
    BERTHI_ZERO(sample->cap);
    for (uint32_t node = 0; node < sample->holder_loads->nobody; node++)
        berthi_weighted_sample_cover(sample, node);
    sample->draws = 0;
}

/* Have the tiers renewed, and the lists sorted, when they are next needed. */
static inline void berthi_weighted_sample_expire(berthi_weighted_sample *sample)
{
    sample->era++;
    sample->tiered = false;
    sample->rejections = 0;
}

/* The lowest tier ends at a twelfth of the mean, so that level loads lie well inside one tier. */
static inline void berthi_weighted_sample_make_tiers(berthi_weighted_sample *sample)
{
    const berthi_holder_loads *holder_loads = sample->holder_loads;
    double total = 0;
    for (uint32_t node = 0; node < holder_loads->nobody; node++)
        total += isinf(holder_loads->load[node]) ? 0 : holder_loads->load[node];
    for (uint32_t node = 0; node < holder_loads->nobody; node++) {
        uint8_t tier = 0;
        for (double limit = total / holder_loads->nobody / 12;
             tier < BERTHI_TOP_TIER - 1 && holder_loads->load[node] > limit; tier++)
            limit *= 2;
        sample->tier[node] = tier;
    }
    sample->tier[holder_loads->nobody] = BERTHI_TOP_TIER;
    sample->tiered = true;
    berthi_weighted_sample_tighten(sample);
}

/* Swap the entry at `at` with any from `start` up to itself, as Fisher and Yates do. */
static inline void berthi_weighted_sample_mix(berthi_weighted_sample *sample, uint32_t start,
                                              uint32_t at)
{
    berthi_entry *entry = sample->holder_loads->entry, held = entry[at];
    uint32_t other = start + berth_rng_below(&sample->rng, at - start + 1);
    entry[at] = entry[other];
    entry[other] = held;
}

static inline void berthi_weighted_sample_sort(berthi_weighted_sample *sample, uint32_t node)
{
    berthi_tiers *tiers = &sample->tiers[node];
    berthi_holder_loads_sort(sample->holder_loads, node, sample->tier, tiers->end, BERTHI_TIERS);
    uint32_t start = sample->holder_loads->holders.run[node];
    for (uint32_t tier = 0; tier < BERTHI_TIERS; start = tiers->end[tier++])
        for (uint32_t at = start + 1; at < tiers->end[tier]; at++)
            berthi_weighted_sample_mix(sample, start, at);
    tiers->era = sample->era;
}

/* Add to a list, unless the slot is there. Each higher tier moves its first entry to its end. */
static inline void berthi_weighted_sample_add(berthi_weighted_sample *sample, uint32_t node,
                                              uint32_t task, uint32_t slot)
{
    berthi_holder_loads *holder_loads = sample->holder_loads;
    if (!berthi_bits_set(holder_loads->listed, slot))
        return;
    berthi_entry entry = berthi_holder_loads_entry(
        holder_loads, task, node == holder_loads->nobody ? BERTH_NONE : slot);
    entry.slot = slot;
    berthi_tiers *tiers = &sample->tiers[node];
    uint32_t hole = holder_loads->end[node]++;
    holder_loads->entry[hole] = entry;
    if (tiers->era != sample->era)
        return;
    uint32_t own = sample->tier[berthi_entry_witness(holder_loads, entry, node)];
    for (uint32_t tier = BERTHI_TOP_TIER; tier > own; tier--) {
        holder_loads->entry[hole] = holder_loads->entry[tiers->end[tier - 1]];
        hole = tiers->end[tier - 1];
        tiers->end[tier]++;
    }
    tiers->end[own]++;
    holder_loads->entry[hole] = entry;
    berthi_weighted_sample_mix(sample, own ? tiers->end[own - 1] : holder_loads->holders.run[node],
                               hole);
}

static inline void berthi_weighted_sample_add_to_all(berthi_weighted_sample *sample, uint32_t task)
{
    uint32_t nobody = sample->holder_loads->nobody;
    if (sample->all_listed)
        berthi_weighted_sample_add(sample, nobody, task,
                                   sample->holder_loads->holders.run[nobody] + task);
}

/* Not until it is needed, which is often only for the last few tasks. */
static inline void berthi_weighted_sample_list_all(berthi_weighted_sample *sample)
{
    berthi_holder_loads *holder_loads = sample->holder_loads;
    sample->all_listed = true;
    for (uint32_t task = 0; task < holder_loads->pool->tasks.count; task++) {
        berthi_bits_clear(holder_loads->listed,
                          holder_loads->holders.run[holder_loads->nobody] + task);
        if (berthi_pool_waits(holder_loads->pool, task))
            berthi_weighted_sample_add_to_all(sample, task);
    }
}

static inline void berthi_weighted_sample_drop(berthi_weighted_sample *sample, uint32_t node,
                                               uint32_t tier, uint32_t hole)
{
    berthi_holder_loads *holder_loads = sample->holder_loads;
    berthi_bits_clear(holder_loads->listed, holder_loads->entry[hole].slot);
    for (uint32_t *end = sample->tiers[node].end; tier < BERTHI_TIERS; tier++) {
        if (--end[tier] > hole)
            holder_loads->entry[hole] = holder_loads->entry[end[tier]];
        hole = end[tier];
    }
    holder_loads->end[node]--;
}

/* The draw as the paper writes it. */
static inline berthi_entry berthi_weighted_sample_scan(berthi_weighted_sample *sample,
                                                       uint32_t node)
{
    berthi_holder_loads *holder_loads = sample->holder_loads;
    berthi_holder_loads_sweep(holder_loads, node);
    sample->tiers[node].era = 0;
    const berthi_entry *entry = holder_loads->entry + holder_loads->holders.run[node];
    uint32_t count = holder_loads->end[node] - holder_loads->holders.run[node], alone = 0, at = 0;
    double total = 0;
    for (uint32_t i = 0; i < count; i++) {
        double worth = berthi_entry_worth(holder_loads, entry[i], node);
        total += worth;
        if (isinf(worth) && berth_rng_below(&sample->rng, ++alone) == 0)
            at = i;
    }
    if (alone)
        return entry[at];
    double rest = berth_rng_unit(&sample->rng) * total;
    for (; at + 1 < count; at++) {
        rest -= berthi_entry_worth(holder_loads, entry[at], node);
        if (rest < 0)
            break;
    }
    return entry[at];
}

/* A tier that has entries, with a chance in proportion to their number times its cap. */
static inline uint32_t berthi_weighted_sample_tier(berthi_weighted_sample *sample, uint32_t start,
                                                   const uint32_t *end)
{
    if (end[BERTHI_TOP_TIER] > end[BERTHI_TOP_TIER - 1])
        return BERTHI_TOP_TIER;
    double total = 0, up_to[BERTHI_TOP_TIER];
    for (uint32_t tier = 0; tier < BERTHI_TOP_TIER; start = end[tier++])
        up_to[tier] = total += (end[tier] - start) * sample->cap[tier];
    double point = berth_rng_unit(&sample->rng) * total;
    uint32_t chosen = 0;
    for (uint32_t tier = 0; tier < BERTHI_TOP_TIER; tier++)
        chosen += up_to[tier] <= point;
    return chosen;
}

/* False after as many rejections as the list has entries. */
static inline bool berthi_weighted_sample_try(berthi_weighted_sample *sample, uint32_t node,
                                              berthi_entry *entry)
{
    berthi_holder_loads *holder_loads = sample->holder_loads;
    const uint32_t *end = sample->tiers[node].end;
    uint32_t first = holder_loads->holders.run[node];
    for (uint32_t rejections = 0; rejections < holder_loads->end[node] - first;) {
        uint32_t tier = berthi_weighted_sample_tier(sample, first, end);
        uint32_t start = tier ? end[tier - 1] : first;
        if (start == end[tier]) /* every cap was 0 */
            return false;
        uint32_t at = end[tier] - 1;
        *entry = holder_loads->entry[at];
        if (node == holder_loads->nobody && at - start > 6)
            berthi_entries_expect(holder_loads, holder_loads->entry[at - 3],
                                  holder_loads->entry[at - 6]);
        bool waits = berthi_pool_waits(holder_loads->pool, entry->task);
        if (waits && berth_rng_unit(&sample->rng) * sample->cap[tier] >=
                         berthi_entry_worth(holder_loads, *entry, node)) {
            berthi_weighted_sample_mix(sample, start, at);
            rejections++;
            sample->rejections++;
            continue;
        }
        berthi_weighted_sample_drop(sample, node, tier, at);
        if (waits)
            return true;
    }
    return false;
}

/* Start to fetch what a draw for `next` reads, and to learn that for `later`. */
static inline void berthi_weighted_sample_expect(const berthi_weighted_sample *sample,
                                                 uint32_t next, uint32_t later)
{
    const berthi_holder_loads *holder_loads = sample->holder_loads;
    BERTHI_PREFETCH(sample->tiers + later);
    BERTHI_PREFETCH(sample->tiers + later + 1);
    for (uint32_t back = 1; back <= 9 && back <= holder_loads->end[next]; back += 4)
        BERTHI_PREFETCH(holder_loads->entry + holder_loads->end[next] - back);
}

/* Needs a waiting task in the list. */
static inline berthi_entry berthi_weighted_sample_draw(berthi_weighted_sample *sample,
                                                       uint32_t node)
{
    berthi_holder_loads *holder_loads = sample->holder_loads;
    if (node == holder_loads->nobody && !sample->all_listed)
        berthi_weighted_sample_list_all(sample);
    if (holder_loads->end[node] - holder_loads->holders.run[node] <= BERTHI_WEIGHTED_SAMPLE_SHORT)
        return berthi_weighted_sample_scan(sample, node);
    if (sample->rejections > (uint64_t)holder_loads->pool->waiting + holder_loads->nobody)
        berthi_weighted_sample_expire(sample);
    if (!sample->tiered)
        berthi_weighted_sample_make_tiers(sample);
    if (++sample->draws > holder_loads->nobody)
        berthi_weighted_sample_tighten(sample);
    if (sample->tiers[node].era != sample->era)
        berthi_weighted_sample_sort(sample, node);
    berthi_entry entry;
    return berthi_weighted_sample_try(sample, node, &entry)
               ? entry
               : berthi_weighted_sample_scan(sample, node);
}

#endif
