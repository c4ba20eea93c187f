/* Dispatch on request: a worker asks, and a dispatcher answers with a task.
 *
 *     berth_dispatcher dispatcher;
 *     berth_slam_open(&dispatcher, &layout, NULL, &workers, NULL);
 *     berth_answer answer = berth_dispatch_ask(&dispatcher, worker, now);
 *     ...run answer.task on that worker...
 *     berth_dispatch_finish(&dispatcher, answer.task, worker, later);
 *     berth_dispatch_close(&dispatcher);
 *
 * Each method has a header with one function of the type berth_dispatch_open. Only that function
 * allocates, unless the header says otherwise. A task is held, waiting, running or finished. Times
 * are seconds on any clock that does not run backwards. A dispatcher is for one thread at a time.
 * An event that names an unknown task, worker or node, or a task in the wrong state, is ignored.
 *
 * A task's holders are the nodes that have the most of its bytes, among those with a worker.
 * docs/dispatch.md has each method's rule.
 */
#ifndef BERTH_DISPATCH_H
#define BERTH_DISPATCH_H

#include <math.h>

#include "directory.h"
#include "tasks.h"
#include "workers.h"

/* A method ignores the options that are not for it. */
typedef struct berth_dispatch_options {
    uint64_t seed;
    bool hold; /* tasks start held, and wait only once submitted; else all wait from the start */
    double node_wait, rack_wait;    /* delay: seconds; 0 is 3, and a negative value no wait */
    const uint32_t *worker_of_task; /* steal: [tasks], the plan; NULL: it makes one */
    berth_allocator allocator;
    const uint64_t *task_weight;      /* datanet: [tasks], the work in each; NULL: its bytes */
    const berth_directory *directory; /* diffusion: what the caches hold; borrowed, may be NULL */
    uint32_t window;                  /* diffusion: the waiting tasks to choose from; 0 is 2500 */
    double threshold;  /* good-cache-compute: a utilisation; 0 is 0.9, and a negative value 0 */
    double owner_wait; /* steal: seconds that an idle worker has to come for its last task */
} berth_dispatch_options;

/* A worker that gets no task should ask again at retry_at, which is later than now and may be
 * INFINITY, and also after any task is submitted, finishes or fails, or a node joins or leaves. */
typedef struct berth_answer {
    uint32_t task; /* or BERTH_NONE */
    double retry_at;
} berth_answer;

/* A method fills this in, and callers use the functions below. A later release may add members at
 * the end, so a method zeroes the struct first. `finish` and all after `fail` may be NULL. */
typedef struct berth_dispatcher {
    void *state;
    berth_answer (*ask)(void *state, uint32_t worker, double now);
    void (*submit)(void *state, uint32_t task, double now);
    void (*finish)(void *state, uint32_t task, uint32_t worker, double now);
    void (*fail)(void *state, uint32_t task, uint32_t worker, double now);
    void (*set_node)(void *state, uint32_t node, bool present, double now);
    void (*close)(void *state);
    void (*recache)(void *state, uint32_t node, uint32_t block);
    uint32_t (*pick)(void *state, double now);
} berth_dispatcher;

/* Open a dispatcher, with every node present.
 *
 * Needs:  arrays that outlive the dispatcher; the structs are copied. tasks, workers and options
 *         may be NULL.
 * Fails:  as berth_workers_check and berth_tasks_check; BERTH_NO_MEMORY. There is then nothing to
 *         close.
 */
typedef berth_status berth_dispatch_open(berth_dispatcher *dispatcher, const berth_layout *layout,
                                         const berth_tasks *tasks, const berth_workers *workers,
                                         const berth_dispatch_options *options);

/* The function that a policy of your own defines, for `berth simulate --policy ./mine.so`. Its name
 * in the library carries the version of this interface, so that a stale one is refused. */
#define berth_policy_open berth_policy_open_v1
#ifdef __cplusplus
extern "C"
#endif
#ifdef __GNUC__
    __attribute__((visibility("default")))
#endif
    berth_dispatch_open berth_policy_open;

/* An idle worker on a present node asks. The task that it gets is then running. */
static inline berth_answer berth_dispatch_ask(berth_dispatcher *dispatcher, uint32_t worker,
                                              double now)
{
    return dispatcher->ask(dispatcher->state, worker, now);
}

/* A held task starts to wait. */
static inline void berth_dispatch_submit(berth_dispatcher *dispatcher, uint32_t task, double now)
{
    dispatcher->submit(dispatcher->state, task, now);
}

static inline void berth_dispatch_finish(berth_dispatcher *dispatcher, uint32_t task,
                                         uint32_t worker, double now)
{
    if (dispatcher->finish)
        dispatcher->finish(dispatcher->state, task, worker, now);
}

/* A running task has failed, and waits again. */
static inline void berth_dispatch_fail(berth_dispatcher *dispatcher, uint32_t task, uint32_t worker,
                                       double now)
{
    dispatcher->fail(dispatcher->state, task, worker, now);
}

/* A node's workers stop asking, and it is no longer counted as a holder. The caller then fails the
 * tasks that were running there. A node that is to join later leaves before the first request. */
static inline void berth_dispatch_leave(berth_dispatcher *dispatcher, uint32_t node, double now)
{
    if (dispatcher->set_node)
        dispatcher->set_node(dispatcher->state, node, false, now);
}

static inline void berth_dispatch_join(berth_dispatcher *dispatcher, uint32_t node, double now)
{
    if (dispatcher->set_node)
        dispatcher->set_node(dispatcher->state, node, true, now);
}

/* The node's copy of the block has been added to options->directory, or removed from it. */
static inline void berth_dispatch_recache(berth_dispatcher *dispatcher, uint32_t node,
                                          uint32_t block)
{
    if (dispatcher->recache)
        dispatcher->recache(dispatcher->state, node, block);
}

/* Where a method has `pick`, a task can choose its worker: this gives the idle worker that should
 * ask next, or BERTH_NONE if none would get a task. After each event, let those ask in place of all
 * idle workers. Without `pick` it gives BERTH_NONE, and they all have to ask. */
static inline uint32_t berth_dispatch_pick(berth_dispatcher *dispatcher, double now)
{
    return dispatcher->pick ? dispatcher->pick(dispatcher->state, now) : BERTH_NONE;
}

static inline void berth_dispatch_close(berth_dispatcher *dispatcher)
{
    if (dispatcher->close)
        dispatcher->close(dispatcher->state);
}

/* Make a static plan with any method: the workers ask in turn, and tasks take no time. A worker
 * that is refused sits out until all have been, and only then does the clock move.
 *
 * Needs:  worker_of_task[tasks], and order[tasks] or NULL. options->hold is ignored.
 * Gives:  each task's worker, and in order the tasks as they were given out.
 * Fails:  as `open` does; BERTH_INVALID if the method keeps a task back for ever. The outputs are
 *         then untouched.
 * Cost:   the method's, and 8 bytes a task.
 */
static inline berth_status berth_dispatch_plan(berth_dispatch_open *open,
                                               const berth_layout *layout, const berth_tasks *tasks,
                                               const berth_workers *workers,
                                               const berth_dispatch_options *options,
                                               uint32_t *worker_of_task, uint32_t *order);

#include "detail/dispatch/dispatch.h"

#endif
