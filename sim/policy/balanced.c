#include <berth/balanced.h>

#include "base/memory.h"
#include "policy/policy.h"

/* With no time given for a sub-dataset's bytes, they are planned for as if they took far longer
 * than reading, so that they are what is evened out. */
static double *dominant_compute(const struct cluster *cluster, const struct workload *work)
{
    const double dominance = 1000;
    double *compute = NEW(double, work->tasks.count), reading = 0;
    for (uint32_t task = 0; task < work->tasks.count; task++)
        reading += cluster->latency + (double)task_bytes(work, task) / cluster->disk_rate[0];
    double pace = fmin(dominance * reading, 1e17) / fmax(1, workload_total_weight(work));
    for (uint32_t task = 0; task < work->tasks.count; task++)
        compute[task] = pace * (double)work->weight[task];
    return compute;
}

/* The planner needs a disk for every replica, so those that are not known are drawn, the same in
 * every run. NULL if all are known. */
static uint32_t *guess_disks(const struct cluster *cluster, const struct workload *work)
{
    uint32_t replicas = berth_replica_count(work->layout), *disk = NULL;
    berth_rng rng = berth_rng_seed(1);
    for (uint32_t r = 0; r < replicas; r++) {
        if (work->replica_disk[r] != BERTH_NONE)
            continue;
        uint32_t node = work->layout->replica_node[r];
        disk = disk ? disk : duplicate(work->replica_disk, replicas, sizeof *disk);
        disk[r] =
            cluster->first_disk[node] + berth_rng_below(&rng, cluster_node_disks(cluster, node));
    }
    return disk;
}

void plan_balanced(const struct problem *problem, struct assignment *assignment)
{
    const struct cluster *cluster = problem->cluster;
    const struct workload *work = problem->work;
    double *assumed = work->weight && !work->compute ? dominant_compute(cluster, work) : NULL;
    uint32_t *guessed = guess_disks(cluster, work);
    double *uplink = NEW(double, cluster->node_count);
    for (uint32_t node = 0; node < cluster->node_count; node++)
        uplink[node] = cluster_uplink(cluster, cluster->node_rack[node]);
    berth_balanced_options options = {
        .disk_count = cluster->disk_count,
        .replica_disk = guessed ? guessed : work->replica_disk,
        .disk_rate = cluster->disk_rate,
        .disk_shared = cluster->disk_shared,
        .disk_keeps = cluster->disk_keeps,
        .link_rate = cluster->nic_rate,
        .node_uplink = uplink,
        .stream_cap = cluster->stream_cap,
        .latency = cluster->latency,
        .compute = assumed ? assumed : work->compute,
        .node_speed = cluster->node_speed,
        .free_at = problem->busy_for,
        .allocator = program_allocator,
    };
    berth_workers workers = cluster_workers(cluster);
    assignment->order = NEW(uint32_t, work->tasks.count);
    assignment->source = NEW(uint32_t, workload_input_count(work));
    require(berth_assign_balanced(work->layout, &work->tasks, &workers, &options,
                                  assignment->worker, assignment->source, assignment->order, NULL));
    free(assumed);
    free(guessed);
    free(uplink);
}
