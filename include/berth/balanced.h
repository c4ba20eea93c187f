/* Choose the worker, the replica and the order of every read, so that the job ends soonest.
 *
 *     berth_balanced_options options = {.disk_rate = rates, .compute = seconds};
 *     berth_assign_balanced(&layout, NULL, NULL, &options, worker_of_task, replica_of_input,
 *                           order, NULL);
 *
 * Each worker then runs its tasks back to back, as they stand in `order`. docs/planning.md says how
 * near to the best plan it comes.
 */
#ifndef BERTH_BALANCED_H
#define BERTH_BALANCED_H

#include "optimal.h"
#include "tasks.h"
#include "workers.h"

/* Zeroed, these mean one disk a node, all alike, and no other cost or limit. Rates are bytes a
 * second and times are seconds. Rates, speeds and shares lie between 1e-18 and 1e18, and times
 * between 0 and 1e18; the rate of a link, an uplink or a stream may also be INFINITY. */
typedef struct berth_balanced_options {
    uint32_t disk_count;          /* in the whole cluster; read only with replica_disk */
    const uint32_t *replica_disk; /* [replicas], each disk on one node; NULL: disk i is node i's */
    const double *disk_rate;      /* [disks]; NULL: all 1 */
    double disk_shared;        /* the share of its rate that a disk keeps under two streams; 0: 1 */
    const double *link_rate;   /* [node_count], each way; NULL: no limit */
    double uplink_rate;        /* of each rack, each way; 0: no limit */
    double stream_cap;         /* the most that one remote read gets; 0: no limit */
    double latency;            /* before a read's bytes flow */
    const double *compute;     /* [tasks], after a task's reads; NULL: none */
    const double *node_speed;  /* [node_count], which divides compute; NULL: all 1 */
    const double *free_at;     /* [workers]: when each can start; NULL: all at 0 */
    const double *disk_keeps;  /* [disks], in place of disk_shared where disks differ; or NULL */
    const double *node_uplink; /* [node_count], in place of uplink_rate where racks differ: a rack
                                  has the least of its nodes' rates; or NULL */
    berth_allocator allocator;
} berth_balanced_options;

typedef struct berth_balanced_result {
    double seconds;       /* an estimate of when the last task ends */
    uint64_t local_bytes; /* read on the node that holds them */
} berth_balanced_result;

/* Plan a job. A worker reads a task's inputs in their order, computes, and starts its next task at
 * once. Some workers may get nothing, where they would only be in the way.
 *
 * Needs:  worker_of_task[tasks], replica_of_input[inputs], order[tasks]. tasks, workers, options
 *         and result may be NULL.
 * Gives:  for each input an index into layout->replica_node, or BERTH_NONE for a block without
 *         replicas, which takes no time; in `order` every task, as they are expected to start. The
 *         same arguments give the same plan.
 * Fails:  as berth_workers_check and berth_tasks_check; BERTH_INVALID for an option out of range or
 *         a disk on two nodes; BERTH_NO_MEMORY. The outputs are then untouched.
 * Cost:   a bounded number of passes, each O(inputs * (replicas + disks of a node + log workers)).
 */
static inline berth_status
berth_assign_balanced(const berth_layout *layout, const berth_tasks *tasks,
                      const berth_workers *workers, const berth_balanced_options *options,
                      uint32_t *worker_of_task, uint32_t *replica_of_input, uint32_t *order,
                      berth_balanced_result *result);

#include "detail/balanced/balanced.h"

#endif
