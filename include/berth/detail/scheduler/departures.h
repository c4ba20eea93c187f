/* Internal: nodes that leave, and jobs that end. */
#ifndef BERTH_DETAIL_SCHEDULER_DEPARTURES_H
#define BERTH_DETAIL_SCHEDULER_DEPARTURES_H

#include "attempts.h"

/* After its node has left. */
static inline void berthi_queue_abandon(berth_scheduler *scheduler, berthi_queue *queue)
{
    for (uint32_t at = queue->head; at < queue->end; at++) {
        berthi_task *task = queue->entry[at].task;
        if (task && berthi_task_is_stranded(task)) {
            berthi_task_dequeue(&scheduler->options.allocator, task);
            berthi_task_stray(queue->job, task);
        }
    }
    berthi_queue_measure(queue);
    berthi_queue_rerank(queue);
}

static inline void berthi_node_leave(berth_scheduler *scheduler, berthi_node *node)
{
    node->present = false;
    scheduler->slots -= node->slots;
    berthi_node_unlist(scheduler, node);
    berthi_unblock_jobs(scheduler);
    for (berthi_member *at = node->attempts.first, *next; at; at = next) {
        berthi_attempt *attempt = BERTHI_OWNER(at, berthi_attempt, on_node);
        next = at->next;
        berthi_attempt_free_slot(scheduler, attempt, false);
        berthi_attempt_undo(scheduler, attempt);
    }
    for (uint32_t at = 0; at < node->disk_count; at++) {
        berthi_disk *disk = node->disks[at].disk;
        while (disk->reads.first)
            berthi_read_stop(scheduler,
                             BERTHI_OWNER(disk->reads.first, berthi_attempt, among_reads), false);
        for (uint32_t place = 0; place < scheduler->order_count; place++) {
            berthi_queue *queue = berthi_queue_find(scheduler->order[place], disk);
            if (queue)
                berthi_queue_abandon(scheduler, queue);
        }
    }
}

static inline void berthi_job_drop_tasks(berth_scheduler *scheduler, berthi_job *job)
{
    const berth_allocator *allocator = &scheduler->options.allocator;
    while (job->attempts.first || job->outputs.first) {
        berthi_member *first = job->attempts.first ? job->attempts.first : job->outputs.first;
        berthi_attempt *attempt = BERTHI_OWNER(first, berthi_attempt, in_job);
        if (attempt->node)
            berthi_attempt_free_slot(scheduler, attempt, false);
        attempt->task->state = BERTHI_TASK_FINISHED;
        berthi_attempt_forget(scheduler, attempt);
    }
    for (uint32_t at = 0; at < job->queue_count; at++) {
        const berthi_queue *queue = job->queue[at];
        for (uint32_t place = queue->head; place < queue->end; place++) {
            berthi_task *task = queue->entry[place].task;
            if (task)
                berthi_task_dequeue(allocator, task);
            berthi_free(allocator, task);
        }
    }
    for (berthi_member *at = job->strays.first, *next; at; at = next) {
        next = at->next;
        berthi_free(allocator, BERTHI_OWNER(at, berthi_task, among_strays));
    }
    job->progress.waiting = 0;
    berthi_job_reorder(scheduler, job);
}

static inline void berthi_job_end(berth_scheduler *scheduler, berthi_job *job)
{
    const berth_allocator *allocator = &scheduler->options.allocator;
    berthi_job_drop_tasks(scheduler, job);
    for (uint32_t at = 0; at < job->queue_count; at++) {
        berthi_queue *queue = job->queue[at];
        berthi_unlist(&queue->disk->stalled, &queue->among_stalled);
        if (queue->disk->recent == queue)
            queue->disk->recent = NULL;
        berthi_free(allocator, queue->entry);
    }
    berthi_id_map_free(allocator, &job->queue_of_disk);
    berthi_free(allocator, job->queue);
    berthi_free(allocator, job->seconds);
    berthi_free(allocator, job->ranking.entry);
    berthi_free(allocator, job->ranking.position);
    berthi_id_map_remove(&scheduler->jobs, job->id);
    berthi_free(allocator, job);
}

#endif
