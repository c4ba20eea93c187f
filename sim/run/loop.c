#include "run/loop.h"

#include "base/memory.h"
#include "base/message.h"
#include "base/order.h"
#include "model/incidents.h"
#include "run/state.h"

static void admit_arrivals(struct loop *loop)
{
    const struct workload *work = &loop->job->work;
    double now = engine_now(loop->engine);
    for (; loop->arrived < work->tasks.count; loop->arrived++) {
        uint32_t task = loop->arrivals ? loop->arrivals[loop->arrived] : loop->arrived;
        if (task_arrival(work, task) > now) {
            engine_alarm(loop->engine, ALARM_ARRIVAL, task_arrival(work, task));
            break;
        }
        driver_submit(&loop->driver, task, now);
        notify(loop, &(struct step){.kind = TASK_ARRIVED, .task = task});
    }
    let_idle_workers_ask(loop);
}

static void set_node(struct loop *loop, uint32_t node, bool down)
{
    if (loop->down[node] == down)
        return;
    loop->down[node] = down;
    driver_set_node(&loop->driver, node, !down, engine_now(loop->engine));
    if (loop->caches && down)
        caches_lose(loop->caches, node);
    if (loop->page_caches && down)
        berth_cache_clear(&loop->page_caches[node]);
}

/* After any event. A node that joins gets its chance of a task before any is released. */
static void provision(struct loop *loop)
{
    double now = engine_now(loop->engine);
    bool joins;
    for (uint32_t node; (node = node_pool_next_change(loop->pool, now, &joins)) != BERTH_NONE;) {
        set_node(loop, node, !joins);
        update_workers(loop);
        let_idle_workers_ask(loop);
    }
    double next = node_pool_request(loop->pool, loop->driver.waiting, now);
    if (next < loop->provision_at || loop->provision_at <= now)
        engine_alarm(loop->engine, ALARM_PROVISION, loop->provision_at = next);
}

static void undergo_incidents(struct loop *loop)
{
    const struct job *job = loop->job;
    for (; loop->happened < job->incident_count; loop->happened++) {
        struct incident incident = job->incidents[loop->happened];
        if (incident.time > engine_now(loop->engine)) {
            engine_alarm(loop->engine, ALARM_INCIDENT, incident.time);
            break;
        }
        if (incident.kind == INCIDENT_SLOW) {
            engine_slow_disk(loop->engine, incident.id, job->scenario->changes.slow_share);
            notify(loop, &(struct step){.kind = DISK_SLOWED, .disk = incident.id});
        } else if (!loop->pool || !node_pool_undergo(loop->pool, incident)) {
            set_node(loop, incident.id, incident.kind == INCIDENT_FAIL);
        }
    }
    if (loop->writes)
        writes_follow_nodes(loop->writes);
    update_workers(loop);
    let_idle_workers_ask(loop);
}

static void update_index(struct loop *loop)
{
    caches_update_index(loop->caches);
    restart_cached_reads(loop);
    if (!loop->driver.scheduler.ignores_progress)
        let_idle_workers_ask(loop);
}

static void change_shifts(struct loop *loop)
{
    for (; loop->shifted < loop->job->shift_count; loop->shifted++) {
        struct incident shift = loop->job->shifts[loop->shifted];
        if (shift.time > engine_now(loop->engine)) {
            engine_alarm(loop->engine, ALARM_SHIFT, shift.time);
            break;
        }
        worker_set_present(loop, shift.id, shift.kind == INCIDENT_JOIN);
    }
    let_idle_workers_ask(loop);
}

static void handle(struct loop *loop, struct event event)
{
    bool is_of_worker = event.kind == EVENT_READ || event.kind == EVENT_WOKE;
    if (is_of_worker && event.id >= loop->job->cluster.worker_count)
        reducers_go_on(loop, event.id);
    else if (is_of_worker && loop->workers[event.id].state == SPILLING)
        worker_go_on(loop, event.id);
    else if (event.kind == EVENT_READ)
        worker_end_read(loop, event.id);
    else if (event.kind == EVENT_WRITTEN)
        writes_go_on(loop->writes, event.id);
    else if (event.kind == EVENT_WOKE)
        (loop->workers[event.id].state == IDLE ? worker_retry : worker_go_on)(loop, event.id);
    else if (event.id == ALARM_INCIDENT)
        undergo_incidents(loop);
    else if (event.id == ALARM_SHIFT)
        change_shifts(loop);
    else if (event.id == ALARM_ARRIVAL)
        admit_arrivals(loop);
    else if (event.id == ALARM_INDEX)
        update_index(loop);
    else if (event.id == ALARM_PICK)
        let_idle_workers_ask(loop);
    if (loop->pool)
        provision(loop);
}

/* Nothing more will happen. That is the cluster's fault if it has no worker left, and else the
 * policy's. */
static void give_up(struct loop *loop)
{
    uint32_t left = loop->job->work.tasks.count - loop->ended;
    if (!berthi_ring_is_alone(loop->idle, loop->job->cluster.worker_count))
        error_set(
            loop->driver.error,
            "policy %s refuses every worker with %u task%s left; it must give each out in the end",
            loop->driver.policy->name, left, plural(left));
    notify(loop, &(struct step){.kind = RUN_ABANDONED});
}

