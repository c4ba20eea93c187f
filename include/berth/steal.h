/* Opass's dynamic dispatch: follow a plan, and let a worker that runs out take from another.
 *
 *     berth_steal_open(&dispatcher, &layout, NULL, &workers, NULL);
 *
 * The method is from Yin, dissertation, 2015, section 4.2.4. dispatch.h has the rest of the calls.
 */
#ifndef BERTH_STEAL_H
#define BERTH_STEAL_H

#include "dispatch.h"
#include "match.h"
#include "stable.h"

/* A berth_dispatch_open. It uses options->worker_of_task; without that it plans with berth_match
 * when every task has one input, and otherwise with berth_assign_stable.
 *
 * Gives:  the worker's own next task; else, from the list with the most waiting tasks, the one with
 *         the most bytes on the asking node. Ties go to the lowest number. A failed task returns
 *         to the list that it was planned for. With options->owner_wait, an idle worker's last task
 *         is kept for it that long, and a thief is told when to ask again.
 * Fails:  also with BERTH_INVALID for a plan that names a worker that there is not, or a wait
 *         that is not finite.
 * Cost:   the plan's, then amortised O(replicas log tasks) an event. With 3 replicas, 9 bytes a
 *         task, and 48 more that are touched only for long lists that are stolen from.
 */
static inline berth_status berth_steal_open(berth_dispatcher *dispatcher,
                                            const berth_layout *layout, const berth_tasks *tasks,
                                            const berth_workers *workers,
                                            const berth_dispatch_options *options);

#include "detail/dispatch/steal.h"

#endif
