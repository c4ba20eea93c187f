/* Delay scheduling: a worker with no local task waits a little before it takes a distant one.
 *
 *     berth_delay_open(&dispatcher, &layout, NULL, &workers,
 *                      &(berth_dispatch_options){.node_wait = 1, .rack_wait = 2});
 *
 * The method is from Zaharia, Borthakur, Sen Sarma, Elmeleegy, Shenker and Stoica, Delay
 * Scheduling, 2010, with the timer of Spark up to 3.0: there is one for the job, and each launch
 * restarts it. docs/dispatch.md has the whole rule, and dispatch.h the rest of the calls.
 */
#ifndef BERTH_DELAY_H
#define BERTH_DELAY_H

#include "dispatch.h"

/* A berth_dispatch_open. It uses options->node_wait and options->rack_wait.
 *
 * Gives:  the lowest-numbered task of the first kind that has one: held by the asking node; with
 *         no holder; held in its rack, once node_wait has passed; any, after rack_wait more. If no
 *         task starts meanwhile, a refused worker has one by its second retry_at.
 * Fails:  also with BERTH_INVALID for a wait that is not a number.
 * Cost:   amortised O(holders) a request, O(holders log tasks) for a task that starts to wait, and
 *         as much for each task of a node that leaves or joins. With 3 replicas, 13 bytes a task,
 *         or 37 with racks.
 */
static inline berth_status berth_delay_open(berth_dispatcher *dispatcher,
                                            const berth_layout *layout, const berth_tasks *tasks,
                                            const berth_workers *workers,
                                            const berth_dispatch_options *options);

#include "detail/dispatch/delay.h"

#endif
