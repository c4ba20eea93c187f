/* The policies that weigh every input of a task, under equal quotas of tasks. */
#include <berth/optimal.h>
#include <berth/stable.h>

#include "base/memory.h"
#include "policy/policy.h"

static void plan_with(__typeof__(berth_assign_stable) *assign, const struct job *job,
                      struct plan *plan)
{
    uint32_t *worker_of_task = NEW(uint32_t, job->work.tasks.count);
    require(assign(job->work.layout, &job->work.tasks, &job->workers, NULL, worker_of_task, NULL));
    plan_from_assignment(plan, job, worker_of_task);
    free(worker_of_task);
}

void plan_stable(const struct job *job, struct plan *plan)
{
    plan_with(berth_assign_stable, job, plan);
}

void plan_optimal(const struct job *job, struct plan *plan)
{
    plan_with(berth_assign_optimal, job, plan);
}
