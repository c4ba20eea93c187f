#include "policy/planned.h"

#include <string.h>

#include "base/clock.h"
#include "base/memory.h"
#include "problem/excerpt.h"

struct plans {
    const struct cluster_view *view;
    const struct policy *policy;
    const bool *down;
    double *backlog;          /* by worker: the seconds of its unfinished tasks */
    struct job_list *jobs_of; /* by worker */
    uint32_t orphan_count;
};

struct queue {
    uint32_t first, last; /* first is BERTH_NONE when it is empty */
};

/* One job's dispatcher. */
struct queues {
    struct plans *plans;
    const struct job_view *job;
    struct assignment plan;
    uint32_t *next;  /* by task, in its queue */
    double *seconds; /* by task, on an empty cluster; NULL if no later job will ask */
    struct queue orphans, of_worker[];
};

struct plans *plans_new(const struct cluster_view *view, const struct policy *policy,
                        const bool *down)
{
    uint32_t workers = view->cluster.worker_count;
    struct plans *plans = NEW(struct plans, 1);
    *plans =
        (struct plans){view, policy, down, NEW(double, workers), NEW(struct job_list, workers), 0};
    return plans;
}

void plans_free(struct plans *plans)
{
    if (!plans)
        return;
    for (uint32_t worker = 0; worker < plans->view->cluster.worker_count; worker++)
        free(plans->jobs_of[worker].jobs);
    free(plans->jobs_of);
    free(plans->backlog);
    free(plans);
}

const uint32_t *planned_sources(const berth_dispatcher *dispatcher, uint32_t task, uint32_t worker)
{
    const struct queues *queues = dispatcher->state;
    return queues->plan.worker[task] == worker
               ? queues->plan.source + berth_first_input(&queues->job->work.tasks, task)
               : NULL;
}

const struct job_list *plans_jobs_of(const struct plans *plans, uint32_t worker)
{
    return plans->orphan_count > 0 ? NULL : &plans->jobs_of[worker];
}

static void list_add(struct job_list *list, uint32_t job)
{
    RESERVE(list->jobs, list->capacity, list->count + 1);
    uint32_t at = list->count++;
    for (; at > 0 && list->jobs[at - 1] > job; at--)
        list->jobs[at] = list->jobs[at - 1];
    list->jobs[at] = job;
}

static void list_remove(struct job_list *list, uint32_t job)
{
    uint32_t *at = list->jobs, *last = at + --list->count;
    while (*at != job)
        at++;
    memmove(at, at + 1, (size_t)(last - at) * sizeof *at);
}

static void push(struct queues *queues, struct queue *queue, uint32_t task)
{
    if (queue == &queues->orphans)
        queues->plans->orphan_count++;
    else if (queue->first == BERTH_NONE)
        list_add(&queues->plans->jobs_of[queue - queues->of_worker], queues->job->number);
    queues->next[task] = BERTH_NONE;
    *(queue->first == BERTH_NONE ? &queue->first : &queues->next[queue->last]) = task;
    queue->last = task;
}

/* A worker's tasks lie far apart in every array. Fetch what its next request will need, and what
 * leads to that for the one after. gcc drops a call that does nothing else, unless it is inlined.
 */
static inline __attribute__((always_inline)) void prefetch(const struct queues *queues,
                                                           uint32_t task)
{
    const struct workload *work = &queues->job->work;
    if (task == BERTH_NONE || !workload_is_a_task_a_block(work))
        return;
    __builtin_prefetch(&work->replica_disk[queues->plan.source[task]]);
    __builtin_prefetch(&work->layout->replica_start[task]);
    if (work->layout->block_bytes)
        __builtin_prefetch(&work->layout->block_bytes[task]);
    __builtin_prefetch(&queues->plan.worker[task]);
    if (queues->next[task] == BERTH_NONE)
        return;
    __builtin_prefetch(&queues->next[queues->next[task]]);
    __builtin_prefetch(&queues->plan.source[queues->next[task]]);
}

static uint32_t pop(struct queues *queues, struct queue *queue)
{
    uint32_t task = queue->first;
    if (task == BERTH_NONE)
        return task;
    queue->first = queues->next[task];
    prefetch(queues, queue->first);
    if (queue == &queues->orphans)
        queues->plans->orphan_count--;
    else if (queue->first == BERTH_NONE)
        list_remove(&queues->plans->jobs_of[queue - queues->of_worker], queues->job->number);
    return task;
}

static berth_answer ask(void *state, uint32_t worker, double now)
{
    struct queues *queues = state;
    struct queue *own = &queues->of_worker[worker];
    if (own->first != BERTH_NONE && queues->plan.ready && queues->plan.ready[own->first] > now)
        return (berth_answer){BERTH_NONE, queues->plan.ready[own->first]};
    return (berth_answer){pop(queues, own->first != BERTH_NONE ? own : &queues->orphans), INFINITY};
}

static bool is_gone(const struct plans *plans, uint32_t worker)
{
    return plans->down[plans->view->cluster.worker_node[worker]];
}

static void submit(void *state, uint32_t task, double now)
{
    (void)now;
    struct queues *queues = state;
    uint32_t worker = queues->plan.worker[task];
    push(queues, is_gone(queues->plans, worker) ? &queues->orphans : &queues->of_worker[worker],
         task);
}

static void finish(void *state, uint32_t task, uint32_t worker, double now)
{
    (void)worker, (void)now;
    struct queues *queues = state;
    double *backlog = &queues->plans->backlog[queues->plan.worker[task]];
    *backlog = fmax(0, *backlog - queues->seconds[task]);
}

