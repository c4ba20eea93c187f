/* Private to loop.c, which takes the events, and worker.c, which has the steps of a worker. */
#ifndef SIM_RUN_STATE_H
#define SIM_RUN_STATE_H

#include <berth/detail/containers/ring.h>

#include "base/progress.h"
#include "engine/engine.h"
#include "run/caches.h"
#include "run/driver.h"
#include "run/observer.h"
#include "run/page_caches.h"
#include "run/provisioning.h"
#include "run/reducers.h"
#include "run/writes.h"

/* At one instant, nodes fail and join before tasks arrive. */
enum {
    ALARM_INCIDENT,
    ALARM_SHIFT,
    ALARM_ARRIVAL,
    ALARM_PROVISION,
    ALARM_INDEX,
    ALARM_PICK,
    ALARM_COUNT
};

enum { PROGRESS_TASKS = 256 }; /* are counted at a time */

enum worker_state {
    IDLE,
    STARTING,
    AWAITING_DISK,
    AWAITING_COPY,
    READING,
    COMPUTING,
    SPILLING,
    WRITING,
    GIVING_UP
};

struct worker {
    enum worker_state state;
    uint32_t task;
    uint32_t input, disk;      /* of the present read; the input counts from the task's first */
    double began;              /* that read, or the computing */
    double retry_at;           /* when idle */
    uint64_t turn;             /* when idle: rises along the list of idle ones */
    struct read_detail detail; /* of the present read */
    bool is_away;              /* it takes no further task */
    bool is_woken;             /* scratch */
    struct chosen_disks chosen;
    berth_rng sources;
};

struct loop {
    const struct job *job;
    const struct run_observer *observer;
    struct written *written;
    struct progress progress;
    struct engine *engine;
    struct driver driver;
    struct writes *writes;     /* NULL when the tasks write nothing */
    struct reducers *reducers; /* NULL without a shuffle */
    struct caches *caches;     /* NULL without any */
    berth_cache *page_caches;  /* by node; NULL without any */
    struct node_pool *pool;    /* NULL without provisioning */
    double provision_at;
    double dispatched_at; /* when the dispatcher will have sent all that it has given out */
    struct worker *workers;
    berthi_link *idle;  /* the workers, and then the head of the idle ones, longest idle first */
    bool *down;         /* by node */
    uint32_t *arrivals; /* the tasks by arrival; NULL when that is their own order */
    uint32_t arrived, happened, shifted, ended;
    uint64_t turns;
};

static inline void notify(const struct loop *loop, struct step *step)
{
    step->time = engine_now(loop->engine);
    for (const struct run_observer *observer = loop->observer; observer; observer = observer->next)
        observer->notice(observer->context, step);
}

static inline void end_job_if_done(const struct loop *loop)
{
    if (loop->writes && loop->ended == loop->job->work.tasks.count &&
        !reducers_have_work(loop->reducers))
        writes_end_job(loop->writes);
}

/* One that is idle already keeps its place. */
void join_idle(struct loop *loop, uint32_t index);

void worker_retry(struct loop *loop, uint32_t index);
void worker_end_read(struct loop *loop, uint32_t index);

/* The worker has started its task, computed or spilled, or its write is closed. */
void worker_go_on(struct loop *loop, uint32_t index);

void worker_set_present(struct loop *loop, uint32_t index, bool present);

void let_idle_workers_ask(struct loop *loop);

/* After a change in the caches or their index. */
void restart_cached_reads(struct loop *loop);

/* After nodes have failed and joined. A read whose source is gone starts again elsewhere, and its
 * time goes on counting. */
void update_workers(struct loop *loop);

#endif
