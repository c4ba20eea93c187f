/* Internal: the order in which jobs are offered a slot, as a heap. A job with waiting tasks is in
 * it, or else blocked. */
#ifndef BERTH_DETAIL_SCHEDULER_JOB_ORDER_H
#define BERTH_DETAIL_SCHEDULER_JOB_ORDER_H

#include "state.h"

/* However many jobs wait, a slot is offered to the first few in turn and to a few others. */
enum { BERTHI_JOBS_IN_TURN = 16, BERTHI_JOBS_OUT_OF_TURN = 4 };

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

/* Fill the hole at a place with a job, which moves up or down to where it belongs. */
static inline void berthi_job_sift(berth_scheduler *scheduler, uint32_t at, berthi_job *job)
{
    berthi_job **order = scheduler->order;
    for (; at > 0 && berthi_job_goes_before(scheduler, job, order[(at - 1) / 2]); at = (at - 1) / 2)
        (order[at] = order[(at - 1) / 2])->place = at;
    for (uint32_t child; (child = 2 * at + 1) < scheduler->order_count; at = child) {
        if (child + 1 < scheduler->order_count)
            child += berthi_job_goes_before(scheduler, order[child + 1], order[child]);
        if (!berthi_job_goes_before(scheduler, order[child], job))
            break;
        (order[at] = order[child])->place = at;
    }
    (order[at] = job)->place = at;
}

static inline void berthi_job_leave_order(berth_scheduler *scheduler, berthi_job *job)
{
    if (job->place != BERTH_NONE && job->place < --scheduler->order_count)
        berthi_job_sift(scheduler, job->place, scheduler->order[scheduler->order_count]);
    job->place = BERTH_NONE;
}

/* After a change of its waiting tasks or running attempts. The order has room for every job. */
static inline void berthi_job_reorder(berth_scheduler *scheduler, berthi_job *job)
{
    berthi_unlist(&scheduler->blocked_jobs, &job->among_blocked);
    if (job->progress.waiting == 0)
        berthi_job_leave_order(scheduler, job);
    else
        berthi_job_sift(scheduler, job->place == BERTH_NONE ? scheduler->order_count++ : job->place,
                        job);
}

static inline void berthi_unblock_jobs(berth_scheduler *scheduler)
{
    while (scheduler->blocked_jobs.first)
        berthi_job_reorder(scheduler,
                           BERTHI_OWNER(scheduler->blocked_jobs.first, berthi_job, among_blocked));
}

/* Goes through an order that does not change meanwhile. */
typedef struct berthi_job_walk {
    uint32_t steps, width;
    uint32_t place[BERTHI_JOBS_IN_TURN + 1]; /* those not yet given whose parents have been */
} berthi_job_walk;

static inline void berthi_job_walk_start(const berth_scheduler *scheduler, berthi_job_walk *walk)
{
    walk->steps = walk->place[0] = 0;
    walk->width = scheduler->order_count > 0;
}

/* NULL after the first few. */
static inline berthi_job *berthi_job_in_turn(const berth_scheduler *scheduler,
                                             berthi_job_walk *walk)
{
    berthi_job *const *order = scheduler->order;
    if (walk->width == 0 || walk->steps >= BERTHI_JOBS_IN_TURN)
        return NULL;
    uint32_t best = 0;
    for (uint32_t at = 1; at < walk->width; at++)
        if (berthi_job_goes_before(scheduler, order[walk->place[at]], order[walk->place[best]]))
            best = at;
    uint32_t place = walk->place[best];
    walk->place[best] = walk->place[--walk->width];
    for (uint32_t child = 2 * place + 1; child <= 2 * place + 2; child++)
        if (child < scheduler->order_count)
            walk->place[walk->width++] = child;
    walk->steps++;
    return order[place];
}

/* After those in turn, so that jobs which no node suits cannot hold up the rest. Each walk goes on
 * from the job at which the last one stopped. NULL after a few, or after all. */
static inline berthi_job *berthi_job_out_of_turn(berth_scheduler *scheduler, berthi_job_walk *walk,
                                                 bool all)
{
    uint32_t most = all ? scheduler->order_count : (uint32_t)BERTHI_JOBS_OUT_OF_TURN;
    if (walk->width == 0 || walk->steps == BERTHI_JOBS_IN_TURN + most)
        return NULL;
    scheduler->rotation += walk->steps++ > BERTHI_JOBS_IN_TURN;
    scheduler->rotation %= scheduler->order_count;
    return scheduler->order[scheduler->rotation];
}

#endif
