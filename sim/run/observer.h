/* Whoever wants to know what happens in a run is told as it happens. */
#ifndef SIM_RUN_OBSERVER_H
#define SIM_RUN_OBSERVER_H

#include <stdbool.h>

#include "model/plan.h"

enum step_kind {
    TASK_ARRIVED,
    TASK_STARTED,
    READ_ENDED,
    READ_STALE, /* its peer has evicted the block, so it starts again elsewhere */
    TASK_ENDED,
    TASK_LOST,    /* it ends, since some of its data is gone */
    TASK_ABORTED, /* its node has failed, and it waits again */
    SPILL_ENDED,  /* a task has put its output for the reducers on a disk */
    FETCH_ENDED,  /* of a reducer; with this and the next, the task is its job's first */
    REDUCER_ENDED,
    DISK_SLOWED,
    WORKERS_COUNTED, /* at the start, and when nodes have come or gone */
    RUN_ABANDONED,   /* no worker is left for the tasks that have not ended */
    RATES_LAGGED,    /* at the end of a run that was not exact throughout */
};

/* Tasks are numbered through all jobs. */
struct step {
    enum step_kind kind;
    double time;
    uint32_t task, worker;
    uint32_t disk, worker_count; /* of DISK_SLOWED and of WORKERS_COUNTED */

    /* Of READ_ENDED: when it was issued. Of TASK_ABORTED: when it began to compute after its reads,
     * or NAN if it was doing something else. */
    double since;
    double fetched;                   /* of REDUCER_ENDED, which began at `since` */
    const struct read *read;          /* of READ_ENDED, and likewise of a spill or a fetch */
    const struct read_detail *detail; /* of READ_ENDED */
    bool from_peer;                   /* a cache on another node served it */
};

struct run_observer {
    void (*notice)(void *context, const struct step *step);
    void *context;
    const struct run_observer *next; /* is told too; may be NULL */
};

#endif
