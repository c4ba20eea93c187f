#include "engine/engine.h"

#include <math.h>

#include <berth/detail/containers/bitset.h>
#include <berth/detail/containers/heap.h>

#include "base/memory.h"
#include "engine/network.h"

/* Times within this share of each other are one instant. Otherwise rounding, and not the workers'
 * numbers, would order the reads that end together. */
#define INSTANT 1e-13

/* Exact rates are costly past so many visits. Work is counted, and not timed, so that a run is the
 * same on every machine. */
enum { FREE_VISITS = 1000000, VISITS_A_FLOW = 24 };

enum activity { IDLE, SLEEPING, AWAITING_BYTES, FLOWING, HAS_READ };

struct worker {
    struct read_flow read;
    enum activity activity;
};

struct writer {
    struct pipeline pipeline;
    double bytes; /* until it flows, and then 0 */
    bool flowing;
};

/* Timers number the alarms, then the workers, then the writers, which is the order of delivery.
 */
struct engine {
    struct network network;
    double now;
    double allowed_lag; /* 0 if there is none, or it has begun */
    uint32_t alarm_count, first_writer;
    struct worker *workers;
    struct writer *writers; /* by worker */
    berthi_heap timers;     /* alarms, sleeps and latencies that end later */
    berthi_bitset ready;    /* this instant's events */
    uint32_t *due;          /* scratch, with room for every timer */
    berthi_scratch memory;
};

struct engine *engine_new(const struct cluster *cluster, uint32_t alarm_count,
                          uint32_t longest_pipeline)
{
    struct engine *engine = NEW(struct engine, 1);
    berthi_scratch *memory = &engine->memory;
    uint32_t writer_count = longest_pipeline > 0 ? cluster->worker_count : 0;
    uint32_t timer_count = alarm_count + cluster->worker_count + writer_count;
    engine->network = network_make(cluster, longest_pipeline);
    engine->first_writer = alarm_count + cluster->worker_count;
    engine->alarm_count = alarm_count;
    engine->workers = BERTHI_TAKE_ZEROED(memory, struct worker, cluster->worker_count);
    engine->writers = BERTHI_TAKE_ZEROED(memory, struct writer, writer_count);
    engine->timers = berthi_heap_make(memory, timer_count);
    engine->ready = berthi_bitset_make(memory, timer_count, false);
    engine->due = BERTHI_TAKE(memory, uint32_t, timer_count);
    if (memory->failed)
        out_of_memory();
    return engine;
}

void engine_free(struct engine *engine)
{
    network_free(&engine->network);
    berthi_scratch_close(&engine->memory);
    free(engine);
}

void engine_allow_lag(struct engine *engine, double tolerance)
{
    engine->allowed_lag = tolerance;
}

bool engine_lags(const struct engine *engine)
{
    return sharing_lags(engine->network.sharing);
}

double engine_now(const struct engine *engine)
{
    return engine->now;
}

static void set_timer(struct engine *engine, uint32_t timer, double time)
{
    if (time > engine->now)
        berthi_heap_set(&engine->timers, timer, time);
    else
        berthi_bitset_set(&engine->ready, timer);
}

static void clear_timer(struct engine *engine, uint32_t timer)
{
    berthi_heap_remove(&engine->timers, timer);
    berthi_bitset_clear(&engine->ready, timer);
}

static void end_read(struct engine *engine, uint32_t worker)
{
    engine->workers[worker].activity = HAS_READ;
    set_timer(engine, engine->alarm_count + worker, engine->now);
}

static void end_latency(struct engine *engine, uint32_t worker)
{
    struct worker *reader = &engine->workers[worker];
    if (reader->read.bytes == 0) {
        end_read(engine, worker);
        return;
    }
    reader->activity = FLOWING;
    network_start(&engine->network, worker, &reader->read);
}

void engine_read(struct engine *engine, uint32_t worker, uint32_t disk, uint64_t bytes)
{
    engine_read_paced(engine, worker, disk, bytes, INFINITY, false);
}

void engine_read_paced(struct engine *engine, uint32_t worker, uint32_t disk, uint64_t bytes,
                       double pace, bool is_in_memory)
{
    engine->workers[worker] = (struct worker){{bytes, pace, disk, is_in_memory}, AWAITING_BYTES};
    double flows_at = engine->now + engine->network.cluster->latency;
    if (flows_at > engine->now)
        set_timer(engine, engine->alarm_count + worker, flows_at);
    else
        end_latency(engine, worker);
}

static void let_write_flow(struct engine *engine, uint32_t worker)
{
    struct writer *writer = &engine->writers[worker];
    network_start_write(&engine->network, worker, writer->pipeline, writer->bytes);
    writer->bytes = 0;
    writer->flowing = true;
}

