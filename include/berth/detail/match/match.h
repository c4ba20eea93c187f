/* Internal: the code behind berth/match.h. */
#ifndef BERTH_DETAIL_MATCH_MATCH_H
#define BERTH_DETAIL_MATCH_MATCH_H

#include "../../match.h"
#include "unequal.h"

/* Count one block of a plan into result. */
static inline void berthi_match_tally(const berth_layout *layout,
                                      const berthi_workers_by_node *by_node, const bool *limiting,
                                      uint32_t block, uint32_t worker, berth_match_result *result)
{
    uint64_t bytes = berth_block_bytes(layout, block);
    uint32_t home = berthi_worker_node(by_node, worker);
    bool local = false, inside = false, outside = false;
    for (uint32_t r = layout->replica_start[block]; r < layout->replica_start[block + 1]; r++) {
        uint32_t node = layout->replica_node[r];
        local |= node == home;
        inside |= limiting[node];
        outside |= !limiting[node] && berthi_node_worker_count(by_node, node);
    }
    result->local_blocks += local;
    result->local_bytes += local ? bytes : 0;
    result->total_bytes += bytes;
    result->confined_bytes += inside && !outside ? bytes : 0;
    result->stranded_bytes += !inside && !outside ? bytes : 0;
}

static inline berth_match_result berthi_match_result(const berth_layout *layout,
                                                     const berthi_workers_by_node *by_node,
                                                     const uint32_t *worker_of_block,
                                                     const bool *limiting, uint64_t busiest)
{
    berth_match_result result;
    BERTHI_ZERO(result);
    result.busiest_bytes = busiest;
    for (uint32_t block = 0; block < layout->block_count; block++)
        berthi_match_tally(layout, by_node, limiting, block, worker_of_block[block], &result);
    for (uint32_t node = 0; node < layout->node_count; node++) {
        result.limiting_nodes += limiting[node];
        result.allowed_bytes +=
            limiting[node] ? berthi_node_workers_capacity(by_node, node, busiest) : 0;
    }
    result.bound_bytes =
        result.total_bytes - result.stranded_bytes - (result.confined_bytes - result.allowed_bytes);
    return result;
}

/* Write the plan, and the cut unless limiting is NULL, and give the busiest worker's bytes. Nothing
 * is written if the scratch fails. */
static inline uint64_t berthi_match_plan(berthi_scratch *scratch, const berth_layout *layout,
                                         const berthi_workers_by_node *by_node, berth_rng *rng,
                                         uint32_t *worker_of_block, bool *limiting)
{
    berthi_sizes sizes = berthi_sizes_of(layout);
    berthi_equal equal =
        berthi_equal_make(scratch, layout, by_node, berthi_holdings_make(scratch, layout));
    if (sizes.smallest < sizes.largest) {
        berthi_unequal unequal;
        berthi_unequal_make(&unequal, scratch, &equal, sizes, rng);
        if (scratch->failed)
            return 0;
        uint64_t busiest = berthi_unequal_match(&unequal, worker_of_block);
        if (limiting)
            berthi_unequal_cut(&unequal, busiest, limiting);
        return busiest;
    }
    if (scratch->failed)
        return 0;
    if (limiting)
        memset(limiting, 0, layout->node_count * sizeof *limiting);
    if (layout->block_count == 0)
        return 0;
    berthi_equal_match(&equal, worker_of_block);
    if (limiting && sizes.total > 0)
        berthi_matcher_cut(&equal.matcher, limiting);
    berthi_equal_deal(&equal, rng);
    return equal.matcher.quota / equal.matcher.steps * sizes.largest;
}

static inline berth_status berth_match(const berth_layout *layout, const berth_workers *workers,
                                       const berth_match_options *options,
                                       uint32_t *worker_of_block, berth_match_result *result)
{
    berth_match_options given;
    BERTHI_OPTIONS(given, options);
    berth_status status = berth_workers_check(layout, workers);
    if (status != BERTH_OK)
        return status;
    if (!worker_of_block && layout->block_count > 0)
        return BERTH_INVALID;

    berthi_scratch scratch = berthi_scratch_open(given.allocator);
    berthi_workers_by_node by_node = berthi_workers_by_node_make(&scratch, layout, workers);
    bool *limiting = given.limiting;
    if (result && !limiting)
        limiting = BERTHI_TAKE(&scratch, bool, layout->node_count);
    uint64_t busiest =
        berthi_match_plan(&scratch, layout, &by_node, given.rng, worker_of_block, limiting);
    status = scratch.failed ? BERTH_NO_MEMORY : BERTH_OK;
    if (result && status == BERTH_OK)
        *result = berthi_match_result(layout, &by_node, worker_of_block, limiting, busiest);
    berthi_scratch_close(&scratch);
    return status;
}

#endif
