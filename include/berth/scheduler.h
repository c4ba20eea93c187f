/* A scheduler for a running engine: it knows disks, serves many jobs, and needs no foresight.
 *
 *     berth_scheduler_new(NULL, &scheduler);
 *     berth_scheduler_join(scheduler, &node, now);                for each node
 *     berth_scheduler_add_job(scheduler, &job);
 *     berth_scheduler_add_tasks(scheduler, job.id, tasks, count, now);
 *     while (berth_scheduler_next(scheduler, now, &assignment) == BERTH_OK && assignment.attempt)
 *         start(&assignment);
 *
 * Report each attempt's end, and ask again after every call and at assignment.retry_at. A slot may
 * be left free on purpose: a second stream on a disk can cost more than it brings. Whether it does,
 * and how fast each disk and link really is, the scheduler learns from the times of the events.
 *
 * scheduler_types.h has the structs. Nothing that they point to is kept. One thread at a time may
 * use a scheduler. A call that fails leaves it as it was, and events need no memory.
 */
#ifndef BERTH_SCHEDULER_H
#define BERTH_SCHEDULER_H

#include "detail/scheduler/batch.h"
#include "detail/scheduler/departures.h"
#include "detail/scheduler/offers.h"
#include "scheduler_types.h"

/* Needs:  options may be NULL.
 * Fails:  BERTH_INVALID, BERTH_NO_MEMORY.
 */
static inline berth_status berth_scheduler_new(const berth_scheduler_options *options,
                                               berth_scheduler **made)
{
    berth_scheduler_options chosen;
    BERTHI_OPTIONS(chosen, options);
    if (!made || !berthi_is_amount(chosen.patience))
        return BERTH_INVALID;
    berth_scheduler *scheduler =
        (berth_scheduler *)berthi_resize(&chosen.allocator, NULL, 1, sizeof *scheduler);
    if (!scheduler)
        return BERTH_NO_MEMORY;
    BERTHI_ZERO(*scheduler);
    chosen.max_failures = chosen.max_failures ? chosen.max_failures : 4;
    chosen.patience = chosen.patience > 0 ? chosen.patience : 3;
    scheduler->options = chosen;
    berthi_disk_start(scheduler, &scheduler->store, NULL, BERTHI_OBJECT_STORE, BERTH_NO_ID);
    *made = scheduler;
    return BERTH_OK;
}

/* NULL is allowed. */
static inline void berth_scheduler_free(berth_scheduler *scheduler)
{
    if (!scheduler)
        return;
    berth_allocator allocator = scheduler->options.allocator;
    for (uint32_t slot = 1; slot <= scheduler->jobs.index.used; slot++)
        if (scheduler->jobs.object[slot])
            berthi_job_end(scheduler, (berthi_job *)scheduler->jobs.object[slot]);
    berthi_nodes_free(scheduler);
    berthi_id_map_free(&allocator, &scheduler->jobs);
    berthi_id_map_free(&allocator, &scheduler->attempts);
    berthi_free(&allocator, scheduler->spare);
    berthi_free(&allocator, scheduler->sources.items);
    berthi_free(&allocator, scheduler->order);
    berthi_free(&allocator, scheduler);
}

/* A node joins, returns, or changes its slots. Until then, its replicas are not read.
 *
 * Fails:  BERTH_INVALID, BERTH_NO_MEMORY.
 */
static inline berth_status berth_scheduler_join(berth_scheduler *scheduler,
                                                const berth_node_spec *spec, double now)
{
    if (!berthi_node_spec_is_valid(spec))
        return BERTH_INVALID;
    berthi_node *node = berthi_node_join(scheduler, spec);
    if (!node)
        return BERTH_NO_MEMORY;
    berthi_scheduler_tick(scheduler, now);
    for (uint32_t at = 0; at < node->disk_count; at++)
        berthi_disk_rerank(scheduler, node->disks[at].disk);
    return BERTH_OK;
}

/* A node leaves, with its disks. Its attempts end, and their tasks wait again with no failure
 * counted. A task with no replica left is still handed out, with no source. A node that is not
 * present is ignored.
 *
 * Cost:   O(the waiting tasks that it holds + its disks * the jobs).
 */
static inline void berth_scheduler_leave(berth_scheduler *scheduler, uint64_t node_id, double now)
{
    berthi_node *node = (berthi_node *)berthi_id_map_find(&scheduler->nodes, node_id);
    berthi_scheduler_tick(scheduler, now);
    if (node && node->present)
        berthi_node_leave(scheduler, node);
}

