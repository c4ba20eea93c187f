/* The assignment of multi-input tasks that keeps the most bytes local, under the same quotas as
 * stable.h.
 *
 *     uint32_t *worker_of_task = malloc(tasks.count * sizeof *worker_of_task);
 *     berth_assign_result result;
 *     if (berth_assign_optimal(&layout, &tasks, NULL, NULL, worker_of_task, &result) == BERTH_OK)
 *         printf("%" PRIu64 " bytes are local\n", result.local_bytes);
 */
#ifndef BERTH_OPTIMAL_H
#define BERTH_OPTIMAL_H

#include "assign.h"
#include "tasks.h"
#include "workers.h"

/* Give every task a worker, within the quotas, so that the most bytes are read locally.
 *
 * Needs:  worker_of_task[task count]. tasks, workers, options and result may be NULL.
 * Gives:  the exact optimum, to the byte. Tasks with nothing local go to the workers with the
 *         fewest tasks.
 * Fails:  as berth_workers_check and berth_tasks_check; BERTH_NO_WORKERS, BERTH_OVER_QUOTA,
 *         BERTH_INVALID, BERTH_NO_MEMORY. The outputs are then untouched.
 * Cost:   with p replicas over all the tasks' inputs, close to O(p) time in practice on even
 *         layouts, O(p log(nodes x bytes of a task)) on other random ones, and more on a long ring.
 *         28 bytes for each of the p, 20 a task, 16 for each place that a node can fill locally,
 *         and O(nodes + workers).
 */
static inline berth_status
berth_assign_optimal(const berth_layout *layout, const berth_tasks *tasks,
                     const berth_workers *workers, const berth_assign_options *options,
                     uint32_t *worker_of_task, berth_assign_result *result);

#include "detail/assign/optimal.h"

#endif
