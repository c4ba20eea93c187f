/* Internal: a job's queues, and their ranking. */
#ifndef BERTH_DETAIL_SCHEDULER_QUEUES_H
#define BERTH_DETAIL_SCHEDULER_QUEUES_H

#include "job_order.h"
#include "nodes.h"
#include "rates.h"

static inline berthi_queue *berthi_queue_find(const berthi_job *job, berthi_disk *disk)
{
    if (disk->recent && disk->recent->job == job)
        return disk->recent;
    berthi_queue *queue = (berthi_queue *)berthi_id_map_find(&job->queue_of_disk, disk->number);
    return queue ? disk->recent = queue : NULL;
}

/* Find or make it. NULL without memory, or without a disk. */
static inline berthi_queue *berthi_queue_of(berth_scheduler *scheduler, berthi_job *job,
                                            berthi_disk *disk)
{
    berthi_queue *queue = disk ? berthi_queue_find(job, disk) : NULL;
    if (queue || !disk)
        return queue;
    const berth_allocator *allocator = &scheduler->options.allocator;
    if (job->queue_count == job->queue_capacity) {
        uint32_t capacity = 2 * job->queue_capacity + 8;
        bool ok = true;
        BERTHI_REGROW(allocator, job->queue, berthi_queue *, capacity, &ok);
        BERTHI_REGROW(allocator, job->seconds, float, capacity, &ok);
        BERTHI_REGROW(allocator, job->ranking.entry, berthi_heap_entry, capacity, &ok);
        BERTHI_REGROW(allocator, job->ranking.position, uint32_t, capacity, &ok);
        if (!ok)
            return NULL;
        job->queue_capacity = capacity;
    }
    queue = (berthi_queue *)berthi_id_map_create(allocator, &job->queue_of_disk, disk->number,
                                                 sizeof *queue);
    if (!queue)
        return NULL;
    queue->disk = disk;
    queue->job = job;
    job->has_other_queues |= disk->kind != BERTHI_REAL_DISK;
    queue->index = job->queue_count++;
    job->queue[queue->index] = disk->recent = queue;
    job->seconds[queue->index] = 0;
    job->ranking.position[queue->index] = BERTH_NONE;
    return queue;
}

static inline void berthi_queue_measure(berthi_queue *queue)
{
    const berthi_disk *disk = queue->disk;
    double seconds = berthi_most(queue->backlog, 0) / (disk->load.rate * disk->speed);
    queue->job->seconds[queue->index] = berthi_disk_is_present(disk) ? (float)seconds : INFINITY;
}

/* How long the job must go on for this queue's sake. */
static inline double berthi_queue_urgency(const berthi_queue *queue)
{
    double urgency = queue->job->seconds[queue->index];
    return queue->waiting > 0 ? urgency + queue->entry[queue->head].compute_seconds : urgency;
}

/* The least comes first: the least crowded, and then the most urgent. */
static inline double berthi_queue_rank(const berthi_queue *queue)
{
    return berthi_disk_crowding(queue->disk) + 1 / (2 + berthi_queue_urgency(queue));
}

/* Taking tasks and starting reads only worsen a rank, so that is left until the queue comes to the
 * top. The end of a read and a node's return improve it, so the disk is told to call back. */
static inline void berthi_queue_rerank(berthi_queue *queue)
{
    berthi_disk *disk = queue->disk;
    bool present = berthi_disk_is_present(disk);
    if (queue->waiting == 0 || !present || disk->kind == BERTHI_NODE_ONLY)
        berthi_heap_remove(&queue->job->ranking, queue->index);
    else
        berthi_heap_set(&queue->job->ranking, queue->index, berthi_queue_rank(queue));
    if (!present || (queue->waiting > 0 && disk->load.streams > 0))
        berthi_enlist(&disk->stalled, &queue->among_stalled);
    else
        berthi_unlist(&disk->stalled, &queue->among_stalled);
}

static inline void berthi_disk_rerank(berth_scheduler *scheduler, berthi_disk *disk)
{
    for (berthi_member *at = disk->stalled.first, *next; at; at = next) {
        berthi_queue *queue = BERTHI_OWNER(at, berthi_queue, among_stalled);
        next = at->next;
        berthi_queue_measure(queue);
        berthi_queue_rerank(queue);
        if (queue->job->place == BERTH_NONE)
            berthi_job_reorder(scheduler, queue->job);
    }
}

/* The job's queue at a place near the top of its ranking, once that place is up to date. */
static inline berthi_queue *berthi_queue_ranked(berthi_job *job, uint32_t place)
{
    while (place < job->ranking.count) {
        berthi_queue *queue = job->queue[job->ranking.entry[place].id];
        if (queue->waiting > 0 && berthi_queue_rank(queue) <= job->ranking.entry[place].key)
            return queue;
        berthi_queue_rerank(queue);
    }
    return NULL;
}

/* After the jobs in turn have been tried in vain. Those whose every disk is busy leave the order
 * until a read ends on one. True if that gives others a turn. */
static inline bool berthi_block_jobs(berth_scheduler *scheduler)
{
    enum { ALWAYS_TRIED = 4 };
    berthi_job *busy[BERTHI_JOBS_IN_TURN];
    uint32_t count = 0;
    berthi_job_walk walk;
    berthi_job_walk_start(scheduler, &walk);
    for (berthi_job *job; (job = berthi_job_in_turn(scheduler, &walk));) {
        bool stays = walk.steps <= ALWAYS_TRIED || job->strays.first || job->has_other_queues;
        const berthi_queue *best = stays ? NULL : berthi_queue_ranked(job, 0);
        if (best && !berthi_disk_has_room(scheduler, job, best->disk))
            busy[count++] = job;
    }
    for (uint32_t at = 0; at < count; at++) {
        berthi_job_leave_order(scheduler, busy[at]);
        berthi_enlist(&scheduler->blocked_jobs, &busy[at]->among_blocked);
    }
    return count > 0 && walk.width > 0;
}

