#include "view/tell.h"

#include <string.h>

#include "base/memory.h"
#include "model/disks.h"
#include "model/tasks.h"
#include "model/weights.h"

static uint64_t key_of(const char *name)
{
    return name_hash(name, strlen(name)) | 1;
}

static uint64_t node_key(const void *data, uint32_t node)
{
    struct name_buffer room;
    return key_of(dataset_node_name(data, node, &room));
}

static uint64_t block_key(const void *data, uint32_t block)
{
    struct name_buffer room;
    return key_of(dataset_block_name(data, block, &room));
}

/* The machines as they are sold, and with the speeds that a list of workers states. */
static void hide_slowness(struct told *told, const struct job *job)
{
    const struct scenario *scenario = job->scenario;
    if (scenario->speed.kind == DISTRIBUTION_FIXED && scenario->changes.slow_nodes.count == 0 &&
        scenario->changes.slow_disks.count == 0)
        return;
    struct distribution mean = distribution_fixed_at_mean(&scenario->speed);
    cluster_build(&told->view.cluster, job->data, scenario, job->run, NULL, OR_EXIT);
    cluster_set_speeds(&told->view.cluster, job->data, &mean, 0);
    told->owns_cluster = true;
}

static void hide_disks(struct told *told, const struct job *job)
{
    if (job->unnamed_disks == 0)
        return;
    uint32_t replicas = berth_replica_count(job->work.layout);
    told->work.replica_disk = duplicate(job->work.replica_disk, replicas, sizeof(uint32_t));
    for (uint32_t r = 0; r < replicas; r++)
        if (disk_is_unnamed(job, r))
            told->work.replica_disk[r] = BERTH_NONE;
    told->owns_disks = true;
}

static void hide_key_bytes(struct told *told, const struct job *job, struct error *error)
{
    const struct task_list *list = job->data->tasks;
    if (!list || !list->true_key_bytes)
        return;
    told->work.weight = indexed_weights(job, list->key_bytes, error);
    told->owns_weight = true;
}

/* A map's own time is known only once it has run, so each has the mean of its job. */
static double *mean_recorded_compute(const struct job *job)
{
    double *seconds = NEW(double, job->work.tasks.count);
    for (const uint32_t *start = job->batch_start; start < job->batch_start + job->batch_count;
         start++) {
        double sum = 0;
        for (uint32_t task = start[0]; task < start[1]; task++)
            sum += job->work.compute[task];
        for (uint32_t task = start[0]; task < start[1]; task++)
            seconds[task] = sum / (start[1] - start[0]);
    }
    return seconds;
}

static void hide_compute(struct told *told, const struct job *job)
{
    struct compute mean = job->scenario->compute;
    if (mean.recorded_rate > 0) {
        told->work.compute = mean_recorded_compute(job);
    } else if (mean.seconds.kind != DISTRIBUTION_FIXED || told->owns_weight) {
        mean.seconds = distribution_fixed_at_mean(&mean.seconds);
        told->work.compute = draw_compute(&told->work, &mean, 0);
        put_listed_compute(&told->work, job);
    } else {
        return;
    }
    told->owns_compute = true;
}

struct told tell(const struct job *job, bool knows_disks, struct error *error)
{
    const struct scenario *scenario = job->scenario;
    struct told told = {.view = {.cluster = job->cluster,
                                 .job_count = job->batch_count,
                                 .keys = {node_key, block_key, job->data},
                                 .only_writes = scenario->writing.only,
                                 .overlaps = scenario->overlap > 0,
                                 .is_fair = scenario->job_order == JOBS_FAIR,
                                 .node_wait = scenario->node_wait,
                                 .rack_wait = scenario->rack_wait,
                                 .window = scenario->diffusion.window,
                                 .threshold = scenario->diffusion.threshold,
                                 .seed = job->work.policy_seed},
                        .work = job->work};
    told.work.arrival = NULL;
    if (scenario->is_foreseen)
        return told;
    hide_slowness(&told, job);
    if (!knows_disks)
        hide_disks(&told, job);
    hide_key_bytes(&told, job, error);
    hide_compute(&told, job);
    return told;
}

void told_free(struct told *told)
{
    if (told->owns_cluster)
        cluster_free(&told->view.cluster);
    if (told->owns_disks)
        free(told->work.replica_disk);
    if (told->owns_compute)
        free(told->work.compute);
    if (told->owns_weight)
        free(told->work.weight);
}
