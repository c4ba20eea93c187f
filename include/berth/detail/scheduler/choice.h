/* Internal: which of a job's tasks a free slot should run, and from which replicas.
 *
 * The slot takes a disk first: one with the fewest streams, its own node's before another's, and
 * among those the one with the most work left. Of that disk's next few tasks it takes the one whose
 * other holders are the most loaded. It takes nothing that is likely to end sooner if left alone.
 */
#ifndef BERTH_DETAIL_SCHEDULER_CHOICE_H
#define BERTH_DETAIL_SCHEDULER_CHOICE_H

#include "last_tasks.h"

enum { BERTHI_QUEUE_WINDOW = 15 };

typedef struct berthi_request {
    berth_scheduler *scheduler;
    berthi_node *node;
    bool impatient; /* nothing has happened for so long that the estimates cannot be right */
    double retry_at;
} berthi_request;

typedef struct berthi_task_choice {
    berthi_task *task;
    berthi_queue *queue; /* NULL for a stray */
} berthi_task_choice;

static inline double berthi_patience_ends(const berth_scheduler *scheduler)
{
    return scheduler->event_at +
           berthi_most(scheduler->options.patience, 3 * scheduler->read_seconds);
}

static inline berthi_request berthi_request_of(berth_scheduler *scheduler, berthi_node *node)
{
    double ends = berthi_patience_ends(scheduler);
    bool impatient = scheduler->now >= ends;
    berthi_request request = {scheduler, node, impatient, INFINITY};
    if (impatient)
        berthi_unblock_jobs(scheduler);
    else if (berthi_any_task_waits(scheduler))
        request.retry_at = ends;
    return request;
}

/* The least loaded of an entry's other holders, or NULL. */
static inline const berthi_queue *berthi_entry_rival(const berthi_job *job,
                                                     berthi_queue_entry entry)
{
    if (entry.other[0] == BERTH_NONE)
        return NULL;
    bool second =
        entry.other[1] != BERTH_NONE && job->seconds[entry.other[1]] < job->seconds[entry.other[0]];
    return job->queue[entry.other[second]];
}

/* Among equals the first wins, and a batch is queued longest first. */
static inline berthi_queue_entry berthi_queue_best(const berthi_queue *queue)
{
    const float *seconds = queue->job->seconds;
    float pace = (float)(1 / queue->disk->load.rate), best_score = -1;
    uint32_t best = queue->head, end = berthi_queue_window_end(queue);
    for (uint32_t at = queue->head; at < end; at++) {
        const berthi_queue_entry *entry = &queue->entry[at];
        if (!entry->task)
            continue;
        if (entry->other[0] == BERTH_NONE)
            return *entry;
        float score = seconds[entry->other[0]];
        if (entry->other[1] != BERTH_NONE && seconds[entry->other[1]] < score)
            score = seconds[entry->other[1]];
        score += 2 * (entry->bytes * pace + entry->compute_seconds);
        if (score > best_score) {
            best_score = score;
            best = at;
        }
    }
    return queue->entry[best];
}

/* How long a slot is held for so many of the job's bytes. */
static inline double berthi_slot_seconds(const berthi_job *job, const berthi_disk *disk,
                                         double bytes)
{
    if (job->done_bytes > 0)
        return bytes * job->done_seconds / job->done_bytes;
    return bytes / berthi_disk_rate(job, disk);
}

/* How long the waiting tasks would take if only the slots limited them. */
static inline double berthi_seconds_by_slots(const berthi_request *request,
                                             const berthi_queue *queue)
{
    return berthi_slot_seconds(queue->job, queue->disk, queue->job->waiting_bytes) /
           (double)request->scheduler->slots;
}

/* Whether another holder would get through all its work, and this task, well before this read; or,
 * where slots are the limit, would hold one for much less time. A slow disk adds little and can end
 * the job late, so it must be well ahead itself. */
