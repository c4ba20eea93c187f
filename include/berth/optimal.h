/* The assignment of multi-input tasks that keeps the most bytes local, under the same quotas as
 * stable.h.
 *
 *     uint32_t *worker_of_task = malloc(tasks.count * sizeof *worker_of_task);
 *     berth_assign_result result;
 *     if (berth_assign_optimal(&layout, &tasks, NULL, NULL, worker_of_task, &result) == BERTH_OK)
 *         printf("%" PRIu64 " bytes are local\n", result.local_bytes);
 *
 * docs/assignment.md has the guarantees and the method.
 */
#ifndef BERTH_OPTIMAL_H
#define BERTH_OPTIMAL_H

#include "assign.h"
#include "detail/assign/auction.h"
#include "detail/assign/shortest_paths.h"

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

/* Give every task a worker, within the quotas, so that the most bytes are read locally.
 *
 * Needs:  worker_of_task[task count]. tasks, workers, options and result may be NULL.
 * Gives:  the exact optimum, to the byte. Tasks with nothing local go to the workers with the
 *         fewest tasks.
 * Fails:  as berth_workers_check and berth_tasks_check; BERTH_NO_WORKERS, BERTH_OVER_QUOTA,
 *         BERTH_INVALID, BERTH_NO_MEMORY. The outputs are then untouched.
 * Cost:   with p replicas over all the tasks' inputs, close to O(p) time in practice on even
 *         layouts, and O(p log(nodes x bytes of a task)) on others. 28 bytes for each of the p, 16
 *         a task, 16 for each place that a node can fill locally, and O(nodes + workers).
 */
static inline berth_status
berth_assign_optimal(const berth_layout *layout, const berth_tasks *tasks,
                     const berth_workers *workers, const berth_assign_options *options,
                     uint32_t *worker_of_task, berth_assign_result *result)
{
    return berthi_transportation_solve(berthi_optimal_solve, layout, tasks, workers, options,
                                       worker_of_task, result);
}

#endif
