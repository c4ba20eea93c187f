/* DataNet's dispatch: give the task that brings the asking node's load nearest to the mean.
 *
 *     berth_dispatch_options options = {.task_weight = bytes_of_the_key};
 *     berth_datanet_open(&dispatcher, &layout, &tasks, &workers, &options);
 *
 * The method is Algorithm 6.3.1 of Yin, dissertation, 2015. elastic_map.h can give the weights, and
 * dispatch.h has the rest of the calls.
 */
#ifndef BERTH_DATANET_H
#define BERTH_DATANET_H

#include "dispatch.h"

/* A berth_dispatch_open. It uses options->task_weight.
 *
 * Gives:  of the waiting tasks that the node holds, or of all if there is none, the one that brings
 *         the weight of its running and finished tasks nearest to its share. Shares follow the
 *         nodes' numbers of workers. Ties go to the lighter task, and then to the lowest number.
 * Fails:  also BERTH_TOO_LARGE if the weights add up to more than BERTH_MAX_BYTES.
 * Cost:   amortised O(holders * log tasks) an event. With 3 replicas, 33 bytes a task, and 16 more
 *         while it opens.
 */
static inline berth_status berth_datanet_open(berth_dispatcher *dispatcher,
                                              const berth_layout *layout, const berth_tasks *tasks,
                                              const berth_workers *workers,
                                              const berth_dispatch_options *options);

#include "detail/dispatch/datanet.h"

#endif
