/* Dispatch that ignores where the data is: the task that has waited longest goes next.
 *
 *     berth_fifo_open(&dispatcher, &layout, NULL, &workers, NULL);
 *
 * dispatch.h has the rest of the calls.
 */
#ifndef BERTH_FIFO_H
#define BERTH_FIFO_H

#include "dispatch.h"

/* A berth_dispatch_open.
 *
 * Gives:  tasks in the order in which they began to wait; one that fails goes to the back.
 * Cost:   O(1) an event, 4 bytes a task.
 */
static inline berth_status berth_fifo_open(berth_dispatcher *dispatcher, const berth_layout *layout,
                                           const berth_tasks *tasks, const berth_workers *workers,
                                           const berth_dispatch_options *options);

#include "detail/dispatch/fifo.h"

#endif
