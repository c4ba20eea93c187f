#include <berth/baseline.h>

#include "base/memory.h"
#include "policy/policy.h"

void plan_rank(const struct problem *problem, struct assignment *assignment)
{
    require(berth_assign_rank(problem->work->tasks.count, problem->cluster->worker_count,
                              assignment->worker));
}

void plan_random(const struct problem *problem, struct assignment *assignment)
{
    berth_rng rng = berth_rng_seed(problem->work->policy_seed);
    require(berth_assign_random(problem->work->tasks.count, problem->cluster->worker_count, &rng,
                                assignment->worker));
}
