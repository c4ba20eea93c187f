#include "view/tell.h"

struct cluster_view tell_cluster(const struct job *job)
{
    const struct scenario *scenario = job->scenario;
    return (struct cluster_view){.cluster = job->cluster,
                                 .job_count = job->batch_count,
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