static void take_back(void *state, uint32_t task, uint32_t worker, double now)
{
    (void)worker, (void)now;
    struct queues *queues = state;
    push(queues, &queues->orphans, task);
}

static void set_node(void *state, uint32_t node, bool present, double now)
{
    (void)now;
    struct queues *queues = state;
    const struct cluster *cluster = &queues->plans->view->cluster;
    for (uint32_t worker = 0; worker < cluster->worker_count && !present; worker++)
        while (cluster->worker_node[worker] == node &&
               queues->of_worker[worker].first != BERTH_NONE)
            push(queues, &queues->orphans, pop(queues, &queues->of_worker[worker]));
}

static void close_queues(void *state)
{
    struct queues *queues = state;
    if (!queues->plans->policy->given)
        assignment_free(&queues->plan);
    free(queues->next);
    free(queues->seconds);
    free(queues);
}

/* The workers that are there, or all when none is. Each job after the first starts from a random
 * one, or `rank` would give every small job to the same few. */
static uint32_t present_workers(const struct plans *plans, uint32_t job, uint32_t *workers)
{
    uint32_t all = plans->view->cluster.worker_count, count = 0;
    uint64_t start = job && all ? berth_rng_derive(plans->view->seed, job) % all : 0;
    for (int any = 0; any <= 1 && count == 0; any++) {
        for (uint32_t i = 0; i < all; i++) {
            uint32_t worker = (uint32_t)(start + i < all ? start + i : start + i - all);
            if (any || !is_gone(plans, worker))
                workers[count++] = worker;
        }
    }
    return count;
}

/* Plan without the replicas that are down, and give the sources the job's own numbers. */
static struct assignment plan_live(const struct plans *plans, struct problem problem)
{
    const struct workload *work = problem.work;
    if (!memchr(plans->down, true, problem.cluster->node_count))
        return assignment_make(plans->policy->plan, &problem);
    struct excerpt live;
    excerpt_make(&live, work, 0, work->tasks.count, plans->down);
    problem.work = &live.work;
    struct assignment plan = assignment_make(plans->policy->plan, &problem);
    for (uint32_t input = 0; input < workload_input_count(work); input++)
        plan.source[input] = live.replica_origin[plan.source[input]];
    excerpt_free(&live);
    return plan;
}

static struct assignment plan_job(const struct plans *plans, const struct job_view *job)
{
    double began = clock_seconds();
    struct cluster present = plans->view->cluster;
    uint32_t *workers = NEW(uint32_t, present.worker_count);
    present.worker_count = present_workers(plans, job->number, workers);
    present.worker_node = NEW(uint32_t, present.worker_count);
    double *busy_for = NEW(double, present.worker_count);
    for (uint32_t i = 0; i < present.worker_count; i++) {
        present.worker_node[i] = plans->view->cluster.worker_node[workers[i]];
        busy_for[i] = plans->backlog[workers[i]];
    }
    struct assignment plan =
        plan_live(plans, (struct problem){&present, &job->work, job->number ? busy_for : NULL});
    for (uint32_t task = 0; task < job->work.tasks.count; task++)
        plan.worker[task] = workers[plan.worker[task]];
    free(busy_for);
    free(present.worker_node);
    free(workers);
    phase_end("plan", began);
    return plan;
}

static void add_to_backlog(struct queues *queues, uint32_t task)
{
    const struct cluster *cluster = &queues->plans->view->cluster;
    const struct workload *work = &queues->job->work;
    uint32_t worker = queues->plan.worker[task], node = cluster->worker_node[worker];
    uint32_t end = berth_first_input(&work->tasks, task + 1);
    for (uint32_t input = berth_first_input(&work->tasks, task); input < end; input++) {
        uint32_t source = queues->plan.source[input];
        uint32_t disk = work->replica_disk[source] != BERTH_NONE
                            ? work->replica_disk[source]
                            : cluster->first_disk[work->layout->replica_node[source]];
        uint64_t bytes = berth_block_bytes(work->layout, berth_input_block(&work->tasks, input));
        double seconds = cluster->latency + (double)bytes / cluster_solo_rate(cluster, disk, node);
        if (input + 1 == end)
            seconds += task_compute(work, task) / cluster->node_speed[node];
        queues->seconds[task] += seconds;
        queues->plans->backlog[worker] += seconds;
    }
}

void plans_open(struct plans *plans, berth_dispatcher *dispatcher, const struct job_view *job)
{
    uint32_t workers = plans->view->cluster.worker_count, tasks = job->work.tasks.count;
    struct queues *queues = allocate_zeroed(1, sizeof *queues + workers * sizeof(struct queue));
    *queues =
        (struct queues){.plans = plans,
                        .job = job,
                        .plan = plans->policy->given ? *plans->policy->given : plan_job(plans, job),
                        .next = NEW(uint32_t, tasks),
                        .seconds = plans->view->job_count > 1 ? NEW(double, tasks) : NULL,
                        .orphans.first = BERTH_NONE};
    for (uint32_t worker = 0; worker < workers; worker++)
        queues->of_worker[worker].first = BERTH_NONE;
    for (uint32_t place = 0; place < tasks; place++) {
        uint32_t task = queues->plan.order ? queues->plan.order[place] : place;
        if (queues->seconds)
            add_to_backlog(queues, task);
        if (!job->holds)
            submit(queues, task, 0);
    }
    *dispatcher = (berth_dispatcher){.state = queues,
                                     .ask = ask,
                                     .submit = submit,
                                     .finish = queues->seconds ? finish : NULL,
                                     .fail = take_back,
                                     .set_node = set_node,
                                     .close = close_queues};
}
