/* SLAM's dispatch: give the task whose other holders can best spare it.
 *
 *     berth_slam_open(&dispatcher, &layout, NULL, &workers, NULL);
 *
 * The method is Algorithm 3.2.1 of Yin, dissertation, 2015. dispatch.h has the rest of the calls.
 */
#ifndef BERTH_SLAM_H
#define BERTH_SLAM_H

#include "dispatch.h"

/* A berth_dispatch_open.
 *
 * Gives:  of the waiting tasks that the node holds, or of all if there is none, one whose other
 *         holders' smallest count of waiting tasks is largest. A task with no other holder goes
 *         first. Ties are settled in no stated order, but the same events give the same choices.
 * Cost:   a request scans the node's tasks at worst, or all tasks for a node with none.
 *         With 3 replicas, 49 bytes a task, and up to 60 more that are touched
 *         only if needed.
 */
static inline berth_status berth_slam_open(berth_dispatcher *dispatcher, const berth_layout *layout,
                                           const berth_tasks *tasks, const berth_workers *workers,
                                           const berth_dispatch_options *options);

#include "detail/dispatch/slam.h"

#endif
