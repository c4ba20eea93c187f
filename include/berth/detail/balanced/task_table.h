/* Internal: a draft written out for the list schedule, with all of a task in one place.
 *
 * Nodes that read only their own disks cannot delay each other. Such a cluster is written in
 * regions of neighbouring nodes, and each region is played by itself, within the processor's cache.
 */
#ifndef BERTH_DETAIL_BALANCED_TASK_TABLE_H
#define BERTH_DETAIL_BALANCED_TASK_TABLE_H

#include "draft.h"

typedef struct berthi_task_row {
    double work;    /* seconds on its drafted node */
    double compute; /* at speed 1 */
    uint32_t task, reads;
    uint32_t home, lane; /* its drafted node, and where it waits there */
} berthi_task_row;

typedef struct berthi_read_row {
    double bytes;
    double drafted; /* seconds from `disk`, with nothing in its way */
    uint32_t read, disk;
    uint32_t first_copy, end_copy;
} berthi_read_row;

/* A task is a task row, followed by a read row for each of its reads. */
typedef union berthi_cell {
    berthi_task_row task_row;
    berthi_read_row read_row;
} berthi_cell;

typedef struct berthi_task_table {
    uint32_t regions, shift; /* node v is in region v >> shift */
    berthi_cell *cell;       /* within a region, longest task first */
    uint32_t *end;           /* by region: of its cells */
} berthi_task_table;

static inline berthi_task_table berthi_task_table_make(berthi_scratch *scratch,
                                                       const berthi_draft *draft)
{
    const berthi_tasks *load = draft->load;
    berthi_task_table table;
    table.regions = table.shift = 0;
    table.cell = BERTHI_TAKE(scratch, berthi_cell, (size_t)load->task_count + load->read_count);
    table.end = BERTHI_TAKE(scratch, uint32_t, (size_t)draft->cluster->node_count + 1);
    return table;
}

static inline void berthi_task_table_add(berthi_cell *cell, const berthi_draft *draft,
                                         uint32_t task, uint32_t home)
{
    const berthi_cluster *cluster = draft->cluster;
    const berthi_tasks *load = draft->load;
    uint32_t first = load->first_read[task], reads = load->first_read[task + 1] - first;
    double work = load->compute[task] * cluster->slowness[home];
    for (uint32_t read = first; read < first + reads; read++) {
        uint32_t disk = draft->disk[read];
        berthi_read_row read_row = {load->bytes[read],
                                    berthi_cluster_alone(cluster, disk, home) * load->bytes[read],
                                    read,
                                    disk,
                                    load->first_copy[read],
                                    load->first_copy[read + 1]};
        cell[1 + read - first].read_row = read_row;
        work += cluster->latency + read_row.drafted;
    }
    bool local = reads > 0 && cluster->disk_node[draft->disk[first]] == home;
    berthi_task_row task_row = {work, load->compute[task],
                                task, reads,
                                home, local ? draft->disk[first] : cluster->disk_count + home};
    cell->task_row = task_row;
}

static inline uint32_t berthi_task_table_region(const berthi_task_table *table, uint32_t node)
{
    return node >> table->shift;
}

/* A region has a few hundred workers. */
static inline void berthi_task_table_divide(berthi_task_table *table, const berthi_cluster *cluster,
                                            bool apart)
{
    table->shift = apart ? 0 : 31;
    while (table->shift < 31 &&
           ((uint64_t)cluster->worker_count << table->shift) < 256 * (uint64_t)cluster->node_count)
        table->shift++;
    table->regions = berthi_task_table_region(table, cluster->node_count - 1) + 1;
}

/* Only a schedule that keeps to the draft can be played in regions. */
static inline void berthi_task_table_write(berthi_task_table *table, const berthi_draft *draft,
                                           bool kept_to)
{
    const berthi_tasks *load = draft->load;
    berthi_task_table_divide(table, draft->cluster, kept_to && berthi_draft_all_local(draft));
    memset(table->end, 0, ((size_t)table->regions + 1) * sizeof *table->end);
    for (uint32_t task = 0; task < load->task_count; task++)
        table->end[berthi_task_table_region(
                       table, berthi_cluster_home(draft->cluster, draft->worker[task])) +
                   1] += 1 + load->first_read[task + 1] - load->first_read[task];
    for (uint32_t region = 0; region < table->regions; region++)
        table->end[region + 1] += table->end[region];
    for (uint32_t task = 0; task < load->task_count; task++) {
        uint32_t home = berthi_cluster_home(draft->cluster, draft->worker[task]);
        uint32_t *end = &table->end[berthi_task_table_region(table, home)];
        berthi_task_table_add(&table->cell[*end], draft, task, home);
        *end += 1 + table->cell[*end].task_row.reads;
    }
}

#endif
