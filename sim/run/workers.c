#include "run/workers.h"

#include "base/message.h"
#include "base/order.h"
#include "model/incidents.h"
#include "run/worker.h"

/* At one instant, nodes fail and join before tasks arrive. */
enum { ALARM_INCIDENT, ALARM_ARRIVAL, ALARM_PROVISION, ALARM_COUNT };

static void admit_arrivals(struct floor *floor)
{
    double now = engine_now(floor->engine);
    for (; floor->arrived < floor->job->work.tasks.count; floor->arrived++) {
        uint32_t task = floor->arrivals ? floor->arrivals[floor->arrived] : floor->arrived;
        if (task_arrival(&floor->job->work, task) > now) {
            engine_alarm(floor->engine, ALARM_ARRIVAL, task_arrival(&floor->job->work, task));
            break;
        }
        batches_submit(floor->batches, task, now);
        floor_note(floor, SERIES_QUEUE, 1);
        if (floor->trace->series)
            floor_note(floor, SERIES_DEMAND, (double)task_bytes(&floor->job->work, task));
    }
    floor_let_idle_ask(floor);
}

static void set_node(struct floor *floor, uint32_t node, bool down)
{
    if (floor->down[node] == down)
        return;
    floor->down[node] = down;
    batches_set_node(floor->batches, node, engine_now(floor->engine));
    if (floor->caches && down)
        caches_lose(floor->caches, node);
}

/* After any event. A node that joins gets its chance of a task before any is released. */
static void provision(struct floor *floor)
{
    double now = engine_now(floor->engine);
    bool joins;
    for (uint32_t node; (node = node_pool_next_change(floor->pool, now, &joins)) != BERTH_NONE;) {
        set_node(floor, node, !joins);
        floor_take_stock(floor);
        floor_let_idle_ask(floor);
    }
    uint32_t waiting = floor->arrived - floor->running - floor->ended;
    double next = node_pool_request(floor->pool, waiting, now);
    if (next < floor->provision_at || floor->provision_at <= now)
        engine_alarm(floor->engine, ALARM_PROVISION, floor->provision_at = next);
}

static void slow_disk(struct floor *floor, uint32_t disk)
{
    struct trace *trace = floor->trace;
    if (!trace->slowed_at)
        trace->slowed_at = NEW(double, floor->job->cluster.disk_count);
    trace->slowed_at[disk] = engine_now(floor->engine);
    trace->slow_share = floor->job->scenario->changes.slow_share;
    engine_slow_disk(floor->engine, disk, trace->slow_share);
}

static void undergo_incidents(struct floor *floor)
{
    const struct job *job = floor->job;
    double now = engine_now(floor->engine);
    for (; floor->happened < job->incident_count; floor->happened++) {
        struct incident incident = job->incidents[floor->happened];
        if (incident.time > now) {
            engine_alarm(floor->engine, ALARM_INCIDENT, incident.time);
            break;
        }
        if (incident.kind == INCIDENT_SLOW)
            slow_disk(floor, incident.id);
        else if (!floor->pool || !node_pool_undergo(floor->pool, incident))
            set_node(floor, incident.id, incident.kind == INCIDENT_FAIL);
    }
    if (floor->writes)
        writes_take_stock(floor->writes);
    floor_take_stock(floor);
    floor_let_idle_ask(floor);
}

/* Nothing more will happen. That is the cluster's fault if it has no worker left, and else the
 * policy's. */
static void give_up(struct floor *floor)
{
    const struct job *job = floor->job;
    uint32_t left = job->work.tasks.count - floor->ended;
    if (floor->idle.links[floor->idle.end].next != floor->idle.end)
        fail("policy %s refuses every worker with %u task%s left; it must give each out in the end",
             floor->policy->name, left, plural(left));
    floor->trace->lost_tasks += left;
    floor->trace->lost_bytes = 0;
    for (uint32_t task = 0; task < job->work.tasks.count; task++)
        floor->trace->lost_bytes += task_bytes(&job->work, task);
    floor->trace->lost_bytes -= floor->bytes_done;
    floor->trace->makespan = engine_now(floor->engine);
    floor_note(floor, SERIES_QUEUE, 0);
}

