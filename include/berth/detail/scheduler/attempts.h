/* Internal: attempts, from their start through their reads to their end. */
#ifndef BERTH_DETAIL_SCHEDULER_ATTEMPTS_H
#define BERTH_DETAIL_SCHEDULER_ATTEMPTS_H

#include "choice.h"

/* Write where an input is to be read, and give that disk, or NULL. */
static inline berthi_disk *berthi_name_source(berth_scheduler *scheduler, berthi_task *task,
                                              uint32_t input, uint32_t replica)
{
    berth_read_source source = {replica, BERTH_NO_ID, BERTH_NO_ID, 0};
    berthi_disk *disk = NULL;
    if (replica != BERTH_NONE) {
        disk = berthi_replicas_of(task, berthi_inputs_of(task)[input])[replica].queue->disk;
        source.node = disk->node->id;
        source.disk = disk->id;
    }
    ((berth_read_source *)scheduler->sources.items)[input] = source;
    return disk;
}

static inline void berthi_read_start(berth_scheduler *scheduler, berthi_attempt *attempt,
                                     berthi_disk *disk)
{
    attempt->disk = disk;
    if (!disk)
        return;
    attempt->read_began = scheduler->now;
    berthi_resource_advance(&disk->load, scheduler->now);
    attempt->disk_clock = disk->load.clock;
    disk->load.streams++;
    berthi_enlist(&disk->reads, &attempt->among_reads);
    attempt->link_count = berthi_path(disk, attempt->node, attempt->link);
    for (uint32_t at = 0; at < attempt->link_count; at++) {
        berthi_resource_advance(attempt->link[at], scheduler->now);
        attempt->link_clock[at] = attempt->link[at]->clock;
        attempt->link[at]->streams++;
    }
    attempt->throttled = berthi_read_demand(attempt) < BERTHI_THROTTLED;
}

/* Only a read that went to its end tells a rate. */
static inline void berthi_read_stop(berth_scheduler *scheduler, berthi_attempt *attempt, bool whole)
{
    berthi_disk *disk = attempt->disk;
    if (!disk)
        return;
    berthi_resource_advance(&disk->load, scheduler->now);
    for (uint32_t at = 0; at < attempt->link_count; at++)
        berthi_resource_advance(attempt->link[at], scheduler->now);
    attempt->throttled |= berthi_read_demand(attempt) < BERTHI_THROTTLED;
    if (whole)
        berthi_learn(scheduler, attempt, berthi_inputs_of(attempt->task)[attempt->input].bytes);
    if (attempt->throttled) {
        double bytes = berthi_inputs_of(attempt->task)[attempt->input].bytes;
        double unhindered = bytes / berthi_disk_rate(attempt->job, disk);
        attempt->lost_to_links += berthi_most(scheduler->now - attempt->read_began - unhindered, 0);
        disk->throttled_at = scheduler->now;
    }
    for (uint32_t at = 0; at < attempt->link_count; at++)
        attempt->link[at]->streams--;
    disk->load.streams--;
    berthi_unlist(&disk->reads, &attempt->among_reads);
    attempt->disk = NULL;
    berthi_queue *queue = berthi_queue_find(attempt->job, disk);
    berthi_queue_measure(queue);
    berthi_disk_rerank(scheduler, disk);
    berthi_node_wake(scheduler, disk->node);
}

/* The attempt has read its inputs up to this one. */
static inline void berthi_read_end(berth_scheduler *scheduler, berthi_attempt *attempt,
                                   uint32_t input)
{
    scheduler->event_at = scheduler->now;
    berthi_read_stop(scheduler, attempt, input == attempt->input);
    attempt->input = input + 1;
    attempt->waits_until = scheduler->options.reads_can_wait ? berthi_patience_ends(scheduler) : 0;
}

/* Choose the source of the attempt's input, and start to read it or say when to ask again. */
static inline const berth_read_source *berthi_read_next(berth_scheduler *scheduler,
                                                        berthi_attempt *attempt)
{
    berthi_task *task = attempt->task;
    uint32_t input = attempt->input;
    double now = scheduler->now, retry_at = now;
    berthi_disk *disk = berthi_name_source(scheduler, task, input,
                                           berthi_choose_replica(scheduler, attempt, input, NULL));
    berth_read_source *source = (berth_read_source *)scheduler->sources.items + input;
    if (disk && now < attempt->waits_until)
        retry_at +=
            berthi_read_wait(scheduler, attempt->job, disk, berthi_inputs_of(task)[input].bytes);
    if (retry_at > now) {
        source->retry_at = berthi_least(retry_at, attempt->waits_until);
    } else {
        attempt->waits_until = 0;
        berthi_read_start(scheduler, attempt, disk);
    }
    return source;
}