static inline bool berthi_rival_is_sooner(const berthi_request *request, const berthi_queue *queue,
                                          berthi_queue_entry entry)
{
    const berthi_job *job = queue->job;
    const berthi_queue *rival = berthi_entry_rival(job, entry);
    if (!rival)
        return false;
    double here = entry.bytes / berthi_disk_rate(job, queue->disk);
    double there = entry.bytes / berthi_disk_rate(job, rival->disk);
    double backlog = job->seconds[rival->index] / berthi_yield_or(job->alone, 1);
    if (here > 2 * there && 2 * backlog < berthi_seconds_by_slots(request, queue))
        return true;
    double queued = berthi_disks_matter(job) ? berthi_disk_streams(queue->disk) : 0;
    double margin = here > 2 * there ? -0.5 : 1.25;
    return here * (1 + queued) > backlog + there * (margin + berthi_disk_streams(rival->disk));
}

/* Whether the task is better left to the slots of this holder than read from that disk. */
static inline bool berthi_holder_is_sooner(berthi_request *request, const berthi_disk *held,
                                           const berthi_queue *from, double bytes)
{
    const berthi_job *job = from->job;
    const berthi_node *holder = held->node;
    if (!holder->present || holder->slots == 0 || holder == request->node)
        return false;
    if (held->kind == BERTHI_NODE_CACHE)
        return from->waiting + holder->running <= 2 * (uint64_t)holder->slots;
    double seconds = bytes / berthi_disk_rate(job, held);
    if (berthi_node_is_free(holder) && (held == from->disk || held->load.streams == 0)) {
        /* It is about to ask, unless the caller holds it back. */
        double until = berthi_most(held->load.changed_at, job->added_at) + seconds / 50;
        if (request->scheduler->now < until) {
            request->retry_at = berthi_least(request->retry_at, until);
            return true;
        }
    }
    double path = berthi_new_path_rate(from->disk, request->node);
    if (path >= BERTHI_THROTTLED * berthi_disk_rate(job, from->disk))
        return false;
    double wait = berthi_slot_seconds(job, held, holder->backlog / holder->slots + bytes / 2);
    return bytes / path > 0.7 * wait + seconds;
}

static inline bool berthi_any_holder_is_sooner(berthi_request *request, const berthi_queue *from,
                                               berthi_queue_entry entry)
{
    for (int at = 0; at < 2 && entry.other[at] != BERTH_NONE; at++)
        if (berthi_holder_is_sooner(request, from->job->queue[entry.other[at]]->disk, from,
                                    entry.bytes))
            return true;
    return berthi_holder_is_sooner(request, from->disk, from, entry.bytes);
}

/* The task that the asking node should take from this queue, or NULL. */
static inline berthi_task *berthi_queue_offer(berthi_request *request, const berthi_queue *queue)
{
    const berthi_disk *disk = queue->disk;
    if (!request->impatient && !berthi_disk_has_room(request->scheduler, queue->job, disk))
        return NULL;
    if (disk->kind == BERTHI_NODE_CACHE && queue->job->strict_affinity &&
        disk->node != request->node && disk->node->slots > 0)
        return NULL;
    berthi_queue_entry entry = berthi_queue_best(queue);
    if (request->impatient || !disk->node)
        return entry.task;
    if (berthi_rival_is_sooner(request, queue, entry) ||
        (disk->node != request->node && berthi_any_holder_is_sooner(request, queue, entry)))
        return NULL;
    return entry.task;
}

