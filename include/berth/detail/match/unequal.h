/* Internal: Opass for blocks of unequal sizes.
 *
 * The rounded flow is a plan that meets the floor: at least the flow's bytes are local, and nobody
 * has more than a share and one largest block. The matching by count is a second plan, and often
 * the better when sizes are close. Chains improve both, and never break the floor.
 */
#ifndef BERTH_DETAIL_MATCH_UNEQUAL_H
#define BERTH_DETAIL_MATCH_UNEQUAL_H

#include "chains.h"
#include "equal.h"
#include "even_nodes.h"
#include "rounding.h"

typedef struct berthi_sizes {
    uint64_t total, smallest, largest;
} berthi_sizes;

static inline berthi_sizes berthi_sizes_of(const berth_layout *layout)
{
    berthi_sizes sizes = {layout->block_count, 1, 1};
    if (!layout->block_bytes || !layout->block_count)
        return sizes;
    sizes.total = sizes.largest = 0;
    sizes.smallest = UINT64_MAX;
    for (uint32_t block = 0; block < layout->block_count; block++) {
        uint64_t bytes = layout->block_bytes[block];
        sizes.total += bytes;
        sizes.smallest = bytes < sizes.smallest ? bytes : sizes.smallest;
        sizes.largest = bytes > sizes.largest ? bytes : sizes.largest;
    }
    return sizes;
}

/* The peak that Opass would accept if every block had the median size, which a histogram finds
 * closely enough. A margin of 3% lets nearly equal blocks keep all that equal ones would. */
static inline uint64_t berthi_equal_peak(const berth_layout *layout, berthi_sizes sizes,
                                         uint32_t worker_count)
{
    uint32_t count[2048], bucket = 0;
    BERTHI_ZERO(count);
    unsigned shift = 0;
    while (sizes.largest >> shift >= 2048)
        shift++;
    for (uint32_t block = 0; block < layout->block_count; block++)
        count[layout->block_bytes[block] >> shift]++;
    for (uint32_t seen = count[0]; seen <= layout->block_count / 2;)
        seen += count[++bucket];
    uint64_t median = (((uint64_t)bucket + 1) << shift) - 1;
    median = median < sizes.largest ? median : sizes.largest;
    if (median == 0)
        return 0;
    uint64_t by_count = (layout->block_count - 1) / worker_count + 1;
    uint64_t by_bytes = (sizes.total - 1) / worker_count / median + 1;
    uint64_t peak = median * (by_count < by_bytes ? by_count : by_bytes);
    return peak + peak / 32;
}

typedef struct berthi_unequal {
    const berth_layout *layout;
    const berthi_workers_by_node *by_node;
    berthi_equal *by_count;
    berth_rng *rng;
    berthi_flow flow;
    berthi_rounding rounding;
    berthi_bins bins;
    berthi_chains chains;
    berthi_node_load *node_loads; /* NULL without a table of workers */
    uint32_t *rival;              /* by block: the second plan */
    uint64_t total, share, largest;
    bool solved;
    uint64_t equal_peak;
    uint64_t flow_bytes; /* the floor on local bytes; an overestimate until the flow is solved */
    bool close;          /* whether the sizes are all within 3% of the largest */
} berthi_unequal;

