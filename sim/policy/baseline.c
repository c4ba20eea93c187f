#include <berth/baseline.h>

#include "base/memory.h"
#include "policy/policy.h"

void plan_rank(const struct job *job, struct plan *plan)
{
    uint32_t *worker_of_task = NEW(uint32_t, job->work.tasks.count);
    require(berth_assign_rank(job->work.tasks.count, job->workers.count, worker_of_task));
    plan_from_assignment(plan, job, worker_of_task);
    free(worker_of_task);
}

void plan_random(const struct job *job, struct plan *plan)
{
    uint32_t *worker_of_task = NEW(uint32_t, job->work.tasks.count);
    berth_rng rng = berth_rng_seed(job->work.policy_seed);
    require(berth_assign_random(job->work.tasks.count, job->workers.count, &rng, worker_of_task));
    plan_from_assignment(plan, job, worker_of_task);
    free(worker_of_task);
}