static inline berthi_task_choice berthi_choose_local(berthi_request *request, berthi_job *job)
{
    berthi_task_choice choice = {NULL, NULL};
    /* Queues are tried best first, each time among those that rank after the last. */
    for (berthi_heap_entry last = {-2, 0}; !choice.task;) {
        berthi_heap_entry best = {INFINITY, 0};
        choice.queue = NULL;
        for (uint32_t at = 0; at < request->node->disk_count; at++) {
            berthi_disk *disk = request->node->disks[at].disk;
            if (!request->impatient && !berthi_disk_has_room(request->scheduler, job, disk))
                continue;
            berthi_queue *queue = berthi_queue_find(job, disk);
            if (!queue || queue->waiting == 0)
                continue;
            berthi_heap_entry rank = {berthi_queue_rank(queue), at};
            if (disk->kind == BERTHI_NODE_ONLY)
                rank.key = -1;
            if (berthi_heap_before(last, rank) && berthi_heap_before(rank, best)) {
                best = rank;
                choice.queue = queue;
            }
        }
        if (!choice.queue)
            break;
        choice.task = berthi_queue_offer(request, choice.queue);
        last = best;
    }
    return choice;
}

/* Whether a read over the network is better than the node's own best. It is if the node's disk is
 * busier, or if the other disk has so much work that it, and not the slots, will end the job. */
static inline bool berthi_remote_beats(const berthi_request *request, const berthi_queue *remote,
                                       const berthi_queue *local)
{
    const berthi_job *job = local->job;
    const berthi_disk *disk = remote->disk;
    if (!berthi_disk_has_data(local->disk) || !berthi_disk_has_data(disk))
        return false;
    double fewer = berthi_disk_crowding(local->disk) - berthi_disk_crowding(disk);
    double urgency = berthi_queue_urgency(remote);
    if (fewer < 0 || (fewer == 0 && urgency < 1.25 * berthi_queue_urgency(local)))
        return false;
    if (berthi_new_path_rate(disk, request->node) < berthi_disk_rate(job, disk))
        return false;
    return (fewer > 0 && berthi_disks_matter(job)) ||
           urgency > 0.8 * berthi_seconds_by_slots(request, remote);
}

/* The best of the first few in the ranking. Any that the links hold back come last. */
static inline berthi_task_choice berthi_choose_remote(berthi_request *request, berthi_job *job,
                                                      berthi_task_choice local)
{
    berthi_task_choice choice = local;
    double best = INFINITY;
    for (uint32_t place = 0; place < BERTHI_QUEUE_WINDOW; place++) {
        berthi_queue *queue = berthi_queue_ranked(job, place);
        if (!queue || (local.task && place > 0))
            break;
        if (queue->disk->node == request->node ||
            (local.task && !berthi_remote_beats(request, queue, local.queue)))
            continue;
        double slowdown =
            berthi_disk_rate(job, queue->disk) / berthi_new_path_rate(queue->disk, request->node);
        double rank = job->ranking.entry[place].key + berthi_most(slowdown - 1, 0);
        berthi_task *task = rank < best ? berthi_queue_offer(request, queue) : NULL;
        if (!task)
            continue;
        choice.task = task;
        choice.queue = queue;
        best = rank;
        if (place == 0 && slowdown <= 1)
            break;
    }
    return choice;
}

/* A task keeps off the nodes on which it has failed, while another might yet take it. */
static inline bool berthi_task_may_run(const berthi_request *request, berthi_task *task)
{
    const berthi_disk *place = berthi_task_first_place(task);
    if (place->kind == BERTHI_NODE_ONLY)
        return place->node == request->node;
    uint32_t mark = berthi_node_mark(request->node), failures = 0;
    for (uint32_t at = 0; at < BERTHI_FAILURES_KEPT; at++)
        failures += task->failed_on[at] == mark;
    return failures == 0 || request->node->slots == request->scheduler->slots ||
           (request->impatient && (failures < 2 || !request->scheduler->attempts_running));
}