void engine_write(struct engine *engine, uint32_t worker, struct pipeline pipeline, double bytes,
                  double flows_at)
{
    engine->writers[worker] = (struct writer){pipeline, bytes, false};
    if (flows_at > engine->now)
        set_timer(engine, engine->first_writer + worker, flows_at);
    else
        let_write_flow(engine, worker);
}

double engine_stop_write(struct engine *engine, uint32_t worker)
{
    struct network *network = &engine->network;
    struct writer *writer = &engine->writers[worker];
    double left = writer->bytes;
    if (writer->flowing) {
        left = sharing_left(network->sharing, network->cluster->worker_count + worker);
        network_stop_write(network, worker, writer->pipeline);
    }
    clear_timer(engine, engine->first_writer + worker);
    *writer = (struct writer){0};
    return left;
}

void engine_sleep(struct engine *engine, uint32_t worker, double until)
{
    engine->workers[worker].activity = SLEEPING;
    set_timer(engine, engine->alarm_count + worker, until);
}

void engine_cancel(struct engine *engine, uint32_t worker)
{
    if (engine->workers[worker].activity == FLOWING)
        network_stop(&engine->network, worker, &engine->workers[worker].read);
    clear_timer(engine, engine->alarm_count + worker);
    engine->workers[worker].activity = IDLE;
}

void engine_slow_disk(struct engine *engine, uint32_t disk, double share)
{
    network_slow_disk(&engine->network, disk, share);
}

void engine_alarm(struct engine *engine, uint32_t alarm, double time)
{
    clear_timer(engine, alarm);
    set_timer(engine, alarm, time);
}

static double first_timer(const struct engine *engine)
{
    return engine->timers.count > 0 ? engine->timers.entry[0].key : INFINITY;
}

static void ring(struct engine *engine, uint32_t timer)
{
    uint32_t worker = timer - engine->alarm_count;
    if (timer >= engine->first_writer)
        let_write_flow(engine, timer - engine->first_writer);
    else if (timer >= engine->alarm_count && engine->workers[worker].activity == AWAITING_BYTES)
        end_latency(engine, worker);
    else
        set_timer(engine, timer, engine->now);
}

static void end_flow(struct engine *engine, uint32_t flow)
{
    uint32_t timer = engine->alarm_count + flow;
    if (timer >= engine->first_writer) {
        engine_stop_write(engine, timer - engine->first_writer);
        set_timer(engine, timer, engine->now);
    } else {
        network_stop(&engine->network, flow, &engine->workers[flow].read);
        end_read(engine, flow);
    }
}

static void lag_if_costly(struct engine *engine)
{
    struct sharing_effort effort = sharing_effort(engine->network.sharing);
    if (effort.visits > FREE_VISITS + VISITS_A_FLOW * effort.flows) {
        sharing_lag(engine->network.sharing, engine->allowed_lag);
        engine->allowed_lag = 0;
    }
}

/* Move to the next instant at which anything ends; false if there is none. */
static bool advance(struct engine *engine)
{
    struct sharing *sharing = engine->network.sharing;
    if (engine->allowed_lag > 0)
        lag_if_costly(engine);
    double finish = sharing_solve(sharing), timer = first_timer(engine);
    double first = finish < timer ? finish : timer;
    if (first == INFINITY)
        return false;

    /* The instant takes the time of its last timer, so that no driver is woken early. */
    double horizon = first * (1 + INSTANT);
    uint32_t rung = 0;
    engine->now = first;
    while (engine->timers.count > 0 && first_timer(engine) <= horizon) {
        engine->now = first_timer(engine);
        engine->due[rung++] = berthi_heap_pop(&engine->timers);
    }
    uint32_t *finished = engine->due + rung;
    uint32_t finished_count = sharing_due(sharing, horizon, finished);
    sharing_advance(sharing, engine->now);

    for (uint32_t at = 0; at < finished_count; at++)
        end_flow(engine, finished[at]);
    for (uint32_t at = 0; at < rung; at++)
        ring(engine, engine->due[at]);
    return true;
}

bool engine_next(struct engine *engine, struct event *event)
{
    uint32_t timer;
    while ((timer = berthi_bitset_next(&engine->ready, 0)) == BERTH_NONE)
        if (!advance(engine))
            return false;

    berthi_bitset_clear(&engine->ready, timer);
    if (timer < engine->alarm_count) {
        *event = (struct event){EVENT_ALARM, timer, engine->now};
        return true;
    }
    if (timer >= engine->first_writer) {
        *event = (struct event){EVENT_WRITTEN, timer - engine->first_writer, engine->now};
        return true;
    }
    uint32_t worker = timer - engine->alarm_count;
    bool slept = engine->workers[worker].activity == SLEEPING;
    engine->workers[worker].activity = IDLE;
    *event = (struct event){slept ? EVENT_WOKE : EVENT_READ, worker, engine->now};
    return true;
}
