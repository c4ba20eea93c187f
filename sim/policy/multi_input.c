/* The policies that weigh every input of a task, under equal quotas of tasks. */
#include <berth/optimal.h>
#include <berth/stable.h>

#include "base/memory.h"
#include "policy/policy.h"

void plan_stable(const struct problem *problem, struct assignment *assignment)
{
    berth_workers workers = cluster_workers(problem->cluster);
    require(berth_assign_stable(problem->work->layout, &problem->work->tasks, &workers, NULL,
                                assignment->worker, NULL));
}

void plan_optimal(const struct problem *problem, struct assignment *assignment)
{
    berth_workers workers = cluster_workers(problem->cluster);
    require(berth_assign_optimal(problem->work->layout, &problem->work->tasks, &workers, NULL,
                                 assignment->worker, NULL));
}
