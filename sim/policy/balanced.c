#include <berth/balanced.h>

#include "base/memory.h"
#include "model/weights.h"
#include "policy/policy.h"

/* With no time given for a sub-dataset's bytes, they are planned for as if they took far longer
 * than reading, so that they are what is evened out. */
static double *dominant_compute(const struct job *job)
{
    const double dominance = 1000;
    double *compute = NEW(double, job->work.tasks.count), reading = 0;
    for (uint32_t task = 0; task < job->work.tasks.count; task++)
        reading +=
            job->cluster.latency + (double)task_bytes(&job->work, task) / job->cluster.disk_rate[0];
    double pace = fmin(dominance * reading, 1e17) / workload_total_weight(&job->work);
    for (uint32_t task = 0; task < job->work.tasks.count; task++)
        compute[task] = pace * (double)job->work.weight[task];
    return compute;
}

void plan_balanced(const struct job *job, struct plan *plan)
{
    const struct cluster *cluster = &job->cluster;
    double *assumed = job->work.weight && !job->work.compute ? dominant_compute(job) : NULL;
    double *uplink = NEW(double, cluster->node_count);
    for (uint32_t node = 0; node < cluster->node_count; node++)
        uplink[node] = cluster_uplink(cluster, cluster->node_rack[node]);
    berth_balanced_options options = {
        .disk_count = cluster->disk_count,
        .replica_disk = job->work.replica_disk,
        .disk_rate = cluster->disk_rate,
        .disk_shared = cluster->disk_shared,
        .disk_keeps = cluster->disk_keeps,
        .link_rate = cluster->nic_rate,
        .node_uplink = uplink,
        .stream_cap = cluster->stream_cap,
        .latency = cluster->latency,
        .compute = assumed ? assumed : job->work.compute,
        .node_speed = cluster->node_speed,
        .free_at = job->busy_for,
        .allocator = program_allocator,
    };
    uint32_t count = job->work.tasks.count;
    uint32_t *worker_of_task = NEW(uint32_t, count), *order = NEW(uint32_t, count);
    uint32_t *replica_of_input = NEW(uint32_t, berth_first_input(&job->work.tasks, count));
    require(berth_assign_balanced(job->work.layout, &job->work.tasks, &job->workers, &options,
                                  worker_of_task, replica_of_input, order, NULL));
    for (uint32_t place = 0; place < count; place++)
        plan_add_task(plan, job, order[place], worker_of_task[order[place]], replica_of_input);
    free(replica_of_input);
    free(assumed);
    free(uplink);
    free(order);
    free(worker_of_task);
}