/* Fails:  BERTH_INVALID, as for an id that is in use; BERTH_NO_MEMORY. */
static inline berth_status berth_scheduler_add_job(berth_scheduler *scheduler,
                                                   const berth_job_spec *spec)
{
    const berth_allocator *allocator = &scheduler->options.allocator;
    if (!spec || spec->id == BERTH_NO_ID || !berthi_is_amount(spec->weight) ||
        berthi_id_map_find(&scheduler->jobs, spec->id))
        return BERTH_INVALID;
    if (scheduler->jobs.index.count == scheduler->order_capacity) {
        bool ok = true;
        uint32_t capacity = 2 * scheduler->order_capacity + 8;
        BERTHI_REGROW(allocator, scheduler->order, berthi_job *, capacity, &ok);
        if (!ok)
            return BERTH_NO_MEMORY;
        scheduler->order_capacity = capacity;
    }
    berthi_job *job =
        (berthi_job *)berthi_id_map_create(allocator, &scheduler->jobs, spec->id, sizeof *job);
    if (!job)
        return BERTH_NO_MEMORY;
    job->id = spec->id;
    job->arrival = scheduler->jobs_made++;
    job->weight = spec->weight > 0 ? spec->weight : 1;
    job->keeps_outputs = spec->keeps_outputs;
    job->strict_affinity = spec->strict_affinity;
    job->place = BERTH_NONE;
    return BERTH_OK;
}

/* Add tasks[count] to a job, all or none.
 *
 * Fails:  BERTH_INVALID, BERTH_UNKNOWN_JOB, BERTH_NO_MEMORY.
 * Cost:   O(the batch's replicas + its disks * log the job's); with cache keys, berth_rendezvous's.
 */
static inline berth_status berth_scheduler_add_tasks(berth_scheduler *scheduler, uint64_t job_id,
                                                     const berth_task_spec *tasks, uint32_t count,
                                                     double now)
{
    berthi_job *job = (berthi_job *)berthi_id_map_find(&scheduler->jobs, job_id);
    if (!job)
        return BERTH_UNKNOWN_JOB;
    for (uint32_t at = 0; at < count; at++)
        if (!tasks || !berthi_task_spec_is_valid(&tasks[at]))
            return BERTH_INVALID;
    return berthi_batch_add(scheduler, job, tasks, count, now);
}

/* Forget a job, whether it is done or cancelled. Its attempts' slots count as free at once. */
static inline void berth_scheduler_end_job(berth_scheduler *scheduler, uint64_t job_id, double now)
{
    berthi_job *job = (berthi_job *)berthi_id_map_find(&scheduler->jobs, job_id);
    berthi_scheduler_tick(scheduler, now);
    if (job)
        berthi_job_end(scheduler, job);
}

/* Fails:  BERTH_UNKNOWN_JOB. */
static inline berth_status berth_scheduler_progress(const berth_scheduler *scheduler,
                                                    uint64_t job_id, berth_job_progress *progress)
{
    const berthi_job *job = (const berthi_job *)berthi_id_map_find(&scheduler->jobs, job_id);
    if (!job)
        return BERTH_UNKNOWN_JOB;
    *progress = job->progress;
    return BERTH_OK;
}

/* A free slot asks for a task: of one job, for a caller that orders jobs itself, or with
 * BERTH_NO_ID of the first in turn that has one for it.
 *
 * Gives:  an assignment, whose attempt is 0 if the slot should wait or the node has none free.
 * Fails:  BERTH_UNKNOWN_NODE for one that is not present, BERTH_UNKNOWN_JOB, BERTH_NO_MEMORY.
 * Cost:   O(the node's disks + log the job's disks) for each job that is tried: some twenty
 *         at most, but all once patience has run out.
 */
static inline berth_status berth_scheduler_ask(berth_scheduler *scheduler, uint64_t node_id,
                                               uint64_t job_id, double now,
                                               berth_assignment *assignment)
{
    berthi_node *node = (berthi_node *)berthi_id_map_find(&scheduler->nodes, node_id);
    berthi_job *job = (berthi_job *)berthi_id_map_find(&scheduler->jobs, job_id);
    if (!node || !node->present)
        return BERTH_UNKNOWN_NODE;
    if (!job && job_id != BERTH_NO_ID)
        return BERTH_UNKNOWN_JOB;
    if (!berthi_attempt_reserve(scheduler))
        return BERTH_NO_MEMORY;
    berthi_scheduler_tick(scheduler, now);
    berthi_request request = berthi_request_of(scheduler, node);
    BERTHI_ZERO(*assignment);
    assignment->retry_at = INFINITY;
    if (berthi_node_is_free(node))
        berthi_serve(&request, job, assignment);
    return BERTH_OK;
}

/* The next assignment to make now, on whichever node. Call it until the attempt is 0.
 *
 * Fails:  BERTH_NO_MEMORY.
 * Cost:   that of asking, for each node on which something has changed; none for the others.
 */
static inline berth_status berth_scheduler_next(berth_scheduler *scheduler, double now,
                                                berth_assignment *assignment)
{
    if (!berthi_attempt_reserve(scheduler))
        return BERTH_NO_MEMORY;
    berthi_scheduler_tick(scheduler, now);
    berthi_offer_next(scheduler, assignment);
    return BERTH_OK;
}

/* An attempt has read its inputs up to this one. It counts only under the option read_events.
 *
 * Gives:  the source of the next input, chosen again from the disks' load now, and valid until the
 *         next call. NULL after the last input, and for a late or repeated event. Under the option
 *         reads_can_wait a source may have a retry_at: read nothing, and repeat this call then.
 */
