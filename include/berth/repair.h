/* Keep a matching the best there is while nodes are lost, workers join and tasks are added.
 *
 *     berth_repair repair;
 *     berth_repair_init(&repair, &layout, NULL, worker_of_task, NULL);
 *     berth_repair_pin(&repair, started_task);
 *     if (berth_repair_lose_nodes(&repair, &node, 1) == BERTH_OK) {
 *         berth_repair_result result = berth_repair_report(&repair);
 *         for (uint32_t i = 0; i < result.move_count; i++)
 *             send(result.moves[i].task, result.moves[i].to);
 *     }
 *     berth_repair_free(&repair);
 *
 * A task reads one block, and tasks count alike whatever their sizes. After each change no worker
 * has more than the quota, ceil(tasks / workers), unless pinned tasks alone put it over; as many
 * tasks are local as can be; and no other such plan is fewer moves away. A change that fails leaves
 * all as it was.
 */
#ifndef BERTH_REPAIR_H
#define BERTH_REPAIR_H

#include "detail/match/repair_plan.h"
#include "move.h"
#include "workers.h"

typedef struct berth_repair {
    berthi_repair_plan plan_;
} berth_repair;

typedef struct berth_repair_options {
    berth_allocator allocator;
    bool forgets_finished; /* the quota is of unfinished tasks alone: for work that keeps coming */
} berth_repair_options;

typedef struct berth_repair_result {
    const berth_repair_move
        *moves;            /* of the last change; borrowed until the next, even one that fails */
    uint32_t move_count;   /* no task is there twice */
    uint32_t task_count;   /* the next task's number */
    uint32_t worker_count; /* the next worker's number; lost workers keep theirs */
    uint32_t local_tasks;
    uint32_t quota;
} berth_repair_result;

/* Start from a plan, with task b for block b. This is the first change: it moves nothing if the
 * plan is berth_match's for equal blocks, and makes any other plan as good.
 *
 * Needs:  worker_of_task[layout->block_count]. workers and options may be NULL. All is copied.
 * Fails:  as berth_workers_check; BERTH_NO_WORKERS, BERTH_INVALID, BERTH_NO_MEMORY.
 * Cost:   O(replicas + nodes + workers) time if nothing has to move; 40 bytes a task
 *         and 12 a replica.
 */
static inline berth_status berth_repair_init(berth_repair *repair, const berth_layout *layout,
                                             const berth_workers *workers,
                                             const uint32_t *worker_of_task,
                                             const berth_repair_options *options);

/* Release the memory. Harmless on a repair that is zeroed or freed. */
static inline void berth_repair_free(berth_repair *repair);

/* The last change's moves, and the plan's totals. */
static inline berth_repair_result berth_repair_report(const berth_repair *repair);

/* The task's worker; BERTH_NONE if there is no such task. */
static inline uint32_t berth_repair_worker(const berth_repair *repair, uint32_t task);

/* The task has started. It stays with its worker unless that is lost, and then waits again.
 *
 * Fails:  BERTH_INVALID.
 * Cost:   O(1).
 */
static inline berth_status berth_repair_pin(berth_repair *repair, uint32_t task);

/* The task is done, and never moves. It counts towards the quota until its worker is lost, unless
 * options->forgets_finished is set.
 *
 * Fails:  BERTH_INVALID.
 * Cost:   O(1).
 */
static inline berth_status berth_repair_finish(berth_repair *repair, uint32_t task);

/* Lose all the workers of these nodes at once, and move the tasks that they have not finished.
 *
 * Fails:  BERTH_INVALID, BERTH_UNKNOWN_NODE; BERTH_NO_WORKERS if none would be left.
 * Cost:   a search for each of those tasks; no memory.
 */
static inline berth_status berth_repair_lose_nodes(berth_repair *repair, const uint32_t *nodes,
                                                   uint32_t count);

/* Add a worker, with the next number, on each of these nodes. A node may be listed several times.
 * One that was lost comes back with its replicas, and one with a new number holds nothing.
 *
 * Fails:  BERTH_INVALID, BERTH_TOO_LARGE, BERTH_NO_MEMORY.
 * Cost:   a look at the node's replicas for each worker, and a search for each task that is then
 *         over the quota or becomes local.
 */
static inline berth_status berth_repair_add_workers(berth_repair *repair, const uint32_t *nodes,
                                                    uint32_t count);

/* Add a task, with the next number, for each block of a further layout over the same nodes. Each is
 * among the moves, from BERTH_NONE.
 *
 * Fails:  as berth_layout_check; BERTH_INVALID, BERTH_TOO_LARGE, BERTH_NO_MEMORY.
 * Cost:   a search for each new task. Memory grows by doubling.
 */
static inline berth_status berth_repair_add_tasks(berth_repair *repair, const berth_layout *blocks);

#include "detail/match/repair.h"

#endif
