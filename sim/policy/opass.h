/* Opass's matching of a job's tasks. */
#ifndef SIM_POLICY_OPASS_H
#define SIM_POLICY_OPASS_H

#include <berth/match.h>

#include "problem/workload.h"

/* The matching knows one input a task. A task with several counts as one block of their total size,
 * held where its largest inputs are. limiting and result may be NULL. */
void match_workload(const struct workload *work, const berth_workers *workers,
                    uint32_t *worker_of_task, bool *limiting, berth_match_result *result);

#endif
