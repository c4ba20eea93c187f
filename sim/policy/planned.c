#include "policy/planned.h"

#include <string.h>

#include <berth/baseline.h>

#include "base/clock.h"
#include "base/memory.h"
#include "problem/excerpt.h"
#include "problem/vicinity.h"

struct plans {
    const struct cluster_view *view;
    const struct policy *policy;
    const bool *down;
    double *backlog;          /* by worker: the seconds of its unfinished tasks */
    struct job_list *jobs_of; /* by worker; NULL for a sole job */
    uint32_t orphan_count;
    struct woken woken;
    berthi_workers_by_node by_node;
    berthi_scratch memory;
};

struct queue {
    uint32_t first, last; /* first is BERTH_NONE when it is empty */
    uint32_t worker;      /* BERTH_NONE until it has had a task */
};

/* One job's dispatcher. */
struct queues {
    struct plans *plans;
    const struct job_view *job;
    struct assignment plan;
    uint32_t *next;  /* by task, in its queue */
    double *seconds; /* by task, on an empty cluster; NULL if no later job will ask */
    uint32_t mask;
    struct queue orphans, of_worker[]; /* open addressing, since a job may use few of the workers */
};

struct plans *plans_new(const struct cluster_view *view, const struct policy *policy,
                        const bool *down)
{
    uint32_t workers = view->cluster.worker_count;
    struct plans *plans = NEW(struct plans, 1);
    *plans = (struct plans){view,
                            policy,
                            down,
                            NEW(double, workers),
                            view->job_count > 1 ? NEW(struct job_list, workers) : NULL,
                            .woken.is_everyone = true};
    berth_workers all = cluster_workers(&view->cluster);
    plans->by_node = berthi_workers_by_node_make(
        &plans->memory, &(berth_layout){.node_count = view->cluster.node_count}, &all);
    if (plans->memory.failed)
        out_of_memory();
    return plans;
}

void plans_free(struct plans *plans)
{
    if (!plans)
        return;
    for (uint32_t worker = 0; plans->jobs_of && worker < plans->view->cluster.worker_count;
         worker++)
        free(plans->jobs_of[worker].jobs);
    free(plans->jobs_of);
    free(plans->backlog);
    free(plans->woken.workers);
    berthi_scratch_close(&plans->memory);
    free(plans);
}

struct woken *plans_woken(struct plans *plans)
{
    return &plans->woken;
}

/* The worker's, or an empty one that may become so. */
static struct queue *queue_of(struct queues *queues, uint32_t worker)
{
    for (uint32_t at = worker;; at++) {
        struct queue *queue = &queues->of_worker[at & queues->mask];
        if (queue->worker == worker || queue->worker == BERTH_NONE)
            return queue;
    }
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
    return !plans->jobs_of || plans->orphan_count > 0 ? NULL : &plans->jobs_of[worker];
}

static void push(struct queues *queues, struct queue *queue, uint32_t task)
{
    if (queue == &queues->orphans) {
        queues->plans->orphan_count++;
        queues->plans->woken.is_everyone = true;
    } else if (queue->first == BERTH_NONE) {
        queue->worker = queues->plan.worker[task];
        if (queues->plans->jobs_of)
            job_list_add(&queues->plans->jobs_of[queue->worker], queues->job->number);
        woken_add(&queues->plans->woken, queue->worker);
    }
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
    else if (queue->first == BERTH_NONE && queues->plans->jobs_of)
        job_list_remove(&queues->plans->jobs_of[queue->worker], queues->job->number);
    return task;
}

