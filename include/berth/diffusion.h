/* Data diffusion: send tasks to the caches that have their data.
 *
 *     berth_good_cache_compute_open(&dispatcher, &layout, &tasks, &workers,
 *                                   &(berth_dispatch_options){.directory = &directory});
 *     berth_directory_add(&directory, node, block);      // or remove, and after either:
 *     berth_dispatch_recache(&dispatcher, node, block);
 *     while ((worker = berth_dispatch_pick(&dispatcher, now)) != BERTH_NONE)
 *         ...berth_dispatch_ask(&dispatcher, worker, now) gives it a task...
 *
 * The window is the oldest waiting tasks; one that fails goes to the back of the queue. A node has
 * a block if the directory or the layout says so. Of the tasks that it may take, a worker gets the
 * one of which its node has the largest share, to about a millionth, and among equals the oldest.
 *
 * A decision reads the top of a heap, and does not scan the window. A task costs O(log window) for
 * each node that has some of it, and a change in a cache as much for each task in the window that
 * reads the block. These dispatchers allocate as the window's copies grow. If that fails, they
 * overlook a copy and go on.
 *
 * From Raicu, Foster, Zhao, Szalay, Little, Moretti, Chaudhary and Thain, Towards Data Intensive
 * Many-Task Computing. dispatch.h has the rest of the calls.
 */
#ifndef BERTH_DIFFUSION_H
#define BERTH_DIFFUSION_H

#include "dispatch.h"
#include "fifo.h"

/* A berth_dispatch_open. The oldest task, whatever the caches hold; its worker is to read it from
 * shared storage. */
static inline berth_status berth_first_available_open(berth_dispatcher *dispatcher,
                                                      const berth_layout *layout,
                                                      const berth_tasks *tasks,
                                                      const berth_workers *workers,
                                                      const berth_dispatch_options *options)
{
    return berth_fifo_open(dispatcher, layout, tasks, workers, options);
}

/* A berth_dispatch_open. A task waits for a node that has the most of it. One that no node has
 * goes to a worker that has nothing better. */
static inline berth_status berth_max_cache_hit_open(berth_dispatcher *dispatcher,
                                                    const berth_layout *layout,
                                                    const berth_tasks *tasks,
                                                    const berth_workers *workers,
                                                    const berth_dispatch_options *options);

/* A berth_dispatch_open. No worker is refused: it gets its best cached task, or else the oldest. */
static inline berth_status berth_max_compute_util_open(berth_dispatcher *dispatcher,
                                                       const berth_layout *layout,
                                                       const berth_tasks *tasks,
                                                       const berth_workers *workers,
                                                       const berth_dispatch_options *options);

/* A berth_dispatch_open. As max-cache-hit while the share of the present workers that are busy is
 * at least options->threshold, and else as max-compute-util.
 *
 * Fails:  also BERTH_INVALID for a threshold above 1.
 */
static inline berth_status berth_good_cache_compute_open(berth_dispatcher *dispatcher,
                                                         const berth_layout *layout,
                                                         const berth_tasks *tasks,
                                                         const berth_workers *workers,
                                                         const berth_dispatch_options *options);

#include "detail/dispatch/diffusion.h"

#endif
