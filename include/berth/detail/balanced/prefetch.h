/* Internal: prefetch for a schedule of a cluster that outgrows the processor's cache.
 *
 * From an event to the tasks that a worker will choose among is a chain of seven misses. Each of
 * the next few events is taken one link further along it, so that no load waits for the one before.
 */
#ifndef BERTH_DETAIL_BALANCED_PREFETCH_H
#define BERTH_DETAIL_BALANCED_PREFETCH_H

#include "schedule_state.h"

enum { BERTHI_PREFETCH_LINKS = 7, BERTHI_PREFETCH_DISKS = 8, BERTHI_PREFETCH_WORKERS = 2048 };

BERTHI_PREFETCHER berthi_prefetch_worker(const berthi_list_schedule *play, uint32_t worker)
{
    BERTHI_PREFETCH(&play->hand[worker]);
    BERTHI_PREFETCH(&play->estimator.stream[worker].bytes);
    BERTHI_PREFETCH(&play->estimator.stream[worker].local);
    BERTHI_PREFETCH(&play->estimator.part[(size_t)worker * BERTHI_STREAM_PARTS]);
    BERTHI_PREFETCH(&play->estimator.events.due[play->cluster->resource_count + worker]);
    BERTHI_PREFETCH(&play->estimator.events.heap.position[play->cluster->resource_count + worker]);
    if (play->cluster->by_node.node)
        BERTHI_PREFETCH(&play->cluster->by_node.node[worker]);
}

BERTHI_PREFETCHER berthi_prefetch_queue(const berthi_list_schedule *play, uint32_t resource)
{
    BERTHI_PREFETCH(&play->estimator.queue[resource].clock);
    BERTHI_PREFETCH(&play->estimator.queue[resource].local);
}

BERTHI_PREFETCHER berthi_prefetch_resource(const berthi_list_schedule *play, uint32_t resource)
{
    BERTHI_PREFETCH(&play->estimator.events.due[resource]);
    BERTHI_PREFETCH(&play->cluster->pace[resource]);
    if (resource < play->cluster->disk_count)
        BERTHI_PREFETCH(&play->cluster->shared[resource]);
}

/* A resource will have served a worker, who then goes on with its task. */
BERTHI_PREFETCHER berthi_prefetch_served(const berthi_list_schedule *play, uint32_t resource,
                                         int link)
{
    if (link == 2) {
        berthi_prefetch_queue(play, resource);
        berthi_prefetch_resource(play, resource);
    }
    if (link < 3 || link > 4 || play->estimator.queue[resource].root == BERTH_NONE)
        return;
    uint32_t worker = play->estimator.queue[resource].root / BERTHI_STREAM_PARTS;
    if (link == 3) {
        berthi_prefetch_worker(play, worker);
        return;
    }
    BERTHI_PREFETCH(&play->table.cell[play->hand[worker].task_row]);
    BERTHI_PREFETCH(&play->stock[berthi_cluster_home(play->cluster, worker)].free_sum);
    BERTHI_PREFETCH(&play->cluster->slowness[berthi_cluster_home(play->cluster, worker)]);
}

BERTHI_PREFETCHER berthi_prefetch_node(const berthi_list_schedule *play, uint32_t node)
{
    BERTHI_PREFETCH(&play->stock[node]);
    BERTHI_PREFETCH(&play->cluster->disks_by_node.start[node]);
    BERTHI_PREFETCH(&play->cluster->slowness[node]);
    BERTHI_PREFETCH(&play->lane[play->cluster->disk_count + node]);
    BERTHI_PREFETCH(&play->latest.position[node]);
}

BERTHI_PREFETCHER berthi_prefetch_disk(const berthi_list_schedule *play, uint32_t disk, int link)
{
    const berthi_lane *lane = &play->lane[disk];
    if (link == 3) {
        berthi_prefetch_queue(play, disk);
        BERTHI_PREFETCH(lane);
    } else if (lane->head < lane->end && link == 4) {
        BERTHI_PREFETCH(&play->waiting[lane->head]);
    } else if (lane->head < lane->end && link == 6) {
        const berthi_cell *task = berthi_list_schedule_waiting(play, lane->head);
        if (play->estimator.queue[disk].claims == 0)
            BERTHI_PREFETCH(&play->plan.disk[task[1].read_row.read]);
        else
            BERTHI_PREFETCH(&play->load->copy_disk[task[1].read_row.first_copy]);
    } else if (lane->head < lane->end) {
        BERTHI_PREFETCH(berthi_list_schedule_waiting(play, lane->head));
        BERTHI_PREFETCH(berthi_list_schedule_waiting(play, lane->head) + 1);
    }
}

/* A worker will fall free, and look at the first task of each of its node's disks. */
BERTHI_PREFETCHER berthi_prefetch_woken(const berthi_list_schedule *play, uint32_t worker, int link)
{
    if (link == 0) {
        berthi_prefetch_worker(play, worker);
        return;
    }
    const berthi_workers_by_node *disks_by_node = &play->cluster->disks_by_node;
    uint32_t node = berthi_cluster_home(play->cluster, worker);
    if (link == 1) {
        berthi_prefetch_node(play, node);
        return;
    }
    const uint32_t *disk = &disks_by_node->worker[disks_by_node->start[node]];
    uint32_t disks = berthi_node_worker_count(disks_by_node, node);
    if (link == 2) {
        BERTHI_PREFETCH(disk);
        if (berthi_heap_has(&play->latest, node))
            BERTHI_PREFETCH(&play->latest.entry[play->latest.position[node]]);
        return;
    }
    if (link == 3 && disks > 0) {
        berthi_prefetch_resource(play, disk[0]);
        BERTHI_PREFETCH(&play->backlog[disk[0]]);
        BERTHI_PREFETCH(&play->cluster->disk_node[disk[0]]);
    }
    for (uint32_t i = 0; i < disks && i < BERTHI_PREFETCH_DISKS; i++)
        berthi_prefetch_disk(play, disk[i], link);
}

BERTHI_PREFETCHER berthi_prefetch_event(const berthi_list_schedule *play,
                                        const berthi_heap_entry *next, int link)
{
    uint32_t id = next[BERTHI_PREFETCH_LINKS - link].id, resources = play->cluster->resource_count;
    if (id < resources)
        berthi_prefetch_served(play, id, link);
    else
        berthi_prefetch_woken(play, id - resources, link);
}

static inline void berthi_prefetch_ahead(berthi_list_schedule *play)
{
    const berthi_event_queue *event_queue = &play->estimator.events;
    if (play->cluster->worker_count < BERTHI_PREFETCH_WORKERS ||
        event_queue->count - event_queue->next <= BERTHI_PREFETCH_LINKS + 1)
        return;
    if (play->prefetched > event_queue->next + 1)
        play->prefetched = event_queue->next; /* a new batch */
    for (; play->prefetched <= event_queue->next; play->prefetched++) {
        const berthi_heap_entry *next = &event_queue->batch[play->prefetched + 1];
        berthi_prefetch_event(play, next, 0);
        berthi_prefetch_event(play, next, 1);
        berthi_prefetch_event(play, next, 2);
        berthi_prefetch_event(play, next, 3);
        berthi_prefetch_event(play, next, 4);
        berthi_prefetch_event(play, next, 5);
        berthi_prefetch_event(play, next, 6);
    }
}

#endif
