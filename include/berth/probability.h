/* DL-MPI's dispatch: draw a task at random, and favour those whose other holders have the most
 * time's work left.
 *
 *     berth_probability_open(&dispatcher, &layout, NULL, &workers,
 *                            &(berth_dispatch_options){.seed = 7});
 *
 * The method is Algorithm 5.1.2 of Yin, dissertation, 2015. It learns each node's speed from the
 * times given to berth_dispatch_ask and berth_dispatch_finish; dispatch.h has those calls.
 */
#ifndef BERTH_PROBABILITY_H
#define BERTH_PROBABILITY_H

#include "dispatch.h"

/* A berth_dispatch_open. It uses options->seed.
 *
 * Gives:  one of the waiting tasks that the node holds, or of all if there is none, with a chance
 *         in proportion to the least waiting tasks / speed among its other holders. Tasks with no
 *         other holder go first, with equal chances.
 * Cost:   a few trials a request, and a scan of the node's tasks at worst.
 *         With 3 replicas, 49 bytes a task, and 36 more that are touched only if
 *         needed.
 */
static inline berth_status berth_probability_open(berth_dispatcher *dispatcher,
                                                  const berth_layout *layout,
                                                  const berth_tasks *tasks,
                                                  const berth_workers *workers,
                                                  const berth_dispatch_options *options);

#include "detail/dispatch/probability.h"

#endif
