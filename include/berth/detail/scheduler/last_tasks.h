/* Internal: a job's last tasks, shared among its disks so that all end together.
 *
 * Choosing a task at a time leaves some disk without work while another still has two, which costs
 * the job a whole read. So each waiting task is also meant for one of its holders, and a disk that
 * is about to get a task first draws work from those that would end later, along augmenting paths
 * as in a semi-matching (Harvey, Ladner, Lovasz and Tamir, Semi-matchings for Bipartite Graphs and
 * Load Balancing, 2006). Earlier in a large job any choice can still be made up for. */
#ifndef BERTH_DETAIL_SCHEDULER_LAST_TASKS_H
#define BERTH_DETAIL_SCHEDULER_LAST_TASKS_H

#include "queues.h"

enum { BERTHI_LAST_TASKS = 2048, BERTHI_PATH_QUEUES = 64, BERTHI_PATHS_AT_ONCE = 4 };

/* A queue that the search has reached: it could hand `task` to the one at `parent`. */
typedef struct berthi_path_step {
    berthi_queue *queue;
    berthi_task *task;
    uint32_t parent;
    double seconds; /* that the path adds to the first queue */
} berthi_path_step;

/* When the disk would have read what is meant for it, from now. */
static inline double berthi_queue_ends(const berthi_queue *queue, double now)
{
    const berthi_disk *disk = queue->disk;
    if (!berthi_disk_is_present(disk))
        return INFINITY;
    double rate = berthi_disk_rate(queue->job, disk);
    return (queue->meant + berthi_bytes_to_come(disk, rate, INFINITY, now)) / rate;
}

/* Move work to this queue from one that would still end later. No queue between them gains any. */
static inline bool berthi_draw_work(berthi_queue *queue, double now)
{
    berthi_path_step step[BERTHI_PATH_QUEUES] = {{queue, NULL, 0, 0}};
    uint32_t count = 1, search = queue->searched = ++queue->job->searches;
    double ends = berthi_queue_ends(queue, now), rate = berthi_disk_rate(queue->job, queue->disk);
    for (uint32_t from = 0; from < count; from++) {
        const berthi_queue *taker = step[from].queue;
        for (uint32_t at = taker->head; at < berthi_queue_window_end(taker); at++) {
            berthi_task *task = taker->entry[at].task;
            if (!task || task->meant_for->searched == search ||
                (from > 0 && task->bytes > 1.05 * step[from].task->bytes))
                continue;
            if (count == BERTHI_PATH_QUEUES)
                return false;
            berthi_path_step next = {task->meant_for, task, from,
                                     from > 0 ? step[from].seconds : task->bytes / rate};
            next.queue->searched = search;
            step[count++] = next;
            if (berthi_queue_ends(next.queue, now) > ends + 1.25 * next.seconds) {
                for (; next.task; next = step[next.parent])
                    berthi_task_mean_for(next.task, step[next.parent].queue);
                return true;
            }
        }
    }
    return false;
}

static inline bool berthi_is_last_task(const berthi_queue *queue, const berthi_task *task)
{
    return queue->job->progress.waiting <= BERTHI_LAST_TASKS && task->input_count == 1 &&
           queue->disk->kind == BERTHI_REAL_DISK;
}

/* A task that is meant for the queue, and as long as the usual choice; or else that choice. */
static inline berthi_task *berthi_meant_task(berthi_queue *queue, berthi_task *usual, double now)
{
    for (uint32_t paths = 0; paths < BERTHI_PATHS_AT_ONCE && berthi_draw_work(queue, now);)
        paths++;
    if (usual->meant_for == queue)
        return usual;
    for (uint32_t at = queue->head; at < berthi_queue_window_end(queue); at++) {
        berthi_task *task = queue->entry[at].task;
        if (task && task->meant_for == queue && task->bytes >= 0.95 * usual->bytes &&
            task->compute_seconds >= 0.95 * usual->compute_seconds)
            return task;
    }
    return usual;
}

/* Whether reading the task here would end the job later than reading it where it is meant to be. */
static inline bool berthi_is_better_where_meant(const berthi_queue *queue, const berthi_task *task,
                                                double now)
{
    double seconds = task->bytes / berthi_disk_rate(queue->job, queue->disk);
    return task->meant_for != queue && queue->disk->load.streams > 0 &&
           berthi_disks_matter(queue->job) &&
           berthi_queue_ends(queue, now) + 0.75 * seconds > berthi_queue_ends(task->meant_for, now);
}

#endif
