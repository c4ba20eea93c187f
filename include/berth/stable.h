/* Opass's multi-input assignment: workers propose to the tasks of which they hold the most.
 *
 *     uint32_t *worker_of_task = malloc(tasks.count * sizeof *worker_of_task);
 *     berth_status status = berth_assign_stable(&layout, &tasks, NULL, NULL, worker_of_task, NULL);
 *
 * The method is from Yin, Wang, Zhou, Lukasiewicz, Huang and Zhang, Opass: Analysis and
 * Optimization of Parallel Data Access on Distributed File Systems, 2015, after Gale and Shapley,
 * College Admissions and the Stability of Marriage, 1962. optimal.h keeps more bytes local under
 * the same quotas.
 */
#ifndef BERTH_STABLE_H
#define BERTH_STABLE_H

#include "assign.h"
#include "tasks.h"
#include "workers.h"

/* Give every task a worker, within the quotas, by deferred acceptance.
 *
 * Needs:  worker_of_task[task count]. tasks, workers, options and result may be NULL.
 * Gives:  a stable assignment: no task has more bytes on the node of another worker that has room,
 *         or that holds a task with fewer bytes there. At least half the local bytes of
 *         berth_assign_optimal. Ties go to the lowest index. Tasks that no worker won go to the
 *         workers with the fewest tasks.
 * Fails:  as berth_workers_check and berth_tasks_check; BERTH_NO_WORKERS, BERTH_OVER_QUOTA,
 *         BERTH_INVALID, BERTH_NO_MEMORY. The outputs are then untouched.
 * Cost:   with p replicas over all the tasks' inputs, O(p log tasks + (tasks + workers) log
 *         workers + nodes) time; 28 bytes for each of the p, 16 a task, and O(nodes + workers).
 */
static inline berth_status berth_assign_stable(const berth_layout *layout, const berth_tasks *tasks,
                                               const berth_workers *workers,
                                               const berth_assign_options *options,
                                               uint32_t *worker_of_task,
                                               berth_assign_result *result);

#include "detail/assign/stable.h"

#endif
