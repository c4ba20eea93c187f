/* A scheduler made of a dispatcher or a plan for each job. It decides whose turn it is. */
#include "base/memory.h"
#include "base/message.h"
#include "policy/nearby.h"
#include "policy/planned.h"
#include "policy/turns.h"

struct open_job {
    berth_dispatcher dispatcher; /* zeroed before the job arrives, and after it ends */
    uint32_t waiting, running, unfinished;
    bool is_nearby;
};

struct per_job {
    struct scheduler *scheduler;
    const struct cluster_view *view;
    const struct policy *policy;
    struct plans *plans;         /* NULL unless the policy plans */
    struct stand_ins *stand_ins; /* NULL unless there are several jobs, and it looks nearby */
    struct woken awaited;        /* by the small jobs that have just arrived */
    struct open_job *jobs;
    bool *down;
    uint32_t down_count;
    struct turns *turns;
};

static void requeue(struct per_job *all, uint32_t number)
{
    const struct open_job *job = &all->jobs[number];
    turns_update(all->turns, number, job->waiting, job->running);
}

/* Only a sole job numbers its blocks as the directory does. */
static void open_dispatcher(const struct per_job *all, const struct job_view *job, double now)
{
    berth_dispatcher *dispatcher = &all->jobs[job->number].dispatcher;
    const struct cluster_view *view = all->view;
    const char *name = all->policy->name;
    berth_workers workers = cluster_workers(&view->cluster);
    berth_dispatch_options options = {
        .seed = job->work.policy_seed,
        .hold = job->holds,
        .task_weight = job->work.weight,
        .directory = view->job_count == 1 ? view->directory : NULL,
        .window = view->window,
        .threshold = view->threshold > 0 ? view->threshold : -1,
        .allocator = program_allocator,
        .node_wait = view->node_wait > 0 ? view->node_wait : -1,
        .rack_wait = view->rack_wait > 0 ? view->rack_wait : -1,
    };
    berth_status status =
        all->jobs[job->number].is_nearby
            ? nearby_open(dispatcher, all->policy->open, all->stand_ins, &job->work, &options)
            : all->policy->open(dispatcher, job->work.layout, &job->work.tasks, &workers, &options);
    if (status != BERTH_OK)
        error_set(view->error, "policy %s cannot start: %s", name, berth_status_text(status));
    else if (!dispatcher->ask || !dispatcher->submit || !dispatcher->fail)
        error_set(view->error,
                  "policy %s left its dispatcher without `%s`; set ask, submit and fail", name,
                  !dispatcher->ask      ? "ask"
                  : !dispatcher->submit ? "submit"
                                        : "fail");
    if (status != BERTH_OK)
        *dispatcher = (berth_dispatcher){0};
    for (uint32_t node = 0; node < view->cluster.node_count && all->down_count > 0; node++)
        if (all->down[node])
            berth_dispatch_leave(dispatcher, node, now);
}

static uint32_t pick(void *state, double now, double *retry_at)
{
    *retry_at = INFINITY;
    struct per_job *all = state;
    return berth_dispatch_pick(&all->jobs->dispatcher, now);
}

static void note_awaited(struct per_job *all, const struct job_view *job)
{
    const berth_dispatcher *dispatcher = &all->jobs[job->number].dispatcher;
    const berth_layout *layout = job->work.layout;
    if (all->policy->owners) {
        const uint32_t *owner = all->policy->owners(nearby_inner(dispatcher));
        for (uint32_t task = 0; task < job->work.tasks.count; task++) {
            turns_add_place(all->turns, job->number, nearby_worker(dispatcher, owner[task]));
            woken_add(&all->awaited, nearby_worker(dispatcher, owner[task]));
        }
        return;
    }
    for (uint32_t r = 0; r < berth_replica_count(layout); r++)
        turns_add_place(all->turns, job->number, layout->replica_node[r]);
    wake_holders(all->stand_ins, layout, &all->awaited);
}

static void arrive(void *state, const struct job_view *view, double now)
{
    struct per_job *all = state;
    struct open_job *job = &all->jobs[view->number];
    job->is_nearby = all->stand_ins && vicinity_pays(&all->view->cluster, &view->work);
    if (all->plans)
        plans_open(all->plans, &job->dispatcher, view);
    else
        open_dispatcher(all, view, now);
    if (all->scheduler->woken == &all->awaited && job->is_nearby && job->dispatcher.state)
        note_awaited(all, view);
    if (all->view->job_count == 1 && job->dispatcher.pick)
        all->scheduler->pick = pick;
    job->unfinished = view->work.tasks.count;
    job->waiting = view->holds ? 0 : job->unfinished;
    requeue(all, view->number);
}

static void submit(void *state, struct task_id id, double now)
{
    struct per_job *all = state;
    berth_dispatch_submit(&all->jobs[id.job].dispatcher, id.task, now);
    all->jobs[id.job].waiting++;
    requeue(all, id.job);
}