static inline void berthi_unequal_make(berthi_unequal *unequal, berthi_scratch *scratch,
                                       berthi_equal *by_count, berthi_sizes sizes, berth_rng *rng)
{
    const berth_layout *layout = unequal->layout = by_count->matcher.layout;
    unequal->by_node = by_count->matcher.by_node;
    unequal->by_count = by_count;
    unequal->rng = rng;
    unequal->flow = berthi_flow_make(scratch, layout, by_count->matcher.held);
    unequal->rounding.flow = &unequal->flow;
    unequal->rounding.room = BERTHI_TAKE(scratch, int64_t, layout->node_count);
    unequal->rounding.largest = (int64_t)sizes.largest;
    unequal->bins = berthi_bins_make(scratch, layout, unequal->by_node);
    unequal->chains = berthi_chains_make(scratch, &unequal->bins);
    unequal->rival = BERTHI_TAKE(scratch, uint32_t, layout->block_count);
    unequal->node_loads = unequal->by_node->node
                              ? BERTHI_TAKE_ZEROED(scratch, berthi_node_load, layout->node_count)
                              : NULL;
    unequal->share = (sizes.total - 1) / unequal->by_node->worker_count + 1;
    unequal->largest = sizes.largest;
    unequal->total = sizes.total;
    unequal->solved = false;
    unequal->close = sizes.largest - sizes.smallest <= sizes.largest / 32;
    unequal->equal_peak = berthi_equal_peak(layout, sizes, unequal->by_node->worker_count);
}

static inline void berthi_unequal_limit_flow(berthi_unequal *unequal, uint64_t limit)
{
    for (uint32_t node = 0; node < unequal->layout->node_count; node++)
        berthi_flow_set_capacity(&unequal->flow, node,
                                 berthi_node_workers_capacity(unequal->by_node, node, limit));
}

static inline void berthi_unequal_limit_bins(berthi_unequal *unequal, uint64_t limit)
{
    for (uint32_t worker = 0; worker < unequal->by_node->worker_count; worker++)
        berthi_bins_set_limit(&unequal->bins, worker, limit);
}

/* Turn nodes into workers: each block goes to the least loaded of its node's workers. */
static inline void berthi_unequal_deal(berthi_unequal *unequal, uint32_t *plan)
{
    const berthi_workers_by_node *by_node = unequal->by_node;
    berthi_bin *bin = unequal->bins.bin;
    for (uint32_t worker = 0; worker < by_node->worker_count; worker++)
        bin[worker].load = 0;
    for (uint32_t block = 0; block < unequal->layout->block_count; block++) {
        uint32_t node = plan[block];
        if (node == BERTH_NONE)
            continue;
        uint32_t best = berthi_node_worker(by_node, node, 0);
        for (uint32_t i = 1; i < berthi_node_worker_count(by_node, node); i++) {
            uint32_t worker = berthi_node_worker(by_node, node, i);
            best = bin[worker].load < bin[best].load ? worker : best;
        }
        plan[block] = best;
        bin[best].load += unequal->layout->block_bytes[block];
    }
}

/* A random worker with room for the bytes if a few draws find one, or else the least loaded. */
static inline uint32_t berthi_unequal_seat(berthi_unequal *unequal, uint64_t bytes)
{
    for (int draw = 0; unequal->rng && draw < 4; draw++) {
        uint32_t worker = berth_rng_below(unequal->rng, unequal->by_node->worker_count);
        if (unequal->bins.bin[worker].room >= (int64_t)bytes)
            return worker;
    }
    return berthi_bins_roomiest(&unequal->bins);
}

/* Put the rounded flow and its leftovers into the bins. */
static inline void berthi_unequal_round(berthi_unequal *unequal, uint32_t *plan)
{
    unequal->rounding.owner = plan;
    berthi_round(&unequal->rounding);
    if (unequal->by_node->node)
        berthi_unequal_deal(unequal, plan);
    berthi_bins_adopt(&unequal->bins, plan);
    berthi_unequal_limit_bins(unequal, unequal->share);
    for (uint32_t block = 0; block < unequal->layout->block_count; block++) {
        if (plan[block] != BERTH_NONE)
            continue;
        uint32_t worker = berthi_unequal_seat(unequal, unequal->layout->block_bytes[block]);
        berthi_bins_add(&unequal->bins, block, worker);
        berthi_bins_rank(&unequal->bins, worker);
    }
}

/* Work for one stage: linear, with a floor that lets small problems be searched thoroughly. */
static inline void berthi_unequal_refill(berthi_unequal *unequal)
{
    unequal->chains.budget = 6 * (int64_t)unequal->layout->block_count + 2000000;
}

