/* Internal: the drafts that come from levelling the disks or the workers. */
#ifndef BERTH_DETAIL_BALANCED_LEVELLER_H
#define BERTH_DETAIL_BALANCED_LEVELLER_H

#include "draft.h"

/* The tasks as items to be levelled, each held where its main read is. */
typedef struct berthi_leveller {
    berth_layout items;
    uint32_t *first_holder, *holder;
    uint64_t *size;
    double *start, *pace;
    berthi_workers_by_node by_node;
    berthi_level level;
    berthi_bins bins;
    berthi_chains chains;
} berthi_leveller;

static inline void berthi_leveller_open(berthi_leveller *leveller, berthi_scratch *scratch,
                                        const berthi_draft *draft, bool disks)
{
    const berthi_cluster *cluster = draft->cluster;
    const berthi_tasks *load = draft->load;
    berthi_workers_by_node each_disk = {cluster->disk_count, NULL, NULL, NULL};
    BERTHI_ZERO(*leveller);
    leveller->by_node = disks ? each_disk : cluster->by_node;
    uint32_t bins = leveller->by_node.worker_count, count = load->task_count;
    leveller->first_holder = BERTHI_TAKE(scratch, uint32_t, (size_t)count + 1);
    leveller->holder = BERTHI_TAKE(scratch, uint32_t, load->first_copy[load->read_count]);
    leveller->size = BERTHI_TAKE(scratch, uint64_t, count);
    leveller->start = BERTHI_TAKE_ZEROED(scratch, double, bins);
    leveller->pace = BERTHI_TAKE(scratch, double, bins);
    berth_layout items = {count,
                          disks ? cluster->disk_count : cluster->node_count,
                          leveller->first_holder,
                          leveller->holder,
                          leveller->size,
                          NULL};
    leveller->items = items;
    berthi_level level = {&leveller->items,
                          &leveller->by_node,
                          leveller->start,
                          leveller->pace,
                          BERTHI_TAKE(scratch, double, bins),
                          BERTHI_TAKE(scratch, uint32_t, count),
                          BERTHI_TAKE(scratch, uint32_t, count),
                          BERTHI_TAKE(scratch, uint32_t, bins),
                          BERTHI_TAKE(scratch, double, bins),
                          BERTHI_TAKE(scratch, uint8_t, items.node_count)};
    leveller->level = level;
    leveller->bins = berthi_bins_make(scratch, &leveller->items, &leveller->by_node);
    leveller->chains = berthi_chains_make(scratch, &leveller->bins);
}

static inline void berthi_leveller_hold(berthi_leveller *leveller, const berthi_draft *draft,
                                        bool disks)
{
    const berthi_tasks *load = draft->load;
    uint32_t count = 0;
    for (uint32_t task = 0; task < load->task_count; task++) {
        uint32_t read = berthi_tasks_main_read(load, task);
        leveller->first_holder[task] = count;
        if (read == BERTH_NONE)
            continue;
        for (uint32_t copy = load->first_copy[read]; copy < load->first_copy[read + 1]; copy++) {
            uint32_t disk = load->copy_disk[copy];
            leveller->holder[count++] = disks ? disk : draft->cluster->disk_node[disk];
        }
    }
    leveller->first_holder[load->task_count] = count;
}

/* Seconds that a task's reads would take on a disk of this pace. */
static inline double berthi_leveller_reading(const berthi_draft *draft, uint32_t task, double pace)
{
    const berthi_tasks *load = draft->load;
    double seconds = 0;
    for (uint32_t read = load->first_read[task]; read < load->first_read[task + 1]; read++)
        seconds += draft->cluster->latency + load->bytes[read] * pace;
    return seconds;
}

