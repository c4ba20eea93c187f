/* Internal: the order in which jobs are offered a slot. A job with waiting tasks is in it, or else
 * blocked. */
#ifndef BERTH_DETAIL_SCHEDULER_JOB_ORDER_H
#define BERTH_DETAIL_SCHEDULER_JOB_ORDER_H

#include "state.h"

enum { BERTHI_JOBS_ALWAYS_TRIED = 4 };

static inline bool berthi_any_task_waits(const berth_scheduler *scheduler)
{
    return scheduler->order_count > 0 || scheduler->blocked_jobs.first;
}

static inline bool berthi_job_goes_before(const berth_scheduler *scheduler, const berthi_job *a,
                                          const berthi_job *b)
{
    double share_a = (double)a->progress.running * b->weight;
    double share_b = (double)b->progress.running * a->weight;
    if (scheduler->options.fair && share_a != share_b)
        return share_a < share_b;
    return a->arrival < b->arrival;
}

/* After a change of its waiting tasks or running attempts. The order has room for every job. */
static inline void berthi_job_reorder(berth_scheduler *scheduler, berthi_job *job)
{
    berthi_job **order = scheduler->order;
    bool leaves = job->progress.waiting == 0;
    berthi_unlist(&scheduler->blocked_jobs, &job->among_blocked);
    if (leaves && job->place == BERTH_NONE)
        return;
    uint32_t at = job->place == BERTH_NONE ? scheduler->order_count++ : job->place;
    for (; !leaves && at > 0 && berthi_job_goes_before(scheduler, job, order[at - 1]); at--)
        (order[at] = order[at - 1])->place = at;
    for (; at + 1 < scheduler->order_count &&
           (leaves || berthi_job_goes_before(scheduler, order[at + 1], job));
         at++)
        (order[at] = order[at + 1])->place = at;
    order[at] = job;
    job->place = leaves ? BERTH_NONE : at;
    scheduler->order_count -= leaves;
}

static inline void berthi_unblock_jobs(berth_scheduler *scheduler)
{
    while (scheduler->blocked_jobs.first)
        berthi_job_reorder(scheduler,
                           BERTHI_OWNER(scheduler->blocked_jobs.first, berthi_job, among_blocked));
}

#endif