static inline bool berthi_unequal_pull_pass(berthi_unequal *unequal, uint32_t width)
{
    const berthi_bins *bins = &unequal->bins;
    bool moved = false;
    for (uint32_t block = 0; block < unequal->layout->block_count; block++) {
        if (width > 0 && unequal->chains.budget <= 0)
            break;
        if (!berthi_bins_local(bins, block, bins->bin_of_block[block]))
            moved |= berthi_chain_pull(&unequal->chains, block, width);
    }
    return moved;
}

/* Make remote blocks local within the present peak, by the shortest chains first. */
static inline void berthi_unequal_pull(berthi_unequal *unequal)
{
    berthi_unequal_limit_bins(unequal, berthi_bins_peak(&unequal->bins));
    berthi_unequal_refill(unequal);
    berthi_unequal_pull_pass(unequal, 0);
    for (uint32_t width = 4; width <= 1024; width *= 16)
        while (berthi_unequal_pull_pass(unequal, width))
            continue;
    while (berthi_unequal_pull_pass(unequal, 0))
        continue;
}

/* Bring every worker within the limit, giving up local bytes only if nothing else helps, and
 * never for a lower peak than equal blocks would have. Needs at least the flow's bytes local. */
static inline bool berthi_unequal_fit(berthi_unequal *unequal, uint64_t limit)
{
    const berthi_bins *bins = &unequal->bins;
    berthi_chains *chains = &unequal->chains;
    berthi_unequal_limit_bins(unequal, limit);
    for (uint32_t worker = 0; worker < unequal->by_node->worker_count; worker++) {
        while (bins->bin[worker].room < 0) {
            uint64_t spare =
                limit >= unequal->equal_peak ? bins->local_bytes - unequal->flow_bytes : 0;
            if (!berthi_chain_shed(chains, worker, 0, spare ? 8 : 1024) &&
                !(spare && berthi_chain_shed(chains, worker, spare, 1024)))
                return false;
        }
    }
    return true;
}

/* Lower the peak by bisection, to within a thousandth of a limit that could not be met. */
static inline void berthi_unequal_lower(berthi_unequal *unequal)
{
    uint64_t low = unequal->share > unequal->largest ? unequal->share : unequal->largest;
    uint64_t peak = berthi_bins_peak(&unequal->bins);
    berthi_unequal_refill(unequal);
    while (low + peak / 1024 < peak && unequal->chains.budget > 0) {
        uint64_t limit = low + (peak - low) / 2;
        if (!berthi_unequal_fit(unequal, limit))
            low = limit + 1;
        peak = berthi_bins_peak(&unequal->bins);
    }
}

static inline void berthi_unequal_solve_flow(berthi_unequal *unequal)
{
    berthi_flow *flow = &unequal->flow;
    if (unequal->solved)
        return;
    unequal->solved = true;
    berthi_flow_solve(flow);
    unequal->flow_bytes = 0;
    for (uint32_t node = 0; node < unequal->layout->node_count; node++) {
        uint64_t unused = flow->room[node] > 0 ? (uint64_t)flow->room[node] : 0;
        unequal->flow_bytes += flow->capacity[node] - unused;
    }
}

/* Improve the plan in the bins. Gives its merit, the local bytes for each byte of the peak, or -1
 * if it keeps fewer than the flow. */
static inline double berthi_unequal_improve(berthi_unequal *unequal)
{
    if (unequal->bins.local_bytes < unequal->flow_bytes)
        berthi_unequal_pull(unequal);
    if (unequal->bins.local_bytes < unequal->flow_bytes)
        berthi_unequal_solve_flow(unequal);
    if (unequal->bins.local_bytes < unequal->flow_bytes)
        return -1;
    berthi_unequal_lower(unequal);
    berthi_unequal_pull(unequal);
    return (double)unequal->bins.local_bytes / (double)berthi_bins_peak(&unequal->bins);
}

