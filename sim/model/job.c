#include "model/job.h"

#include <math.h>

#include "base/memory.h"
#include "model/incidents.h"
#include "model/tasks.h"

static void set_speeds(struct job *job, uint32_t run)
{
    /* A node that hardly computes at all would make every mean meaningless. */
    const double slowest = 1e-3;
    berth_rng rng = berth_rng_seed(stream_seed(job->scenario, run, STREAM_SPEED));
    double *speed = job->cluster.node_speed;
    for (uint32_t node = 0; node < job->cluster.node_count; node++) {
        double drawn = distribution_draw(&job->scenario->speed, &rng);
        speed[node] = drawn > 0 ? fmax(drawn, slowest) : 1;
    }
    const struct roster *roster = job->data->roster;
    for (uint32_t i = 0; roster && i < roster->host_count; i++) {
        uint32_t node = job->data->node_of_origin[roster->hosts[i].node];
        if (node != BERTH_NONE && !isnan(roster->hosts[i].speed))
            speed[node] = roster->hosts[i].speed;
    }
}

static uint32_t disk_of_replica(const struct job *job, uint32_t block, uint32_t replica)
{
    const struct dataset *data = job->data;
    uint32_t node = job->work.layout->replica_node[replica];
    uint32_t first = job->cluster.first_disk[node], disks = cluster_node_disks(&job->cluster, node);
    if (disks == 1)
        return first;
    if (data->replica_storage && data->replica_storage[replica] != BERTH_NONE)
        return first + data->replica_storage[replica] % disks;
    struct name_buffer block_room, node_room;
    return first + hashed_disk(dataset_block_name(data, block, &block_room),
                               dataset_node_name(data, node, &node_room), disks);
}

void job_build(struct job *job, const struct dataset *data, const struct scenario *scenario,
               uint32_t run)
{
    const berth_layout *layout = &data->layout;
    *job = (struct job){.scenario = scenario,
                        .data = data,
                        .work.layout = layout,
                        .work.replica_disk = NEW(uint32_t, berth_replica_count(layout)),
                        .work.policy_seed = stream_seed(scenario, run, STREAM_POLICY),
                        .work.source_seed = stream_seed(scenario, run, STREAM_SOURCE)};
    cluster_build(&job->cluster, data, scenario, run, NULL);
    job->workers =
        (berth_workers){.count = job->cluster.worker_count, .node = job->cluster.worker_node};
    set_speeds(job, run);
    job_add_incidents(job, run);
    job_add_tasks(job, run);
    for (uint32_t block = 0; block < layout->block_count; block++)
        for (uint32_t r = layout->replica_start[block]; r < layout->replica_start[block + 1]; r++)
            job->work.replica_disk[r] = disk_of_replica(job, block, r);
}

void job_free(struct job *job)
{
    cluster_free(&job->cluster);
    free((void *)job->work.tasks.input_start);
    free((void *)job->work.tasks.input_block);
    free(job->task_origin);
    free(job->work.compute);
    free(job->work.weight);
    free(job->work.arrival);
    free(job->incidents);
    free(job->batch_start);
    free(job->batch_origin);
    free(job->work.replica_disk);
}

const char *job_task_name(const struct job *job, uint32_t task, struct name_buffer *room)
{
    if (job->task_origin)
        return names_get(&job->data->tasks->task_names, job->task_origin[task]);
    if (job->data->task_inputs > 1 || job->scenario->diffusion.demand.workload != WORKLOAD_SCAN)
        return numbered_name("task", task, room);
    uint32_t input = berth_first_input(&job->work.tasks, task);
    return dataset_block_name(job->data, berth_input_block(&job->work.tasks, input), room);
}

const char *job_batch_name(const struct job *job, uint32_t batch)
{
    const struct task_list *list = job->data->tasks;
    if (!list || list->job_names.count == 0)
        return "";
    return names_get(&list->job_names, job_batch_origin(job, batch));
}

uint32_t job_batch_origin(const struct job *job, uint32_t batch)
{
    if (job->batch_origin)
        return job->batch_origin[batch];
    return job->data->tasks->tasks[job->task_origin[job->batch_start[batch]]].job;
}

double job_batch_arrival(const struct job *job, uint32_t batch)
{
    if (job->batch_origin)
        return task_arrival(&job->work, job->batch_start[batch]);
    double first = job->work.arrival ? INFINITY : 0;
    for (uint32_t task = job->batch_start[batch]; first > 0 && task < job->batch_start[batch + 1];
         task++)
        first = fmin(first, task_arrival(&job->work, task));
    return first;
}

uint64_t job_batch_bytes(const struct job *job, uint32_t batch)
{
    uint64_t bytes = 0;
    for (uint32_t task = job->batch_start[batch]; task < job->batch_start[batch + 1]; task++)
        bytes += task_bytes(&job->work, task);
    return bytes;
}

uint32_t job_batch_of(const struct job *job, uint32_t task)
{
    uint32_t low = 0, high = job->batch_count;
    while (high - low > 1) {
        uint32_t middle = low + (high - low) / 2;
        *(job->batch_start[middle] <= task ? &low : &high) = middle;
    }
    return low;
}
