/* Internal: the code behind berth/dispatch.h. */
#ifndef BERTH_DETAIL_DISPATCH_DISPATCH_H
#define BERTH_DETAIL_DISPATCH_DISPATCH_H

#include "../../dispatch.h"
#include "../memory.h"

static inline berth_status berthi_dispatch_check(const berth_layout *layout,
                                                 const berth_tasks *tasks,
                                                 const berth_workers *workers)
{
    berth_status status = berth_workers_check(layout, workers);
    if (status == BERTH_OK)
        status = berth_tasks_check(layout, tasks);
    if (status == BERTH_OK && berth_task_count(layout, tasks) &&
        !berth_worker_count(layout, workers))
        return BERTH_NO_WORKERS;
    return status;
}

typedef struct berthi_turns {
    uint32_t task_count, worker_count, given;
    uint32_t *asking;        /* the workers that have not been refused */
    uint32_t *task, *worker; /* in the order given */
} berthi_turns;

/* The workers ask in turn until each has been refused. Gives the earliest retry_at. */
static inline double berthi_turns_take(berthi_turns *turns, berth_dispatcher *dispatcher,
                                       double now)
{
    double earliest = INFINITY;
    for (uint32_t worker = 0; worker < turns->worker_count; worker++)
        turns->asking[worker] = worker;
    for (uint32_t count = turns->worker_count, kept; count > 0; count = kept) {
        kept = 0;
        for (uint32_t at = 0; at < count && turns->given < turns->task_count; at++) {
            uint32_t worker = turns->asking[at];
            berth_answer answer = berth_dispatch_ask(dispatcher, worker, now);
            if (answer.task >= turns->task_count) {
                earliest = fmin(earliest, answer.retry_at);
                continue;
            }
            berth_dispatch_finish(dispatcher, answer.task, worker, now);
            turns->task[turns->given] = answer.task;
            turns->worker[turns->given++] = turns->asking[kept++] = worker;
        }
    }
    return earliest;
}

static inline berth_status berthi_turns_run(berthi_turns *turns, berth_dispatcher *dispatcher)
{
    for (double now = 0; turns->given < turns->task_count;) {
        uint32_t before = turns->given;
        double retry_at = berthi_turns_take(turns, dispatcher, now);
        if (turns->given > before)
            continue;
        if (!(retry_at > now) || isinf(retry_at))
            return BERTH_INVALID;
        now = retry_at;
    }
    return BERTH_OK;
}

static inline berth_status berth_dispatch_plan(berth_dispatch_open *open,
                                               const berth_layout *layout, const berth_tasks *tasks,
                                               const berth_workers *workers,
                                               const berth_dispatch_options *options,
                                               uint32_t *worker_of_task, uint32_t *order)
{
    berth_dispatch_options given;
    BERTHI_OPTIONS(given, options);
    given.hold = false;
    if (!open || !layout || (!worker_of_task && berth_task_count(layout, tasks) > 0))
        return BERTH_INVALID;
    berth_dispatcher dispatcher;
    berth_status status = open(&dispatcher, layout, tasks, workers, &given);
    if (status != BERTH_OK)
        return status;
    berthi_scratch scratch = berthi_scratch_open(given.allocator);
    uint32_t task_count = berth_task_count(layout, tasks);
    berthi_turns turns = {task_count, berth_worker_count(layout, workers), 0, NULL, NULL, NULL};
    turns.asking = BERTHI_TAKE(&scratch, uint32_t, turns.worker_count);
    turns.task = BERTHI_TAKE(&scratch, uint32_t, task_count);
    turns.worker = BERTHI_TAKE(&scratch, uint32_t, task_count);
    status = scratch.failed ? BERTH_NO_MEMORY : berthi_turns_run(&turns, &dispatcher);
    for (uint32_t at = 0; status == BERTH_OK && at < task_count; at++) {
        worker_of_task[turns.task[at]] = turns.worker[at];
        if (order)
            order[at] = turns.task[at];
    }
    berth_dispatch_close(&dispatcher);
    berthi_scratch_close(&scratch);
    return status;
}

#endif