static inline const berth_read_source *berth_scheduler_read_done(berth_scheduler *scheduler,
                                                                 uint64_t attempt_id,
                                                                 uint32_t input, double now)
{
    berthi_attempt *attempt = berthi_attempt_running(scheduler, attempt_id);
    berthi_scheduler_tick(scheduler, now);
    if (!attempt || !scheduler->options.read_events || input >= attempt->task->input_count)
        return NULL;
    if (input >= attempt->input)
        berthi_read_end(scheduler, attempt, input);
    else if (input + 1 < attempt->input || attempt->waits_until == 0)
        return NULL;
    return attempt->input < attempt->task->input_count ? berthi_read_next(scheduler, attempt)
                                                       : NULL;
}

/* An attempt has succeeded. A second copy of its task keeps its slot until its own end is told. */
static inline berth_outcome berth_scheduler_finished(berth_scheduler *scheduler,
                                                     uint64_t attempt_id, double now)
{
    berthi_attempt *attempt = berthi_attempt_running(scheduler, attempt_id);
    berthi_scheduler_tick(scheduler, now);
    return attempt ? berthi_attempt_finish(scheduler, attempt) : BERTH_IGNORED;
}

/* An attempt has failed or was killed. The task then keeps off that node, unless it is tied to it
 * or no other takes it in time. */
static inline berth_outcome berth_scheduler_failed(berth_scheduler *scheduler, uint64_t attempt_id,
                                                   double now)
{
    berthi_attempt *attempt = berthi_attempt_running(scheduler, attempt_id);
    berthi_scheduler_tick(scheduler, now);
    if (!attempt)
        return BERTH_IGNORED;
    berthi_task *task = attempt->task;
    task->failed_on[task->failures++ % BERTHI_FAILURES_KEPT] = berthi_node_mark(attempt->node);
    berthi_attempt_free_slot(scheduler, attempt, false);
    return berthi_attempt_undo(scheduler, attempt);
}

/* What a finished attempt made is gone, so its task must run again. For jobs that keep outputs. */
static inline berth_outcome berth_scheduler_output_lost(berth_scheduler *scheduler,
                                                        uint64_t attempt_id, double now)
{
    berthi_attempt *attempt =
        (berthi_attempt *)berthi_id_map_find(&scheduler->attempts, attempt_id);
    berthi_scheduler_tick(scheduler, now);
    if (!attempt || attempt->node)
        return BERTH_IGNORED;
    attempt->task->state = BERTHI_TASK_RUNNING;
    attempt->task->failures = 0;
    attempt->job->progress.finished--;
    return berthi_attempt_undo(scheduler, attempt);
}

/* The running attempts that are worth a second copy: in jobs with no task waiting, those that have
 * run half again as long as the finished ones would have it. A job's oldest come first.
 *
 * Gives:  how many were written to attempts[capacity].
 * Cost:   O(jobs + the running attempts of those with no task waiting).
 */
static inline uint32_t berth_scheduler_stragglers(berth_scheduler *scheduler, double now,
                                                  uint64_t *attempts, uint32_t capacity)
{
    uint32_t count = 0;
    berthi_scheduler_tick(scheduler, now);
    for (uint32_t slot = 1; slot <= scheduler->jobs.index.used; slot++) {
        const berthi_job *job = (const berthi_job *)scheduler->jobs.object[slot];
        berthi_member *at = job && job->progress.waiting == 0 ? job->attempts.first : NULL;
        for (; at && count < capacity; at = at->next)
            if (berthi_attempt_straggles(scheduler, BERTHI_OWNER(at, berthi_attempt, in_job)))
                attempts[count++] = BERTHI_OWNER(at, berthi_attempt, in_job)->id;
    }
    return count;
}

/* Start a second copy of a running attempt on another node, from another disk if there is one.
 *
 * Gives:  an assignment, whose attempt is 0 if the first has ended, has a copy or is tied, or if
 *         the node is the same or has no free slot.
 * Fails:  BERTH_UNKNOWN_NODE, BERTH_NO_MEMORY.
 */
static inline berth_status berth_scheduler_copy(berth_scheduler *scheduler, uint64_t attempt_id,
                                                uint64_t node_id, double now,
                                                berth_assignment *assignment)
{
    berthi_node *node = (berthi_node *)berthi_id_map_find(&scheduler->nodes, node_id);
    berthi_attempt *first = berthi_attempt_running(scheduler, attempt_id);
    if (!node || !node->present)
        return BERTH_UNKNOWN_NODE;
    if (!berthi_attempt_reserve(scheduler))
        return BERTH_NO_MEMORY;
    berthi_scheduler_tick(scheduler, now);
    BERTHI_ZERO(*assignment);
    assignment->retry_at = INFINITY;
    if (!first || !berthi_attempt_may_have_copy(first) || first->node == node ||
        !berthi_node_is_free(node))
        return BERTH_OK;
    berthi_attempt *copy = berthi_attempt_make(scheduler, first->job, first->task, node);
    berthi_attempt_launch(scheduler, copy, NULL, first->disk, assignment);
    return BERTH_OK;
}

#endif
