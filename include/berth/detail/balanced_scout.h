/* Internal: prefetch for a rehearsal of a cluster that outgrows the processor's cache.
 *
 * From an event to the tasks that a worker will choose among is a chain of seven misses. Each of
 * the next few events is taken one link further along it, so that no load waits for the one before.
 */
#ifndef BERTH_DETAIL_BALANCED_SCOUT_H
#define BERTH_DETAIL_BALANCED_SCOUT_H

#include "balanced_stage.h"

enum { BERTHI_SCOUT_LINKS = 7, BERTHI_SCOUT_DISKS = 8, BERTHI_SCOUT_WORKERS = 2048 };

BERTHI_SCOUT berthi_scout_worker(const berthi_rehearsal *play, uint32_t worker)
{
    BERTHI_PREFETCH(&play->hand[worker]);
    BERTHI_PREFETCH(&play->timeline.stream[worker].bytes);
    BERTHI_PREFETCH(&play->timeline.stream[worker].local);
    BERTHI_PREFETCH(&play->timeline.part[(size_t)worker * BERTHI_STREAM_PARTS]);
    BERTHI_PREFETCH(&play->timeline.events.due[play->site->resource_count + worker]);
    BERTHI_PREFETCH(&play->timeline.events.heap.position[play->site->resource_count + worker]);
    if (play->site->crews.node)
        BERTHI_PREFETCH(&play->site->crews.node[worker]);
}

BERTHI_SCOUT berthi_scout_queue(const berthi_rehearsal *play, uint32_t resource)
{
    BERTHI_PREFETCH(&play->timeline.queue[resource].clock);
    BERTHI_PREFETCH(&play->timeline.queue[resource].local);
}

BERTHI_SCOUT berthi_scout_resource(const berthi_rehearsal *play, uint32_t resource)
{
    BERTHI_PREFETCH(&play->timeline.events.due[resource]);
    BERTHI_PREFETCH(&play->site->pace[resource]);
    if (resource < play->site->disk_count)
        BERTHI_PREFETCH(&play->site->shared[resource]);
}

/* A resource will have served a worker, who then goes on with its task. */
BERTHI_SCOUT berthi_scout_served(const berthi_rehearsal *play, uint32_t resource, int link)
{
    if (link == 2) {
        berthi_scout_queue(play, resource);
        berthi_scout_resource(play, resource);
    }
    if (link < 3 || link > 4 || play->timeline.queue[resource].root == BERTH_NONE)
        return;
    uint32_t worker = play->timeline.queue[resource].root / BERTHI_STREAM_PARTS;
    if (link == 3) {
        berthi_scout_worker(play, worker);
        return;
    }
    BERTHI_PREFETCH(&play->script.cell[play->hand[worker].ticket]);
    BERTHI_PREFETCH(&play->stock[berthi_site_home(play->site, worker)].free_sum);
    BERTHI_PREFETCH(&play->site->slowness[berthi_site_home(play->site, worker)]);
}

BERTHI_SCOUT berthi_scout_node(const berthi_rehearsal *play, uint32_t node)
{
    BERTHI_PREFETCH(&play->stock[node]);
    BERTHI_PREFETCH(&play->site->shelves.start[node]);
    BERTHI_PREFETCH(&play->site->slowness[node]);
    BERTHI_PREFETCH(&play->lane[play->site->disk_count + node]);
    BERTHI_PREFETCH(&play->latest.position[node]);
}

BERTHI_SCOUT berthi_scout_disk(const berthi_rehearsal *play, uint32_t disk, int link)
{
    const berthi_lane *lane = &play->lane[disk];
    if (link == 3) {
        berthi_scout_queue(play, disk);
        BERTHI_PREFETCH(lane);
    } else if (lane->head < lane->end && link == 4) {
        BERTHI_PREFETCH(&play->waiting[lane->head]);
    } else if (lane->head < lane->end && link == 6) {
        const berthi_cell *task = berthi_rehearsal_waiting(play, lane->head);
        if (play->timeline.queue[disk].claims == 0)
            BERTHI_PREFETCH(&play->plan.disk[task[1].leg.read]);
        else
            BERTHI_PREFETCH(&play->load->copy_disk[task[1].leg.first_copy]);
    } else if (lane->head < lane->end) {
        BERTHI_PREFETCH(berthi_rehearsal_waiting(play, lane->head));
        BERTHI_PREFETCH(berthi_rehearsal_waiting(play, lane->head) + 1);
    }
}

/* A worker will fall free, and look at the first task of each of its node's disks. */
BERTHI_SCOUT berthi_scout_woken(const berthi_rehearsal *play, uint32_t worker, int link)
{
    if (link == 0) {
        berthi_scout_worker(play, worker);
        return;
    }
    const berthi_crews *shelves = &play->site->shelves;
    uint32_t node = berthi_site_home(play->site, worker);
    if (link == 1) {
        berthi_scout_node(play, node);
        return;
    }
    const uint32_t *disk = &shelves->worker[shelves->start[node]];
    uint32_t disks = berthi_crew_size(shelves, node);
    if (link == 2) {
        BERTHI_PREFETCH(disk);
        if (berthi_heap_has(&play->latest, node))
            BERTHI_PREFETCH(&play->latest.entry[play->latest.position[node]]);
        return;
    }
    if (link == 3 && disks > 0) {
        berthi_scout_resource(play, disk[0]);
        BERTHI_PREFETCH(&play->backlog[disk[0]]);
        BERTHI_PREFETCH(&play->site->disk_node[disk[0]]);
    }
    for (uint32_t i = 0; i < disks && i < BERTHI_SCOUT_DISKS; i++)
        berthi_scout_disk(play, disk[i], link);
}

BERTHI_SCOUT berthi_scout_event(const berthi_rehearsal *play, const berthi_heap_entry *next,
                                int link)
{
    uint32_t id = next[BERTHI_SCOUT_LINKS - link].id, resources = play->site->resource_count;
    if (id < resources)
        berthi_scout_served(play, id, link);
    else
        berthi_scout_woken(play, id - resources, link);
}

static inline void berthi_scout_ahead(berthi_rehearsal *play)
{
    const berthi_agenda *agenda = &play->timeline.events;
    if (play->site->worker_count < BERTHI_SCOUT_WORKERS ||
        agenda->count - agenda->next <= BERTHI_SCOUT_LINKS + 1)
        return;
    if (play->scouted > agenda->next + 1)
        play->scouted = agenda->next; /* a new batch */
    for (; play->scouted <= agenda->next; play->scouted++) {
        const berthi_heap_entry *next = &agenda->batch[play->scouted + 1];
        berthi_scout_event(play, next, 0);
        berthi_scout_event(play, next, 1);
        berthi_scout_event(play, next, 2);
        berthi_scout_event(play, next, 3);
        berthi_scout_event(play, next, 4);
        berthi_scout_event(play, next, 5);
        berthi_scout_event(play, next, 6);
    }
}

#endif