static inline berthi_task_choice berthi_choose(berthi_request *request, berthi_job *job)
{
    for (berthi_member *at = job->strays.first; at; at = at->next) {
        berthi_task_choice stray = {BERTHI_OWNER(at, berthi_task, among_strays), NULL};
        if (berthi_task_may_run(request, stray.task))
            return stray;
    }
    berthi_task_choice choice =
        berthi_choose_remote(request, job, berthi_choose_local(request, job));
    if (!choice.task || !berthi_is_last_task(choice.queue, choice.task))
        return choice;
    double now = request->scheduler->now;
    choice.task = berthi_meant_task(choice.queue, choice.task, now);
    if (berthi_is_better_where_meant(choice.queue, choice.task, now) &&
        berthi_queue_offer(request, choice.task->meant_for))
        choice.queue = choice.task->meant_for;
    return choice;
}

/* Of the jobs that have waited longest at the node's own disks, the first in turn that would give
 * it a task; or NULL. */
static inline berthi_job *berthi_local_job(berthi_request *request)
{
    enum { QUEUES_TRIED = 4 };
    berthi_job *first = NULL;
    for (uint32_t at = 0; at < request->node->disk_count; at++) {
        berthi_member *member = request->node->disks[at].disk->waiting.first;
        for (int tries = 0; member && tries < QUEUES_TRIED; tries++, member = member->next) {
            const berthi_queue *queue = BERTHI_OWNER(member, berthi_queue, among_waiting);
            if (first && !berthi_job_goes_before(request->scheduler, queue->job, first))
                break;
            if (berthi_queue_offer(request, queue)) {
                first = queue->job;
                break;
            }
        }
    }
    return first;
}

/* A task of the first job that has one for the node, which is written to *job. */
static inline berthi_task_choice berthi_choose_any(berthi_request *request, berthi_job **job)
{
    berth_scheduler *scheduler = request->scheduler;
    berthi_task_choice choice = {NULL, NULL};
    berthi_job_walk walk;
    do {
        berthi_job_walk_start(scheduler, &walk);
        while (!choice.task && (*job = berthi_job_in_turn(scheduler, &walk)))
            choice = berthi_choose(request, *job);
        if (!choice.task && walk.width > 0 && (*job = berthi_local_job(request)))
            choice = berthi_choose(request, *job);
        while (!choice.task &&
               (*job = berthi_job_out_of_turn(scheduler, &walk, request->impatient)))
            choice = berthi_choose(request, *job);
    } while (!choice.task && !request->impatient && berthi_block_jobs(scheduler));
    return choice;
}

/* The replica that would be read soonest, then the nearest, then the least loaded. The disk to
 * avoid, which may be NULL, is taken only if there is no other.
 *
 * Without read events only a task's largest input counts as load. Its others would all go to
 * whichever disk seems idle, so they go to the nearest holder, and among those to a random one. */
static inline uint32_t berthi_choose_replica(const berth_scheduler *scheduler,
                                             const berthi_attempt *attempt, uint32_t input_index,
                                             const berthi_disk *avoid)
{
    berthi_task *task = attempt->task;
    berthi_node *node = attempt->node;
    berthi_task_input input = berthi_inputs_of(task)[input_index];
    const berthi_task_replica *replica = berthi_replicas_of(task, input);
    bool is_followed = scheduler->options.read_events || input_index == task->lead;
    uint32_t best = BERTH_NONE;
    double least = INFINITY;
    for (uint32_t r = 0; r < input.replica_count; r++) {
        const berthi_queue *queue = replica[r].queue;
        const berthi_disk *disk = queue->disk;
        if (!berthi_disk_is_present(disk))
            continue;
        double cost = disk->node == node ? 1 : disk->node->rack == node->rack ? 1.05 : 1.1;
        if (is_followed)
            cost = cost * berthi_read_seconds(queue->job, disk, node, input.bytes + 1,
                                              scheduler->now) +
                   queue->job->seconds[queue->index] / 64;
        else
            cost +=
                (double)(berthi_mix(attempt->id << 24 ^ (input.first_replica + r)) >> 56) / 8192;
        if (disk == avoid)
            cost = INFINITY;
        if (best == BERTH_NONE || cost < least) {
            best = r;
            least = cost;
        }
    }
    return best;
}

#endif