/* Count a task's inputs in their holders' backlogs, with a sign of 1, or take them out, with -1. */
static inline void berthi_task_count(berthi_task *task, double sign)
{
    bool queued_elsewhere = task->entries.first_replica == task->replica_count;
    for (uint32_t i = 0; i < task->input_count + queued_elsewhere; i++) {
        berthi_task_input input = i < task->input_count ? berthi_inputs_of(task)[i] : task->entries;
        const berthi_task_replica *replica = berthi_replicas_of(task, input);
        for (uint32_t r = 0; r < input.replica_count; r++) {
            berthi_queue *queue = replica[r].queue;
            double bytes = sign * input.bytes / input.replica_count;
            queue->backlog += bytes;
            if (queue->disk->node)
                queue->disk->node->backlog += bytes;
            berthi_queue_measure(queue);
        }
    }
}

/* Close the gaps that taken tasks have left. */
static inline void berthi_queue_compact(berthi_queue *queue)
{
    uint32_t kept = 0;
    for (uint32_t at = queue->head; at < queue->end; at++) {
        berthi_task *task = queue->entry[at].task;
        if (!task)
            continue;
        berthi_task_replica *replica = berthi_replicas_of(task, task->entries);
        while (replica->queue != queue || replica->position != at)
            replica++;
        replica->position = kept;
        queue->entry[kept++] = queue->entry[at];
    }
    queue->head = 0;
    queue->end = kept;
}

/* Make room for the promised entries. */
static inline bool berthi_queue_reserve(const berth_allocator *allocator, berthi_queue *queue)
{
    if ((uint64_t)queue->end + queue->promised <= queue->capacity)
        return true;
    uint64_t capacity = 2 * (uint64_t)queue->waiting + queue->promised;
    bool ok = capacity < BERTH_NONE;
    if (capacity > queue->capacity) {
        BERTHI_REGROW(allocator, queue->entry, berthi_queue_entry, (size_t)capacity, &ok);
        if (!ok)
            return false;
        queue->capacity = (uint32_t)capacity;
    }
    berthi_queue_compact(queue);
    return true;
}

/* NULL is for none. */
static inline void berthi_task_mean_for(berthi_task *task, berthi_queue *queue)
{
    if (task->meant_for)
        task->meant_for->meant -= task->bytes;
    if (queue)
        queue->meant += task->bytes;
    task->meant_for = queue;
}

/* Choices look at the first few entries alone. */
static inline uint32_t berthi_queue_window_end(const berthi_queue *queue)
{
    const uint32_t window = 16;
    return queue->end - queue->head > window ? queue->head + window : queue->end;
}

static inline void berthi_task_enqueue(berthi_task *task)
{
    berthi_task_replica *replica = berthi_replicas_of(task, task->entries);
    uint32_t count = task->entries.replica_count;
    for (uint32_t r = 0; r < count; r++) {
        berthi_queue *queue = replica[r].queue;
        berthi_queue_entry entry = {
            task, {BERTH_NONE, BERTH_NONE}, (float)task->bytes, (float)task->compute_seconds};
        for (uint32_t other = 0; other < 2 && other + 1 < count; other++)
            entry.other[other] = replica[(r + 1 + other) % count].queue->index;
        replica[r].position = queue->end;
        queue->entry[queue->end++] = entry;
        queue->waiting++;
        berthi_enlist(&queue->disk->waiting, &queue->among_waiting);
        if (r == 0 || queue->meant + task->bytes < task->meant_for->meant)
            berthi_task_mean_for(task, queue);
    }
    task->state = BERTHI_TASK_QUEUED;
    berthi_task_count(task, 1);
}

static inline void berthi_task_dequeue(const berth_allocator *allocator, berthi_task *task)
{
    enum { KEPT_WHEN_EMPTY = 64 };
    const berthi_task_replica *replica = berthi_replicas_of(task, task->entries);
    for (uint32_t r = 0; r < task->entries.replica_count; r++) {
        berthi_queue *queue = replica[r].queue;
        queue->entry[replica[r].position].task = NULL;
        if (--queue->waiting == 0) {
            queue->head = queue->end = 0;
            berthi_unlist(&queue->disk->waiting, &queue->among_waiting);
        }
        while (queue->head < queue->end && !queue->entry[queue->head].task)
            queue->head++;
        if (queue->waiting == 0 && queue->capacity > KEPT_WHEN_EMPTY) {
            berthi_free(allocator, queue->entry);
            queue->entry = NULL;
            queue->capacity = 0;
        }
    }
    berthi_task_mean_for(task, NULL);
    berthi_task_count(task, -1);
}

static inline berthi_disk *berthi_task_first_place(berthi_task *task)
{
    return berthi_replicas_of(task, task->entries)->queue->disk;
}

/* No queue can hand out a task whose holders are all absent. One that is tied waits for its node.
 */
static inline bool berthi_task_is_stranded(berthi_task *task)
{
    const berthi_task_replica *replica = berthi_replicas_of(task, task->entries);
    for (uint32_t r = 0; r < task->entries.replica_count; r++)
        if (berthi_disk_is_present(replica[r].queue->disk))
            return false;
    return berthi_task_first_place(task)->kind != BERTHI_NODE_ONLY;
}

static inline void berthi_task_stray(berthi_job *job, berthi_task *task)
{
    task->state = BERTHI_TASK_STRAY;
    berthi_enlist(&job->strays, &task->among_strays);
}

#endif
