#include "model/job.h"

#include <math.h>

#include "base/memory.h"
#include "model/disks.h"
#include "model/incidents.h"
#include "model/shuffle.h"
#include "model/tasks.h"

bool job_build(struct job *job, const struct dataset *data, const struct scenario *scenario,
               uint32_t run, struct error *error)
{
    *job = (struct job){.scenario = scenario,
                        .data = data,
                        .work.layout = &data->layout,
                        .run = run,
                        .work.policy_seed = stream_seed(scenario, run, STREAM_POLICY),
                        .work.source_seed = stream_seed(scenario, run, STREAM_SOURCE)};
    cluster_build(&job->cluster, data, scenario, run, NULL, error);
    if (error_is_set(error))
        return false;
    job->workers =
        (berth_workers){.count = job->cluster.worker_count, .node = job->cluster.worker_node};
    cluster_set_speeds(&job->cluster, data, &scenario->speed,
                       stream_seed(scenario, run, STREAM_SPEED));
    job_add_incidents(job, run, error);
    job_add_tasks(job, run, error);
    if (error_is_set(error))
        return false;
    job_add_disks(job);
    job_add_shuffle(job, error);
    return !error_is_set(error);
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
    free(job->reduces);
    free(job->incidents);
    free(job->shifts);
    free(job->batch_start);
    free(job->batch_origin);
    free(job->work.replica_disk);
}

const char *job_task_name(const struct job *job, uint32_t task, struct name_buffer *room)
{
    if (job->task_origin)
        return names_get(&job->data->tasks->task_names, job->task_origin[task]);
    if (job->data->task_inputs > 1 || job->scenario->packing.most_bytes > 0 ||
        job->scenario->diffusion.demand.workload != WORKLOAD_SCAN)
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