/* A job tries the other way of using a disk where it has work enough to go on with. */
static inline void berthi_consider_probe(const berth_scheduler *scheduler, berthi_job *job,
                                         const berthi_queue *queue)
{
    if (job->probe || !queue || queue->disk->kind != BERTHI_REAL_DISK ||
        berthi_has_both_yields(job) || queue->waiting < 4)
        return;
    if (berthi_hears_pure_reads(scheduler)
            ? berthi_yield_or(job->alone, 1) < BERTHI_FREE_SHARING || job->alone.samples >= 64
            : job->ranking.count >= 4 && job->alone.samples == 0)
        job->probe = queue->disk;
}

static inline bool berthi_attempt_reserve(berth_scheduler *scheduler)
{
    const berth_allocator *allocator = &scheduler->options.allocator;
    if (!scheduler->spare)
        scheduler->spare =
            (berthi_attempt *)berthi_resize(allocator, NULL, 1, sizeof *scheduler->spare);
    return scheduler->spare && berthi_id_map_reserve(allocator, &scheduler->attempts);
}

static inline berthi_attempt *berthi_attempt_make(berth_scheduler *scheduler, berthi_job *job,
                                                  berthi_task *task, berthi_node *node)
{
    berthi_attempt *attempt = scheduler->spare;
    scheduler->spare = NULL;
    BERTHI_ZERO(*attempt);
    attempt->id = ++scheduler->attempts_made;
    berthi_id_map_put(&scheduler->attempts, attempt->id, attempt);
    attempt->task = task;
    attempt->job = job;
    attempt->node = node;
    attempt->began = scheduler->event_at = scheduler->now;
    berthi_enlist(&node->attempts, &attempt->on_node);
    berthi_enlist(&job->attempts, &attempt->in_job);
    task->attempts++;
    job->progress.running++;
    node->running++;
    scheduler->attempts_running++;
    berthi_node_relist(scheduler, node);
    return attempt;
}

/* Choose the sources, start to read, and tell the caller. Without read events the scheduler cannot
 * know which input is being read, and counts the attempt on the disk of its largest. */
static inline void berthi_attempt_launch(berth_scheduler *scheduler, berthi_attempt *attempt,
                                         const berthi_queue *from, const berthi_disk *avoid,
                                         berth_assignment *assignment)
{
    berthi_task *task = attempt->task;
    berthi_disk *first = NULL;
    attempt->input = scheduler->options.read_events ? 0 : task->lead;
    for (uint32_t input = 0; input < task->input_count; input++) {
        uint32_t replica = 0;
        if (from && input == task->lead && berthi_disk_has_data(from->disk))
            while (berthi_replicas_of(task, task->entries)[replica].queue != from)
                replica++;
        else
            replica = berthi_choose_replica(scheduler, attempt, input, avoid);
        berthi_disk *disk = berthi_name_source(scheduler, task, input, replica);
        first = input == attempt->input ? disk : first;
    }
    if (first && task->compute_seconds > 0 && task->bytes > 0)
        attempt->job->reads_to_fill =
            berthi_most(attempt->job->reads_to_fill,
                        2 + 2 * task->compute_seconds * first->load.rate / task->bytes);
    berthi_read_start(scheduler, attempt, first);
    berthi_job_reorder(scheduler, attempt->job);

    BERTHI_ZERO(*assignment);
    assignment->attempt = attempt->id;
    assignment->job = attempt->job->id;
    assignment->task = task->id;
    assignment->node = attempt->node->id;
    assignment->sources = (const berth_read_source *)scheduler->sources.items;
    assignment->source_count = task->input_count;
    assignment->retry_at = INFINITY;
}

/* Give the node a task of this job, or of the first in turn that has one. An attempt must be
 * reserved. */
static inline bool berthi_serve(berthi_request *request, berthi_job *job,
                                berth_assignment *assignment)
{
    berth_scheduler *scheduler = request->scheduler;
    berthi_task_choice choice =
        job ? berthi_choose(request, job) : berthi_choose_any(request, &job);
    if (!choice.task) {
        BERTHI_ZERO(*assignment);
        assignment->retry_at = request->retry_at;
        return false;
    }
    berthi_attempt *attempt = berthi_attempt_make(scheduler, job, choice.task, request->node);
    berthi_consider_probe(scheduler, job, choice.queue);
    if (choice.queue)
        berthi_task_dequeue(&scheduler->options.allocator, choice.task);
    else
        berthi_unlist(&job->strays, &choice.task->among_strays);
    choice.task->state = BERTHI_TASK_RUNNING;
    job->progress.waiting--;
    job->waiting_bytes -= choice.task->bytes;
    berthi_attempt_launch(scheduler, attempt, choice.queue, NULL, assignment);
    return true;
}