/* Workers first ask in a random order, so that no node is favoured for its name. */
static void line_up(struct floor *floor)
{
    uint32_t count = floor->job->workers.count, *order = NEW(uint32_t, count);
    for (uint32_t worker = 0; worker < count; worker++) {
        order[worker] = worker;
        floor->workers[worker].task = BERTH_NONE;
    }
    berth_rng rng = berth_rng_seed(floor->job->work.source_seed);
    berth_rng_shuffle(&rng, order, count);
    for (uint32_t i = 0; i < count; i++)
        idle_add(&floor->idle, order[i]);
    free(order);
}

static void handle(struct floor *floor, struct event event)
{
    if (event.kind == EVENT_ALARM && event.id == ALARM_INCIDENT)
        undergo_incidents(floor);
    else if (event.kind == EVENT_ALARM && event.id == ALARM_ARRIVAL)
        admit_arrivals(floor);
    else if (event.kind == EVENT_ALARM)
        provision(floor);
    else if (event.kind == EVENT_READ)
        floor_end_read(floor, event.id);
    else if (event.kind == EVENT_WRITTEN)
        writes_go_on(floor->writes, event.id);
    else if (floor->workers[event.id].task != BERTH_NONE)
        floor_go_on(floor, event.id);
    else
        floor_ask(floor, event.id);
    if (floor->pool)
        provision(floor);
}

static void add_diffusion(struct floor *floor)
{
    const struct diffusion *diffusion = &floor->job->scenario->diffusion;
    if (diffusion->is_reported)
        floor->trace->series = NEW(struct time_series, 1);
    if (diffusion->cache_bytes > 0 && !floor->policy->ignores_caches)
        floor->caches = caches_new(floor->job, floor->batches);
    if (diffusion->provisioning.is_on)
        floor->pool = node_pool_new(floor->job, floor->down);
}

static bool has_work(const struct floor *floor)
{
    return floor->ended < floor->job->work.tasks.count ||
           (floor->writes && writes_are_draining(floor->writes));
}

void run_workers(struct trace *trace, const struct job *job, const struct policy *policy)
{
    const struct writing *writing = &job->scenario->writing;
    uint32_t replicas = writing_is_on(writing) ? writing->replicas : 0;
    struct floor floor = {.job = job,
                          .policy = policy,
                          .trace = trace,
                          .engine = engine_new_writing(&job->cluster, ALARM_COUNT, replicas),
                          .workers = NEW(struct worker, job->workers.count),
                          .idle = idle_make(job->workers.count),
                          .down = down_at_start(job),
                          .interrupted = NEW(bool, job->work.tasks.count),
                          .arrivals = job->work.arrival
                                          ? rising_order(job->work.arrival, job->work.tasks.count)
                                          : NULL};
    floor.batches = batches_new(job, policy, floor.down);
    if (replicas > 0)
        floor.writes = writes_new(job, floor.engine, floor.down, &trace->written);
    trace->batch_finish = job->batch_count > 1 ? NEW(double, job->batch_count) : NULL;
    add_diffusion(&floor);
    line_up(&floor);
    undergo_incidents(&floor);
    admit_arrivals(&floor);
    if (floor.pool)
        provision(&floor);
    for (struct event event; has_work(&floor) && engine_next(floor.engine, &event);)
        handle(&floor, event);
    if (floor.ended < job->work.tasks.count)
        give_up(&floor);

    writes_free(floor.writes);
    batches_free(floor.batches);
    caches_free(floor.caches);
    node_pool_free(floor.pool);
    engine_free(floor.engine);
    free(floor.workers);
    free(floor.idle.links);
    free(floor.down);
    free(floor.interrupted);
    free(floor.arrivals);
}
