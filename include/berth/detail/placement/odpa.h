/* Internal: ODPA, a group at a time. A group's blocks that share a column are alike, so the
 * sub-matrix has a line for each column and not for each block. */
#ifndef BERTH_DETAIL_PLACEMENT_ODPA_H
#define BERTH_DETAIL_PLACEMENT_ODPA_H

#include "../../history.h"
#include "pattern_loads.h"

/* Neighbours in a group that share a column. */
typedef struct berthi_odpa_run {
    uint32_t next, end; /* the blocks that are still to be placed */
    double sum;         /* of its weights over all nodes */
    float *weight;      /* by node: against all the blocks there */
} berthi_odpa_run;

typedef struct berthi_odpa {
    const berth_grouping *grouping;
    const uint32_t *blocks;
    uint32_t node_count;
    berthi_loads *loads; /* by pattern */
    berthi_odpa_run *runs;
    float *weights;
    uint32_t *place;
} berthi_odpa;

static inline bool berthi_odpa_starts_run(const berthi_odpa *odpa, uint32_t at)
{
    const uint32_t *column = odpa->grouping->column_of_block;
    return at % odpa->node_count == 0 || column[odpa->blocks[at]] != column[odpa->blocks[at - 1]];
}

/* Usable unless scratch->failed. */
static inline berthi_odpa berthi_odpa_make(berthi_scratch *scratch, const berth_grouping *grouping,
                                           const uint32_t *blocks, uint32_t count,
                                           uint32_t node_count)
{
    berthi_odpa odpa = {grouping, blocks, node_count, NULL, NULL, NULL, NULL};
    size_t most = 0, runs = 0;
    for (uint32_t at = 0; at < count; at++) {
        runs = (at % node_count ? runs : 0) + berthi_odpa_starts_run(&odpa, at);
        most = runs > most ? runs : most;
    }
    scratch->failed |= most > SIZE_MAX / node_count;
    odpa.runs = BERTHI_TAKE(scratch, berthi_odpa_run, most);
    odpa.weights = BERTHI_TAKE(scratch, float, most *node_count);
    odpa.loads = BERTHI_TAKE(scratch, berthi_loads, grouping->pattern_count);
    for (uint32_t pattern = 0; !scratch->failed && pattern < grouping->pattern_count; pattern++)
        odpa.loads[pattern] =
            berthi_loads_make(scratch, berth_grouping_pattern_size(grouping, pattern), node_count);
    return odpa;
}

static inline void berthi_odpa_weigh(const berthi_odpa *odpa, berthi_odpa_run *run)
{
    const berth_grouping *grouping = odpa->grouping;
    uint32_t column = grouping->column_of_block[odpa->blocks[run->next]];
    float *weight = run->weight;
    memset(weight, 0, odpa->node_count * sizeof *weight);
    for (uint32_t i = grouping->reader_start[column]; i < grouping->reader_start[column + 1]; i++) {
        berthi_loads loads = odpa->loads[grouping->reader_pattern[i]];
        float jobs = (float)grouping->pattern_jobs[grouping->reader_pattern[i]];
        for (size_t node = 0; !loads.key && node < loads.slots; node++)
            weight[node] += jobs * (float)loads.load[node];
        for (size_t slot = 0; loads.key && slot < loads.slots; slot++)
            if (loads.key[slot])
                weight[loads.key[slot] - 1] += jobs * (float)loads.load[slot];
    }
    run->sum = 0;
    for (uint32_t node = 0; node < odpa->node_count; node++)
        run->sum += (double)weight[node];
}

/* The least weight; then the greatest sum, since that block would do the most harm elsewhere. */
static inline berthi_odpa_run *berthi_odpa_choose(const berthi_odpa *odpa, uint32_t runs,
                                                  uint32_t node)
{
    berthi_odpa_run *best = NULL;
    for (berthi_odpa_run *run = odpa->runs; run < odpa->runs + runs; run++)
        if (run->next < run->end &&
            (!best || run->weight[node] < best->weight[node] ||
             (run->weight[node] == best->weight[node] && run->sum > best->sum)))
            best = run;
    return best;
}

static inline void berthi_odpa_put(berthi_odpa *odpa, uint32_t at, uint32_t node)
{
    const berth_grouping *grouping = odpa->grouping;
    uint32_t column = grouping->column_of_block[odpa->blocks[at]];
    odpa->place[at] = node;
    for (uint32_t i = grouping->reader_start[column]; i < grouping->reader_start[column + 1]; i++)
        berthi_loads_raise(&odpa->loads[grouping->reader_pattern[i]], node);
}

/* In a group that is short of blocks, it is they that choose among the nodes. */
static inline void berthi_odpa_short_group(berthi_odpa *odpa, uint32_t runs, bool *taken)
{
    for (berthi_odpa_run *run = odpa->runs; run < odpa->runs + runs; run++) {
        for (; run->next < run->end; run->next++) {
            uint32_t best = BERTH_NONE;
            for (uint32_t node = 0; node < odpa->node_count; node++)
                if (!taken[node] && (best == BERTH_NONE || run->weight[node] < run->weight[best]))
                    best = node;
            taken[best] = true;
            berthi_odpa_put(odpa, run->next, best);
        }
    }
}

/* Place the blocks from `first` up to `end`. taken[node_count] is all false until the last group.
 */
static inline void berthi_odpa_group(berthi_odpa *odpa, uint32_t first, uint32_t end, bool *taken)
{
    uint32_t runs = 0;
    for (uint32_t at = first; at < end; runs++) {
        berthi_odpa_run *run = &odpa->runs[runs];
        run->next = at;
        while (++at < end && !berthi_odpa_starts_run(odpa, at))
            continue;
        run->end = at;
        run->weight = odpa->weights + (size_t)runs * odpa->node_count;
        berthi_odpa_weigh(odpa, run);
    }
    if (end - first < odpa->node_count) {
        berthi_odpa_short_group(odpa, runs, taken);
        return;
    }
    for (uint32_t node = 0; node < odpa->node_count; node++)
        berthi_odpa_put(odpa, berthi_odpa_choose(odpa, runs, node)->next++, node);
}

#endif
