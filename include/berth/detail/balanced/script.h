/* Internal: a draft written out for schedule, with all of a task in one place.
 *
 * Nodes that read only their own disks cannot delay each other. Such a cluster is written in wings
 * of neighbouring nodes, and each wing is played by itself, within the processor's cache.
 */
#ifndef BERTH_DETAIL_BALANCED_SCRIPT_H
#define BERTH_DETAIL_BALANCED_SCRIPT_H

#include "draft.h"

typedef struct berthi_ticket {
    double work;    /* seconds on its drafted node */
    double compute; /* at speed 1 */
    uint32_t task, reads;
    uint32_t home, lane; /* its drafted node, and where it waits there */
} berthi_ticket;

typedef struct berthi_leg {
    double bytes;
    double drafted; /* seconds from `disk`, with nothing in its way */
    uint32_t read, disk;
    uint32_t first_copy, end_copy;
} berthi_leg;

/* A task is a ticket, followed by a leg for each of its reads. */
typedef union berthi_cell {
    berthi_ticket ticket;
    berthi_leg leg;
} berthi_cell;

typedef struct berthi_script {
    uint32_t wings, shift; /* node v is in wing v >> shift */
    berthi_cell *cell;     /* within a wing, longest task first */
    uint32_t *end;         /* by wing: of its cells */
} berthi_script;

static inline berthi_script berthi_script_make(berthi_scratch *scratch, const berthi_draft *draft)
{
    const berthi_tasks *load = draft->load;
    berthi_script script;
    script.wings = script.shift = 0;
    script.cell = BERTHI_TAKE(scratch, berthi_cell, (size_t)load->task_count + load->read_count);
    script.end = BERTHI_TAKE(scratch, uint32_t, (size_t)draft->cluster->node_count + 1);
    return script;
}

static inline void berthi_script_task(berthi_cell *cell, const berthi_draft *draft, uint32_t task,
                                      uint32_t home)
{
    const berthi_cluster *cluster = draft->cluster;
    const berthi_tasks *load = draft->load;
    uint32_t first = load->first_read[task], reads = load->first_read[task + 1] - first;
    double work = load->compute[task] * cluster->slowness[home];
    for (uint32_t read = first; read < first + reads; read++) {
        uint32_t disk = draft->disk[read];
        berthi_leg leg = {load->bytes[read],
                          berthi_cluster_alone(cluster, disk, home) * load->bytes[read],
                          read,
                          disk,
                          load->first_copy[read],
                          load->first_copy[read + 1]};
        cell[1 + read - first].leg = leg;
        work += cluster->latency + leg.drafted;
    }
    bool local = reads > 0 && cluster->disk_node[draft->disk[first]] == home;
    berthi_ticket ticket = {work, load->compute[task],
                            task, reads,
                            home, local ? draft->disk[first] : cluster->disk_count + home};
    cell->ticket = ticket;
}

static inline uint32_t berthi_script_wing(const berthi_script *script, uint32_t node)
{
    return node >> script->shift;
}

/* A wing has a few hundred workers. */
static inline void berthi_script_divide(berthi_script *script, const berthi_cluster *cluster,
                                        bool apart)
{
    script->shift = apart ? 0 : 31;
    while (script->shift < 31 &&
           ((uint64_t)cluster->worker_count << script->shift) < 256 * (uint64_t)cluster->node_count)
        script->shift++;
    script->wings = berthi_script_wing(script, cluster->node_count - 1) + 1;
}

/* Only a schedule that keeps to the draft can be played in wings. */
static inline void berthi_script_write(berthi_script *script, const berthi_draft *draft,
                                       bool kept_to)
{
    const berthi_tasks *load = draft->load;
    berthi_script_divide(script, draft->cluster, kept_to && berthi_draft_all_local(draft));
    memset(script->end, 0, ((size_t)script->wings + 1) * sizeof *script->end);
    for (uint32_t task = 0; task < load->task_count; task++)
        script->end[berthi_script_wing(script,
                                       berthi_cluster_home(draft->cluster, draft->worker[task])) +
                    1] += 1 + load->first_read[task + 1] - load->first_read[task];
    for (uint32_t wing = 0; wing < script->wings; wing++)
        script->end[wing + 1] += script->end[wing];
    for (uint32_t task = 0; task < load->task_count; task++) {
        uint32_t home = berthi_cluster_home(draft->cluster, draft->worker[task]);
        uint32_t *end = &script->end[berthi_script_wing(script, home)];
        berthi_script_task(&script->cell[*end], draft, task, home);
        *end += 1 + script->cell[*end].ticket.reads;
    }
}

#endif
