/* All that the run loop knows of a policy: one scheduler for the cluster and all its jobs. */
#ifndef SIM_POLICY_SCHEDULER_H
#define SIM_POLICY_SCHEDULER_H

#include "policy/woken.h"
#include "view/view.h"

struct task_id {
    uint32_t job, task; /* the task is numbered within its job */
};

struct answer {
    struct task_id id; /* id.task is BERTH_NONE for a refusal */
    double retry_at;   /* after a refusal: later than now, or INFINITY */
    /* For each input of the task, from its first: an index into its job's layout->replica_node. It
     * is read before the next call. For NULL, BERTH_NONE or a node that is down, HDFS chooses. */
    const uint32_t *sources;
};

/* An idle worker asks at its retry_at and, while some task waits, after every event. A task whose
 * data is lost finishes. All after `fail` may be NULL or false. */
struct scheduler {
    void *state;
    /* The job's view lasts until `finish` of its last task has returned. */
    void (*arrive)(void *state, const struct job_view *job, double now);
    void (*submit)(void *state, struct task_id id, double now); /* only if its job holds */
    struct answer (*ask)(void *state, uint32_t worker, double now);
    void (*finish)(void *state, struct task_id id, uint32_t worker, double now);
    void (*fail)(void *state, struct task_id id, uint32_t worker, double now); /* it waits again */

    /* The input counts from the task's first. Gives a new source for the next, as in an answer, or
     * BERTH_NONE to leave it. If it sets a later retry_at, the task waits and tells again then. */
    uint32_t (*end_read)(void *state, struct task_id id, uint32_t worker, uint32_t input,
                         double now, double *retry_at);
    /* All nodes are present at first. The tasks of one that leaves fail next. */
    void (*set_node)(void *state, uint32_t node, bool present, double now);
    /* All workers are present at first. One that leaves ends its task, and takes no other. Only
     * `spark` and a berth_policy follow this, so no other may be given a job that has shifts. */
    void (*set_worker)(void *state, uint32_t worker, bool present, double now);
    void (*recache)(void *state, uint32_t node, uint32_t block_id); /* the directory has changed */
    void (*close)(void *state);

    /* Three ways to spare idle workers their asking. With `pick`, only the one that it names asks,
     * until it names BERTH_NONE or one is refused. With BERTH_NONE it may set when to pick again.
     */
    uint32_t (*pick)(void *state, double now, double *retry_at);
    struct woken *woken;   /* only these ask again, and the loop empties it */
    bool ignores_progress; /* no read or task that ends can change a refusal */
};

/* Fill a zeroed scheduler. It and the view stay where they are until `close`. */
struct policy;
typedef void scheduler_open(struct scheduler *scheduler, const struct cluster_view *view,
                            const struct policy *policy);

#endif