static struct answer ask_job(struct per_job *all, uint32_t number, uint32_t worker, double now)
{
    struct open_job *job = &all->jobs[number];
    berth_answer answer = berth_dispatch_ask(&job->dispatcher, worker, now);
    if (answer.task == BERTH_NONE)
        return (struct answer){{number, BERTH_NONE}, answer.retry_at, NULL};
    job->waiting--;
    job->running++;
    if (job->waiting == 0 || all->view->job_count > 1)
        requeue(all, number);
    return (struct answer){
        .id = {number, answer.task},
        .sources = all->plans ? planned_sources(&job->dispatcher, answer.task, worker) : NULL};
}

static bool waits_for_few(const struct per_job *all, const struct open_job *job)
{
    const struct policy *policy = all->policy;
    return job->is_nearby && job->dispatcher.state &&
           (policy->owners || (policy->waits_for_holders &&
                               policy->waits_for_holders(nearby_inner(&job->dispatcher))));
}

/* Plans say which of several jobs have something for the worker. A dispatcher has to be asked. A
 * time that is not later than now is passed on, for the loop to refuse. */
static struct answer ask(void *state, uint32_t worker, double now)
{
    struct per_job *all = state;
    struct answer best = {{0, BERTH_NONE}, INFINITY, NULL};
    const struct job_list *list = all->plans ? plans_jobs_of(all->plans, worker) : NULL;
    if (list)
        return list->count ? ask_job(all, turns_first_of(all->turns, list), worker, now) : best;
    turns_begin(all->turns, all->policy->owners ? worker : all->view->cluster.worker_node[worker],
                now);
    for (uint32_t job; (job = turns_next(all->turns)) != BERTH_NONE;) {
        struct answer answer = ask_job(all, job, worker, now);
        if (answer.id.task != BERTH_NONE || !(answer.retry_at > now)) {
            turns_end(all->turns);
            return answer;
        }
        best.retry_at = fmin(best.retry_at, answer.retry_at);
        turns_pass(all->turns, job, waits_for_few(all, &all->jobs[job]) ? answer.retry_at : 0);
    }
    turns_end(all->turns);
    best.retry_at = fmin(best.retry_at, turns_next_recall(all->turns));
    return best;
}

static void finish(void *state, struct task_id id, uint32_t worker, double now)
{
    struct per_job *all = state;
    struct open_job *job = &all->jobs[id.job];
    berth_dispatch_finish(&job->dispatcher, id.task, worker, now);
    job->running--;
    if (all->view->is_fair)
        requeue(all, id.job);
    if (--job->unfinished == 0) {
        berth_dispatch_close(&job->dispatcher);
        turns_remove_places(all->turns, id.job);
        *job = (struct open_job){0};
    }
}

static void take_back(void *state, struct task_id id, uint32_t worker, double now)
{
    struct per_job *all = state;
    struct open_job *job = &all->jobs[id.job];
    berth_dispatch_fail(&job->dispatcher, id.task, worker, now);
    job->running--;
    job->waiting++;
    requeue(all, id.job);
}

static void set_node(void *state, uint32_t node, bool present, double now)
{
    struct per_job *all = state;
    all->down_count += (uint32_t)(!present - all->down[node]);
    all->down[node] = !present;
    turns_recall(all->turns, INFINITY);
    if (all->plans)
        plans_woken(all->plans)->is_everyone = true;
    for (uint32_t job = 0; job < all->view->job_count; job++)
        (present ? berth_dispatch_join : berth_dispatch_leave)(&all->jobs[job].dispatcher, node,
                                                               now);
}

static void recache(void *state, uint32_t node, uint32_t block)
{
    struct per_job *all = state;
    berth_dispatch_recache(&all->jobs->dispatcher, node, block);
}

static void close_all(void *state)
{
    struct per_job *all = state;
    for (uint32_t job = 0; job < all->view->job_count; job++)
        berth_dispatch_close(&all->jobs[job].dispatcher);
    stand_ins_free(all->stand_ins);
    free(all->awaited.workers);
    plans_free(all->plans);
    turns_free(all->turns);
    free(all->jobs);
    free(all->down);
    free(all);
}

void open_per_job(struct scheduler *scheduler, const struct cluster_view *view,
                  const struct policy *policy)
{
    struct per_job *all = NEW(struct per_job, 1);
    *all = (struct per_job){
        .scheduler = scheduler, .view = view, .policy = policy, .awaited.only_go_first = true};
    all->jobs = NEW(struct open_job, view->job_count);
    all->down = NEW(bool, view->cluster.node_count);
    all->turns =
        turns_new(view, policy->owners ? view->cluster.worker_count : view->cluster.node_count);
    all->plans = policy->open ? NULL : plans_new(view, policy, all->down);
    if (policy->looks_nearby && view->job_count > 1)
        all->stand_ins = stand_ins_new(&view->cluster);
    *scheduler = (struct scheduler){.state = all,
                                    .arrive = arrive,
                                    .submit = submit,
                                    .ask = ask,
                                    .finish = finish,
                                    .fail = take_back,
                                    .set_node = set_node,
                                    .recache = view->job_count == 1 ? recache : NULL,
                                    .close = close_all,
                                    .woken = all->plans ? plans_woken(all->plans) : NULL,
                                    .ignores_progress = !policy->heeds_finishes};
    /* Else every idle worker would ask for each small job, until the few that it awaits had. */
    if (all->stand_ins && (policy->owners || (policy->waits_for_holders && view->node_wait > 0)))
        scheduler->woken = &all->awaited;
}
