/* Internal: the code behind berth/optimal.h.
 *
 * Each task first goes to a node that holds the most of it, if one has room. The others enter by
 * shortest paths. When many must be remote each search covers most of the cluster, so an auction
 * then starts afresh, unless its scaled bytes would pass 2^62. The auction in turn is slow where
 * tasks must shift along far chains of nodes, as on a ring. So the two take turns, on budgets that
 * grow, and each gives up as soon as it sees that it will overrun. */
#ifndef BERTH_DETAIL_ASSIGN_OPTIMAL_H
#define BERTH_DETAIL_ASSIGN_OPTIMAL_H

#include "../../optimal.h"
#include "auction.h"
#include "shortest_paths.h"

/* The first budgets: how often the paths may look at each pair, which takes no longer than an
 * auction; and a round's bids for each task, twice what random layouts take. */
enum { BERTHI_OPTIMAL_PASSES = 32, BERTHI_OPTIMAL_BIDS = 12, BERTHI_OPTIMAL_GROWTH = 16 };

static inline uint64_t berthi_optimal_grow(uint64_t budget)
{
    return budget < UINT64_MAX / BERTHI_OPTIMAL_GROWTH ? budget * BERTHI_OPTIMAL_GROWTH
                                                       : UINT64_MAX;
}

/* One of the budgets must be above 0. */
static inline void berthi_optimal_within(berthi_scratch *scratch,
                                         const berthi_transportation *problem, uint64_t looks,
                                         uint64_t bids, uint32_t *node_of_task)
{
    berthi_lot *lot = berthi_node_tasks_make(scratch, problem);
    berthi_paths paths = berthi_paths_make(scratch, problem, lot);
    berthi_auction auction = berthi_auction_make(scratch, problem, lot);
    if (scratch->failed)
        return;
    while (!berthi_paths_solve(&paths, looks)) {
        if (!auction.highest && !berthi_auction_scale(&auction))
            looks = UINT64_MAX;
        else if (berthi_auction_solve(&auction, bids))
            break;
        looks = berthi_optimal_grow(looks);
        bids = berthi_optimal_grow(bids);
    }
    berthi_node_tasks_write(lot, problem, node_of_task);
}

static inline void berthi_optimal_solve(berthi_scratch *scratch,
                                        const berthi_transportation *problem,
                                        uint32_t *node_of_task)
{
    uint64_t pairs = problem->start[problem->task_count];
    berthi_optimal_within(scratch, problem, BERTHI_OPTIMAL_PASSES * pairs,
                          BERTHI_OPTIMAL_BIDS * (uint64_t)problem->task_count, node_of_task);
}

static inline berth_status
berth_assign_optimal(const berth_layout *layout, const berth_tasks *tasks,
                     const berth_workers *workers, const berth_assign_options *options,
                     uint32_t *worker_of_task, berth_assign_result *result)
{
    return berthi_transportation_solve(berthi_optimal_solve, layout, tasks, workers, options,
                                       worker_of_task, result);
}

#endif