/* An upper bound on the flow: no node takes more than it may, or more than it holds. */
static inline uint64_t berthi_unequal_estimate_flow(berthi_unequal *unequal)
{
    const berth_layout *layout = unequal->layout;
    int64_t *unused = unequal->rounding.room;
    for (uint32_t node = 0; node < layout->node_count; node++)
        unused[node] = (int64_t)unequal->flow.capacity[node];
    for (uint32_t block = 0; block < layout->block_count; block++) {
        int64_t bytes = (int64_t)layout->block_bytes[block];
        for (uint32_t r = layout->replica_start[block]; r < layout->replica_start[block + 1]; r++) {
            int64_t *left = &unused[layout->replica_node[r]];
            *left = *left > bytes ? *left - bytes : 0;
        }
    }
    uint64_t bytes = 0;
    for (uint32_t node = 0; node < layout->node_count; node++)
        bytes += unequal->flow.capacity[node] - (uint64_t)unused[node];
    return bytes < unequal->total ? bytes : unequal->total;
}

/* A flow that all but fits is slow to finish, and needless for a plan that meets the estimate. */
static inline void berthi_unequal_start_flow(berthi_unequal *unequal)
{
    berthi_unequal_limit_flow(unequal, unequal->share);
    berthi_flow_start(&unequal->flow, 0);
    berthi_flow_smooth(&unequal->flow);
    if (berthi_flow_excess(&unequal->flow) > unequal->total / 4096)
        berthi_unequal_solve_flow(unequal);
    else
        unequal->flow_bytes = berthi_unequal_estimate_flow(unequal);
}

/* Put the matching by count into the bins. Gives its merit, or -1 if it breaks the floor. */
static inline double berthi_unequal_count(berthi_unequal *unequal, uint32_t *plan)
{
    berthi_equal_match(unequal->by_count, plan);
    berthi_equal_deal(unequal->by_count, unequal->rng);
    berthi_bins_adopt(&unequal->bins, plan);
    if (berthi_bins_peak(&unequal->bins) > unequal->share + unequal->largest)
        return -1;
    return berthi_unequal_improve(unequal);
}

/* Fill plan[block_count] with workers, and give the busiest one's bytes. */
static inline uint64_t berthi_unequal_choose(berthi_unequal *unequal, uint32_t *plan)
{
    berthi_unequal_start_flow(unequal);
    double merit = berthi_unequal_count(unequal, plan);
    uint64_t peak = berthi_bins_peak(&unequal->bins);
    if (merit >= 0 && unequal->close)
        return peak;
    berthi_unequal_round(unequal, unequal->rival);
    if (berthi_unequal_improve(unequal) <= merit)
        return peak;
    memcpy(plan, unequal->rival, unequal->layout->block_count * sizeof *plan);
    return berthi_bins_peak(&unequal->bins);
}

/* The same, with even nodes. Matching by count has found whether any has several workers. */
static inline uint64_t berthi_unequal_match(berthi_unequal *unequal, uint32_t *plan)
{
    uint64_t peak = berthi_unequal_choose(unequal, plan);
    if (!unequal->node_loads || unequal->by_count->matcher.steps == 1)
        return peak;
    berthi_bins_adopt(&unequal->bins, plan);
    berthi_even_nodes(&unequal->bins, unequal->node_loads);
    return berthi_bins_peak(&unequal->bins);
}

/* Mark the smallest minimum cut of the flow in which each worker may process `limit`. */
static inline void berthi_unequal_cut(berthi_unequal *unequal, uint64_t limit, bool *limiting)
{
    berthi_unequal_limit_flow(unequal, limit);
    berthi_flow_solve(&unequal->flow);
    for (uint32_t node = 0; node < unequal->layout->node_count; node++)
        limiting[node] = berthi_flow_in_cut(&unequal->flow, node) &&
                         berthi_node_worker_count(unequal->by_node, node);
}

#endif