static berth_answer ask(void *state, uint32_t worker, double now)
{
    struct queues *queues = state;
    struct queue *own = queue_of(queues, worker);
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
    push(queues, is_gone(queues->plans, worker) ? &queues->orphans : queue_of(queues, worker),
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
    const berthi_workers_by_node *by_node = &queues->plans->by_node;
    for (uint32_t i = 0; i < berthi_node_worker_count(by_node, node) && !present; i++) {
        struct queue *own = queue_of(queues, berthi_node_worker(by_node, node, i));
        while (own->first != BERTH_NONE)
            push(queues, &queues->orphans, pop(queues, own));
    }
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

/* Each job after the first starts from a random one, or `rank` would give every small job to the
 * same few. */
static uint64_t first_worker(const struct plans *plans, uint32_t job)
{
    uint32_t all = plans->view->cluster.worker_count;
    return job && all ? berth_rng_derive(plans->view->seed, job) % all : 0;
}

/* The workers that are there, or all when none is. */
static uint32_t present_workers(const struct plans *plans, uint32_t job, uint32_t *workers)
{
    uint32_t all = plans->view->cluster.worker_count, count = 0;
    uint64_t start = first_worker(plans, job);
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
static struct assignment plan_live(const struct plans *plans, struct problem problem,
                                   const bool *down)
{
    const struct workload *work = problem.work;
    if (!memchr(down, true, problem.cluster->node_count))
        return assignment_make(plans->policy->plan, &problem);
    struct excerpt live;
    excerpt_make(&live, work, 0, work->tasks.count, down);
    problem.work = &live.work;
    struct assignment plan = assignment_make(plans->policy->plan, &problem);
    for (uint32_t input = 0; input < workload_input_count(work); input++)
        plan.source[input] = live.replica_origin[plan.source[input]];
    excerpt_free(&live);
    return plan;
}

/* The cluster has just the workers that are to be planned for, which are these of the whole. */
static struct assignment plan_for(const struct plans *plans, const struct job_view *job,
                                  struct problem problem, const uint32_t *workers, const bool *down)
{
    double *busy_for = NEW(double, problem.cluster->worker_count);
    for (uint32_t i = 0; i < problem.cluster->worker_count; i++)
        busy_for[i] = plans->backlog[workers[i]];
    problem.busy_for = job->number ? busy_for : NULL;
    struct assignment plan = plan_live(plans, problem, down);
    for (uint32_t task = 0; task < job->work.tasks.count; task++)
        plan.worker[task] = workers[plan.worker[task]];
    free(busy_for);
    return plan;
}

static struct assignment plan_everywhere(const struct plans *plans, const struct job_view *job)
{
    struct cluster present = plans->view->cluster;
    uint32_t *workers = NEW(uint32_t, present.worker_count);
    present.worker_count = present_workers(plans, job->number, workers);
    present.worker_node = NEW(uint32_t, present.worker_count);
    for (uint32_t i = 0; i < present.worker_count; i++)
        present.worker_node[i] = plans->view->cluster.worker_node[workers[i]];
    struct assignment plan =
        plan_for(plans, job, (struct problem){&present, &job->work, NULL}, workers, plans->down);
    free(present.worker_node);
    free(workers);
    return plan;
}

/* A worker for each task, as `rank` spreads them. False if one of them is gone. */
static bool spread_workers(const struct plans *plans, const struct job_view *job, uint32_t *workers)
{
    uint32_t all = plans->view->cluster.worker_count;
    bool are_there = true;
    require(berth_assign_rank(job->work.tasks.count, all, workers));
    for (uint32_t task = 0; task < job->work.tasks.count; task++) {
        workers[task] = (uint32_t)((first_worker(plans, job->number) + workers[task]) % all);
        are_there &= !is_gone(plans, workers[task]);
    }
    return are_there;
}

/* The nodes of those workers join the holders, to take what the holders should not. A blind policy
 * gets just those workers. */
static struct assignment plan_nearby(const struct plans *plans, const struct job_view *job,
                                     const uint32_t *spread)
{
    const struct cluster *whole = &plans->view->cluster;
    uint32_t tasks = job->work.tasks.count, *others = NEW(uint32_t, tasks);
    for (uint32_t task = 0; task < tasks; task++)
        others[task] = whole->worker_node[spread[task]];
    struct vicinity near;
    vicinity_make(&near, whole, &plans->by_node, &job->work, others, tasks);
    bool *down = NEW(bool, near.cluster.node_count);
    for (uint32_t node = 0; node < near.cluster.node_count; node++)
        down[node] = plans->down[near.node_origin[node]];
    const uint32_t *offered = plans->policy->is_blind ? spread : near.worker_origin;
    uint32_t count = plans->policy->is_blind ? tasks : near.cluster.worker_count;
    uint32_t *workers = NEW(uint32_t, count);
    struct cluster present = near.cluster;
    present.worker_count = 0;
    present.worker_node = NEW(uint32_t, count);
    for (uint32_t i = 0; i < count; i++) {
        if (is_gone(plans, offered[i]))
            continue;
        workers[present.worker_count] = offered[i];
        present.worker_node[present.worker_count++] =
            vicinity_node(&near, whole->worker_node[offered[i]]);
    }
    struct assignment plan =
        plan_for(plans, job, (struct problem){&present, &near.work, NULL}, workers, down);
    free(present.worker_node);
    free(workers);
    free(down);
    free(others);
    vicinity_free(&near);
    return plan;
}

static struct assignment plan_job(const struct plans *plans, const struct job_view *job)
{
    double began = clock_seconds();
    bool is_small = plans->view->job_count > 1 && vicinity_pays(&plans->view->cluster, &job->work);
    uint32_t *spread = NEW(uint32_t, is_small ? job->work.tasks.count : 0);
    struct assignment plan = is_small && spread_workers(plans, job, spread)
                                 ? plan_nearby(plans, job, spread)
                                 : plan_everywhere(plans, job);
    free(spread);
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
    size_t slots = 1;
    while (slots < workers && slots < 2 * (size_t)tasks)
        slots *= 2;
    struct queues *queues = allocate_zeroed(1, sizeof *queues + slots * sizeof(struct queue));
    *queues =
        (struct queues){.plans = plans,
                        .job = job,
                        .plan = plans->policy->given ? *plans->policy->given : plan_job(plans, job),
                        .next = NEW(uint32_t, tasks),
                        .seconds = plans->view->job_count > 1 ? NEW(double, tasks) : NULL,
                        .mask = (uint32_t)(slots - 1),
                        .orphans.first = BERTH_NONE};
    memset(queues->of_worker, 0xff, slots * sizeof(struct queue));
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