/* Workers first ask in a random order, so that no node is favoured for its name. */
static void line_up(struct loop *loop)
{
    uint32_t count = loop->job->cluster.worker_count, *order = NEW(uint32_t, count);
    for (uint32_t worker = 0; worker < count; worker++) {
        order[worker] = worker;
        loop->workers[worker].retry_at = INFINITY;
    }
    berth_rng rng = berth_rng_seed(loop->job->work.source_seed);
    berth_rng_shuffle(&rng, order, count);
    berthi_ring_reset(loop->idle, 0, count + 1);
    for (uint32_t i = 0; i < count; i++)
        join_idle(loop, order[i]);
    free(order);
}

static void open_loop(struct loop *loop, const struct policy *policy, struct error *error)
{
    const struct job *job = loop->job;
    const struct scenario *scenario = job->scenario;
    const struct workload *work = &job->work;
    uint32_t replicas = writing_is_on(&scenario->writing) ? scenario->writing.replicas : 0;
    loop->reducers = reducers_new(job);
    const struct job *widened = loop->reducers ? reducers_widened_job(loop->reducers) : job;
    loop->engine = engine_new(&widened->cluster, ALARM_COUNT, replicas);
    if (!scenario->is_exact)
        engine_allow_lag(loop->engine, allowed_lag(workload_input_count(work)));
    loop->progress = progress_start("tasks", 0, work->tasks.count, work->tasks.count);
    loop->workers = NEW(struct worker, job->cluster.worker_count);
    loop->idle = NEW(berthi_link, job->cluster.worker_count + 1);
    loop->down = down_at_start(job);
    loop->arrivals = work->arrival ? rising_order(work->arrival, work->tasks.count) : NULL;
    if (replicas > 0)
        loop->writes = writes_new(widened, loop->engine, loop->down, loop->written);
    if (loop->caches)
        caches_begin_run(loop->caches, &loop->driver.scheduler, loop->engine, ALARM_INDEX);
    for (uint32_t node = 0; loop->caches && node < job->cluster.node_count; node++)
        if (loop->down[node])
            caches_lose(loop->caches, node);
    loop->page_caches = page_caches_new(job);
    if (scenario->diffusion.provisioning.is_on)
        loop->pool = node_pool_new(job, loop->down);
    driver_open(&loop->driver, job, policy, loop->caches ? caches_directory(loop->caches) : NULL,
                error);
    for (uint32_t node = 0; node < job->cluster.node_count; node++)
        if (loop->down[node])
            driver_set_node(&loop->driver, node, false, 0);
    line_up(loop);
}

static void close_loop(struct loop *loop)
{
    writes_free(loop->writes);
    driver_close(&loop->driver);
    page_caches_free(loop->page_caches, loop->job);
    node_pool_free(loop->pool);
    engine_free(loop->engine);
    progress_end(&loop->progress);
    reducers_close(loop);
    for (uint32_t worker = 0; worker < loop->job->cluster.worker_count; worker++)
        free(loop->workers[worker].chosen.of_input);
    free(loop->workers);
    free(loop->idle);
    free(loop->down);
    free(loop->arrivals);
}

static bool has_work(const struct loop *loop)
{
    return loop->ended < loop->job->work.tasks.count || reducers_have_work(loop->reducers) ||
           (loop->writes && writes_are_draining(loop->writes));
}

static void run_once(struct loop loop, const struct policy *policy, struct error *error)
{
    const struct job *job = loop.job;
    open_loop(&loop, policy, error);
    undergo_incidents(&loop);
    change_shifts(&loop);
    admit_arrivals(&loop);
    if (loop.pool)
        provision(&loop);
    for (struct event event;
         !error_is_set(error) && has_work(&loop) && engine_next(loop.engine, &event);)
        handle(&loop, event);
    if (loop.ended < job->work.tasks.count)
        give_up(&loop);
    if (engine_lags(loop.engine))
        notify(&loop, &(struct step){.kind = RATES_LAGGED});
    close_loop(&loop);
}

/* An earlier run has draws of its own, and nothing goes wrong in it. */
static void warm_up(struct caches *caches, const struct job *job, const struct policy *policy,
                    uint32_t number, struct error *error)
{
    struct job earlier = *job;
    struct written written = {0};
    earlier.incident_count = 0;
    earlier.reduces = NULL;
    earlier.work.policy_seed = berth_rng_derive(~job->work.policy_seed, number);
    earlier.work.source_seed = berth_rng_derive(~job->work.source_seed, number);
    run_once((struct loop){.job = &earlier, .written = &written, .caches = caches}, policy, error);
    written_free(&written);
}

void run_loop(const struct job *job, const struct policy *policy,
              const struct run_observer *observer, struct written *written, struct error *error)
{
    const struct diffusion *diffusion = &job->scenario->diffusion;
    struct caches *caches =
        diffusion->cache_bytes > 0 && !policy->ignores_caches ? caches_new(job) : NULL;
    for (uint32_t number = 0; caches && number < diffusion->warm_runs; number++)
        warm_up(caches, job, policy, number, error);
    run_once((struct loop){.job = job, .observer = observer, .written = written, .caches = caches},
             policy, error);
    caches_free(caches);
}
