/* Internal: the code behind berth/optimal.h.
 *
 * Each task first goes to a node that holds the most of it, if one has room. The others enter by
 * shortest paths. When many must be remote each search covers most of the cluster, so an auction
 * then starts afresh, unless its scaled bytes would pass 2^62. */
#ifndef BERTH_DETAIL_ASSIGN_OPTIMAL_H
#define BERTH_DETAIL_ASSIGN_OPTIMAL_H

#include "../../optimal.h"
#include "auction.h"
#include "shortest_paths.h"

/* Shortest paths are far quicker than the auction until their searches start to cover the cluster.
 * They may look at each pair this often on average, which takes no longer than an auction. */
enum { BERTHI_OPTIMAL_PASSES = 32 };

static inline void berthi_optimal_within(berthi_scratch *scratch,
                                         const berthi_transportation *problem, uint64_t budget,
                                         uint32_t *node_of_task)
{
    berthi_lot *lot = berthi_node_tasks_make(scratch, problem);
    berthi_paths paths = berthi_paths_make(scratch, problem, lot);
    berthi_auction auction = berthi_auction_make(scratch, problem, lot);
    if (scratch->failed)
        return;
    if (!berthi_paths_solve(&paths, budget)) {
        if (berthi_auction_scale(&auction))
            berthi_auction_solve(&auction);
        else
            berthi_paths_solve(&paths, UINT64_MAX);
    }
    berthi_node_tasks_write(lot, problem, node_of_task);
}

static inline void berthi_optimal_solve(berthi_scratch *scratch,
                                        const berthi_transportation *problem,
                                        uint32_t *node_of_task)
{
    uint64_t pairs = problem->start[problem->task_count];
    berthi_optimal_within(scratch, problem, BERTHI_OPTIMAL_PASSES * pairs, node_of_task);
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
