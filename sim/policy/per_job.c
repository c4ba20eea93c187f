/* A scheduler made of a dispatcher or a plan for each job. It decides whose turn it is. */
#include "base/memory.h"
#include "base/message.h"
#include "policy/nearby.h"
#include "policy/planned.h"
#include "policy/turns.h"

struct open_job {
    berth_dispatcher dispatcher; /* zeroed before the job arrives, and after it ends */
    uint32_t waiting, running, unfinished;
};

struct per_job {
    struct scheduler *scheduler;
    const struct cluster_view *view;
    const struct policy *policy;
    struct plans *plans;         /* NULL unless the policy plans */
    struct stand_ins *stand_ins; /* NULL unless there are several jobs, and it looks nearby */
    struct woken holders;        /* of the small jobs that have just arrived */
    struct open_job *jobs;
    bool *down;
    uint32_t down_count;
    berthi_heap turns; /* the jobs with waiting tasks, the next to be served first */
    uint32_t *passed;  /* scratch: those that refused a worker */
    berthi_scratch memory;
};

static void requeue(struct per_job *all, uint32_t number)
{
    const struct open_job *job = &all->jobs[number];
    turns_update(&all->turns, all->view, number, job->waiting, job->running);
}

/* Only a sole job numbers its blocks as the directory does. */
static void open_dispatcher(const struct per_job *all, berth_dispatcher *dispatcher,
                            const struct job_view *job, double now)
{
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
        all->stand_ins && vicinity_pays(&view->cluster, &job->work)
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

static void arrive(void *state, const struct job_view *view, double now)
{
    struct per_job *all = state;
    struct open_job *job = &all->jobs[view->number];
    if (all->plans)
        plans_open(all->plans, &job->dispatcher, view);
    else
        open_dispatcher(all, &job->dispatcher, view, now);
    if (all->scheduler->woken == &all->holders && vicinity_pays(&all->view->cluster, &view->work))
        wake_holders(all->stand_ins, view->work.layout, &all->holders);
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
    if (job->waiting == 0 || all->view->is_fair)
        requeue(all, number);
    return (struct answer){
        .id = {number, answer.task},
        .sources = all->plans ? planned_sources(&job->dispatcher, answer.task, worker) : NULL};
}

static uint32_t first_in_turn(const struct per_job *all, const struct job_list *list)
{
    uint32_t first = list->jobs[0];
    for (uint32_t i = 1; all->view->is_fair && i < list->count && all->jobs[first].running > 0; i++)
        if (all->jobs[list->jobs[i]].running < all->jobs[first].running)
            first = list->jobs[i];
    return first;
}

/* Plans say which jobs have something for the worker. A dispatcher has to be asked. A time that is
 * not later than now is passed on, for the loop to refuse. */
static struct answer ask(void *state, uint32_t worker, double now)
{
    struct per_job *all = state;
    struct answer best = {{0, BERTH_NONE}, INFINITY, NULL};
    const struct job_list *list = all->plans ? plans_jobs_of(all->plans, worker) : NULL;
    if (list)
        return list->count ? ask_job(all, first_in_turn(all, list), worker, now) : best;
    uint32_t passed = 0;
    while (all->turns.count > 0) {
        struct answer answer = ask_job(all, all->turns.entry[0].id, worker, now);
        if (answer.id.task != BERTH_NONE || !(answer.retry_at > now)) {
            best = answer;
            break;
        }
        best.retry_at = fmin(best.retry_at, answer.retry_at);
        all->passed[passed++] = berthi_heap_pop(&all->turns);
    }
    while (passed > 0)
        requeue(all, all->passed[--passed]);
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
    free(all->holders.workers);
    plans_free(all->plans);
    berthi_scratch_close(&all->memory);
    free(all);
}

void open_per_job(struct scheduler *scheduler, const struct cluster_view *view,
                  const struct policy *policy)
{
    struct per_job *all = NEW(struct per_job, 1);
    *all = (struct per_job){
        .scheduler = scheduler, .view = view, .policy = policy, .holders.only_go_first = true};
    all->jobs = BERTHI_TAKE_ZEROED(&all->memory, struct open_job, view->job_count);
    all->down = BERTHI_TAKE_ZEROED(&all->memory, bool, view->cluster.node_count);
    all->turns = berthi_heap_make(&all->memory, view->job_count);
    all->passed = BERTHI_TAKE(&all->memory, uint32_t, view->job_count);
    if (all->memory.failed)
        out_of_memory();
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
    /* Else every idle worker would ask for each small job, until its few holders had. */
    if (all->stand_ins && policy->waits_for_holders &&
        (!policy->takes_waits || view->node_wait > 0))
        scheduler->woken = &all->holders;
}
