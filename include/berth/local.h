/* Dispatch of a random local task, or of any task at random when the node has none.
 *
 *     berth_local_open(&dispatcher, &layout, NULL, &workers, &(berth_dispatch_options){.seed = 7});
 *
 * This is the naive scheduler of DL-MPI (Yin, dissertation, 2015, section 5.1.3). dispatch.h has
 * the rest of the calls.
 */
#ifndef BERTH_LOCAL_H
#define BERTH_LOCAL_H

#include "dispatch.h"
#include "rng.h"

/* A berth_dispatch_open. It uses options->seed.
 *
 * Gives:  each waiting task that the asking node holds with equal chance, or if there is none,
 *         each waiting task.
 * Cost:   amortised O(holders) an event. With 3 replicas, 29 bytes a task.
 */
static inline berth_status berth_local_open(berth_dispatcher *dispatcher,
                                            const berth_layout *layout, const berth_tasks *tasks,
                                            const berth_workers *workers,
                                            const berth_dispatch_options *options);

#include "detail/dispatch/local.h"

#endif