/* Sizes are whole numbers: the items' seconds on the fastest disk, scaled to add up to 2^50. */
static inline void berthi_leveller_weigh(berthi_leveller *leveller, const berthi_draft *draft,
                                         bool disks)
{
    const berthi_cluster *cluster = draft->cluster;
    const berthi_tasks *load = draft->load;
    double reading = 0, compute = 0;
    for (uint32_t task = 0; task < load->task_count; task++) {
        reading += berthi_leveller_reading(draft, task, cluster->best_pace);
        compute += disks ? 0 : load->compute[task];
    }
    double total = berthi_greater(reading + compute, 1e-100), scale = 1125899906842624.0 / total;
    for (uint32_t task = 0; task < load->task_count; task++) {
        double seconds = berthi_leveller_reading(draft, task, cluster->best_pace) +
                         (disks ? 0 : load->compute[task]);
        leveller->size[task] = (uint64_t)(seconds * scale) + 1;
    }
    for (uint32_t bin = 0; bin < leveller->by_node.worker_count; bin++) {
        double seconds =
            disks ? reading * (cluster->pace[bin] / cluster->best_pace)
                  : reading + compute * cluster->slowness[berthi_cluster_home(cluster, bin)];
        leveller->pace[bin] = berthi_greater(seconds, 1e-100) / total / scale;
        leveller->start[bin] = disks ? 0 : cluster->free_at[bin];
    }
}

/* Prefetch one of the three links from a disk or worker to the loads that its task will add to. */
BERTHI_PREFETCHER berthi_prefetch_bin(const berthi_draft *draft, uint32_t bin, bool disks, int link)
{
    const berthi_cluster *cluster = draft->cluster;
    if (bin == BERTH_NONE)
        return;
    if (!disks) {
        BERTHI_PREFETCH(&draft->worker_end[bin]);
    } else if (link == 0) {
        BERTHI_PREFETCH(&cluster->disk_node[bin]);
        BERTHI_PREFETCH(&cluster->pace[bin]);
        BERTHI_PREFETCH(&draft->busy[bin]);
    } else {
        berthi_prefetch_node_workers(&cluster->by_node, cluster->disk_node[bin], draft->worker_end,
                                     link);
    }
}

/* Draft a plan that levels the disks, or else the workers, and reads locally wherever it can. */
static inline berth_status berthi_draft_level(berthi_draft *draft, berth_allocator allocator,
                                              bool disks)
{
    const berthi_cluster *cluster = draft->cluster;
    berthi_scratch scratch = berthi_scratch_open(allocator);
    berthi_leveller leveller;
    berthi_leveller_open(&leveller, &scratch, draft, disks);
    if (scratch.failed)
        return berthi_scratch_close(&scratch);
    berthi_leveller_hold(&leveller, draft, disks);
    berthi_leveller_weigh(&leveller, draft, disks);
    berthi_level_solve(&leveller.level, &leveller.chains);
    berthi_draft_clear(draft, 1);
    for (uint32_t task = 0; task < draft->load->task_count; task++) {
        if (cluster->worker_count > BERTHI_CACHED_LOADS && draft->load->task_count - task > 12) {
            berthi_prefetch_bin(draft, leveller.level.bin_of_item[task + 12], disks, 0);
            berthi_prefetch_bin(draft, leveller.level.bin_of_item[task + 8], disks, 1);
            berthi_prefetch_bin(draft, leveller.level.bin_of_item[task + 4], disks, 2);
        }
        uint32_t bin = leveller.level.bin_of_item[task], worker = bin;
        if (disks && bin != BERTH_NONE)
            worker = berthi_node_workers_earliest(&cluster->by_node, cluster->disk_node[bin],
                                                  draft->worker_end, task);
        if (worker == BERTH_NONE)
            continue;
        draft->worker[task] = worker;
        if (disks)
            draft->disk[draft->load->first_read[task]] = bin;
        else
            berthi_draft_quote(draft, task, worker, draft->disk);
        berthi_draft_charge(draft, task, 1);
    }
    berthi_draft_sweep(draft, false);
    return berthi_scratch_close(&scratch);
}

#endif
