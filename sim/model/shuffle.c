#include "model/shuffle.h"

#include "base/memory.h"

enum { REDUCER_BYTES = 128 << 20 };

/* NULL unless the input records one. */
static const struct logged_shuffle *recorded(const struct job *job, uint32_t batch)
{
    const struct task_list *list = job->data->tasks;
    if (list && list->jobs)
        return &list->jobs[job_batch_origin(job, batch)].logged->shuffle;
    return list && list->shuffles ? &list->shuffles[job_batch_origin(job, batch)] : NULL;
}

static struct reduce_stage plan_stage(const struct job *job, uint32_t batch)
{
    const struct shuffling *asked = &job->scenario->shuffling;
    struct reduce_stage stage = {.reducers = asked->reducers};
    for (uint32_t task = job->batch_start[batch]; task < job->batch_start[batch + 1]; task++) {
        uint64_t weight = task_weight(&job->work, task);
        stage.map_weight += (double)weight;
        stage.bytes += (double)output_bytes(asked->size, weight);
        stage.output_bytes +=
            (double)output_bytes(job->scenario->writing.size, task_bytes(&job->work, task));
    }
    if (asked->is_recorded) {
        stage.bytes = stage.map_weight > 0 ? (double)recorded(job, batch)->bytes : 0;
        stage.reducers = stage.reducers ? stage.reducers : recorded(job, batch)->reducers;
    }
    if (stage.reducers == 0)
        stage.reducers = (uint32_t)fmin(ceil(stage.bytes / REDUCER_BYTES), MOST_REDUCERS + 1);
    return stage.bytes > 0 ? stage : (struct reduce_stage){0};
}

void job_add_shuffle(struct job *job, struct error *error)
{
    if (!shuffling_is_on(&job->scenario->shuffling))
        return;
    if (job->scenario->shuffling.is_recorded && !recorded(job, 0)) {
        error_set_usage(error, "--shuffle recorded needs a SWIM or Rumen trace, or an event log "
                               "after --tasks; give one, or a share such as 50%%");
        return;
    }
    job->reduces = NEW(struct reduce_stage, job->batch_count);
    uint64_t reducers = 0;
    for (uint32_t batch = 0; batch < job->batch_count; batch++) {
        job->reduces[batch] = plan_stage(job, batch);
        reducers += job->reduces[batch].reducers;
    }
    if (reducers > MOST_REDUCERS)
        error_set(error, "the shuffle has more than 10 million reducers; lower --reducers");
}

const struct reduce_stage *reduce_stage_of(const struct job *job, uint32_t task)
{
    const struct reduce_stage *stage = job->reduces ? &job->reduces[job_batch_of(job, task)] : NULL;
    return stage && stage->reducers > 0 ? stage : NULL;
}

double reduce_compute(const struct job *job, uint32_t batch, uint32_t reducer)
{
    const struct reduce_stage *stage = &job->reduces[batch];
    berth_rng rng = berth_rng_seed(berth_rng_derive(
        stream_seed(job->scenario, job->run, STREAM_REDUCE), (uint64_t)batch << 32 | reducer));
    return compute_draw(&job->scenario->shuffling.compute,
                        (uint64_t)fmin(stage->bytes / stage->reducers, 0x1p63), &rng);
}

/* The bytes have to come off the disks of the nodes that have workers, and the reducers to compute.
 * No link need carry anything, since all tasks could run on one node. */
double least_reducing(const struct job *job, bool with_compute)
{
    const struct cluster *cluster = &job->cluster;
    if (!job->reduces || job->batch_count > 1)
        return 0;
    bool *works = NEW(bool, cluster->node_count);
    double disk_rate = 0, speed = 0, computing = 0;
    for (uint32_t worker = 0; worker < cluster->worker_count; worker++) {
        works[cluster->worker_node[worker]] = true;
        speed += cluster->node_speed[cluster->worker_node[worker]];
    }
    for (uint32_t disk = 0; disk < cluster->disk_count; disk++)
        disk_rate += works[cluster->disk_node[disk]] ? cluster->disk_rate[disk] : 0;
    free(works);
    for (uint32_t reducer = 0; with_compute && reducer < job->reduces->reducers; reducer++)
        computing += reduce_compute(job, 0, reducer);
    return fmax(job->reduces->bytes / disk_rate, computing / speed);
}