/* One that still holds a slot, or NULL. */
static inline berthi_attempt *berthi_attempt_running(const berth_scheduler *scheduler, uint64_t id)
{
    berthi_attempt *attempt = (berthi_attempt *)berthi_id_map_find(&scheduler->attempts, id);
    return attempt && attempt->node ? attempt : NULL;
}

static inline void berthi_attempt_free_slot(berth_scheduler *scheduler, berthi_attempt *attempt,
                                            bool whole)
{
    berthi_node *node = attempt->node;
    berthi_read_stop(scheduler, attempt, whole);
    berthi_unlist(&node->attempts, &attempt->on_node);
    berthi_unlist(&attempt->job->attempts, &attempt->in_job);
    attempt->job->progress.running--;
    attempt->node = NULL;
    node->running--;
    scheduler->attempts_running--;
    scheduler->event_at = scheduler->now;
    berthi_node_relist(scheduler, node);
}

/* Forget an attempt that holds no slot, and with the last one a task that is over. */
static inline void berthi_attempt_forget(berth_scheduler *scheduler, berthi_attempt *attempt)
{
    berthi_task *task = attempt->task;
    berthi_job *job = attempt->job;
    berthi_unlist(&job->outputs, &attempt->in_job);
    berthi_id_map_remove(&scheduler->attempts, attempt->id);
    berthi_free(&scheduler->options.allocator, scheduler->spare);
    scheduler->spare = attempt;
    if (--task->attempts == 0 && task->state == BERTHI_TASK_FINISHED)
        berthi_free(&scheduler->options.allocator, task);
    berthi_job_reorder(scheduler, job);
}

/* Forget an attempt that left its task undone. The task waits again if no other runs it. */
static inline berth_outcome berthi_attempt_undo(berth_scheduler *scheduler, berthi_attempt *attempt)
{
    berthi_task *task = attempt->task;
    berthi_job *job = attempt->job;
    berth_outcome outcome = BERTH_TASK_WAITS;
    if (task->state == BERTHI_TASK_FINISHED || task->attempts > 1) {
        outcome = BERTH_TASK_GOES_ON;
    } else if (task->failures >= scheduler->options.max_failures) {
        outcome = BERTH_TASK_GIVEN_UP;
        task->state = BERTHI_TASK_FINISHED;
        job->progress.given_up++;
    } else {
        berthi_task_stray(job, task);
        job->progress.waiting++;
        job->waiting_bytes += task->bytes;
        berthi_node_wake(scheduler, berthi_task_first_place(task)->node);
    }
    berthi_attempt_forget(scheduler, attempt);
    return outcome;
}

static inline berth_outcome berthi_attempt_finish(berth_scheduler *scheduler,
                                                  berthi_attempt *attempt)
{
    const double fade = 0.95;
    berthi_task *task = attempt->task;
    berthi_job *job = attempt->job;
    bool ends_a_read =
        attempt->disk &&
        (scheduler->options.read_events
             ? scheduler->options.computes_while_reading && attempt->input + 1 == task->input_count
             : berthi_inputs_of(task)[task->lead].bytes >= 0.9 * task->bytes);
    berthi_attempt_free_slot(scheduler, attempt, ends_a_read);
    job->done_bytes = fade * job->done_bytes + task->bytes;
    job->done_seconds =
        fade * job->done_seconds + (scheduler->now - attempt->began - attempt->lost_to_links);
    job->done_tasks = fade * job->done_tasks + 1;
    bool first = task->state != BERTHI_TASK_FINISHED;
    task->state = BERTHI_TASK_FINISHED;
    job->progress.finished += first;
    if (first && job->keeps_outputs) {
        berthi_enlist(&job->outputs, &attempt->in_job);
        berthi_job_reorder(scheduler, job);
    } else {
        berthi_attempt_forget(scheduler, attempt);
    }
    return first ? BERTH_TASK_DONE : BERTH_TASK_GOES_ON;
}

static inline bool berthi_attempt_may_have_copy(const berthi_attempt *attempt)
{
    berthi_task *task = attempt->task;
    return task->attempts == 1 && task->state == BERTHI_TASK_RUNNING &&
           berthi_task_first_place(task)->kind != BERTHI_NODE_ONLY;
}

/* Half again as late as the job's finished tasks, by size or by count, would have it. */
static inline bool berthi_attempt_straggles(const berth_scheduler *scheduler,
                                            const berthi_attempt *attempt)
{
    const berthi_job *job = attempt->job;
    const berthi_task *task = attempt->task;
    if (job->done_tasks == 0 || !berthi_attempt_may_have_copy(attempt))
        return false;
    double usual = berthi_most(job->done_seconds / job->done_tasks, task->compute_seconds);
    if (job->done_bytes > 0)
        usual = berthi_most(usual, task->bytes * job->done_seconds / job->done_bytes);
    return scheduler->now - attempt->began > 1.5 * usual;
}

#endif
