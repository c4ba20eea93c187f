#include "view/tell.h"

#include <string.h>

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

struct cluster_view tell_cluster(const struct job *job)
{
    const struct scenario *scenario = job->scenario;
    return (struct cluster_view){.cluster = job->cluster,
                                 .job_count = job->batch_count,
                                 .keys = {node_key, block_key, job->data},
                                 .is_fair = scenario->job_order == JOBS_FAIR,
                                 .node_wait = scenario->node_wait,
                                 .rack_wait = scenario->rack_wait,
                                 .window = scenario->diffusion.window,
                                 .threshold = scenario->diffusion.threshold,
                                 .seed = job->work.policy_seed};
}

struct workload tell_workload(const struct job *job, bool with_disks)
{
    (void)with_disks;
    struct workload told = job->work;
    told.arrival = NULL;
    return told;
}
