#include "engine/engine.h"

#include "clusters.h"
#include "events.h"
#include "plain.h"
#include "support/test.h"

/* 0.1 + 0.2 is a rounding later than the 0.3 s that 30 bytes take, yet all are one instant. */
TEST(an_instant_gives_alarms_then_workers_by_id)
{
    struct machines machines;
    struct engine *engine = engine_new(even_cluster(&machines, 3, 1), 2, 0);
    engine_read(engine, 2, 2, 30);
    engine_sleep(engine, 1, 0.1 + 0.2);
    engine_read(engine, 0, 0, 30);
    engine_alarm(engine, 1, 0.3);
    engine_alarm(engine, 0, 0.1 + 0.2);
    expect_event(engine, EVENT_ALARM, 0, 0.3);
    assert_true(engine_now(engine) >= 0.1 + 0.2);
    expect_event(engine, EVENT_ALARM, 1, 0.3);
    expect_event(engine, EVENT_READ, 0, 0.3);
    expect_event(engine, EVENT_WOKE, 1, 0.3);
    expect_event(engine, EVENT_READ, 2, 0.3);
    expect_end(engine);
}

TEST(an_alarm_rings_once_at_its_last_setting)
{
    struct machines machines;
    struct engine *engine = engine_new(even_cluster(&machines, 1, 1), 3, 0);
    engine_alarm(engine, 0, 0);
    engine_alarm(engine, 0, 5);
    engine_alarm(engine, 1, 9);
    engine_alarm(engine, 1, 0);
    engine_alarm(engine, 2, 1);
    engine_alarm(engine, 2, INFINITY);
    expect_event(engine, EVENT_ALARM, 1, 0);
    expect_event(engine, EVENT_ALARM, 0, 5);
    expect_end(engine);
}

/* Worker 0 has 50 bytes at time 1, and the whole disk for the other 100. Worker 2's read ends at
 * the very instant at which it is cancelled. */
TEST(a_cancelled_read_frees_its_share_and_gives_no_event)
{
    struct machines machines;
    struct engine *engine = engine_new(even_cluster(&machines, 3, 1), 1, 0);
    engine_read(engine, 0, 0, 150);
    engine_read(engine, 1, 0, 900);
    engine_read(engine, 2, 2, 100);
    engine_alarm(engine, 0, 1);
    expect_event(engine, EVENT_ALARM, 0, 1);
    engine_cancel(engine, 1);
    engine_cancel(engine, 2);
    expect_event(engine, EVENT_READ, 0, 2);
    expect_end(engine);
}

/* A driver that gives the engine and the oracle the same orders, and expects the same events. */
struct driver {
    struct machines machines;
    struct engine *engine;
    struct plain plain;
    berth_rng rng;
    bool tied;
    bool busy[MAX_FLOWS];
    uint32_t waiting, to_arrive, done; /* tasks */
};

/* Answer an idle worker's request for a task. */
static void dispatch(struct driver *driver, uint32_t worker)
{
    driver->busy[worker] = driver->waiting > 0;
    if (!driver->busy[worker])
        return;
    driver->waiting--;
    uint32_t disk = berth_rng_below(&driver->rng, driver->machines.cluster.disk_count);
    uint64_t bytes = draw_bytes(&driver->rng, driver->tied);
    engine_read(driver->engine, worker, disk, bytes);
    plain_read(&driver->plain, worker, disk, bytes);
}

static void compute(struct driver *driver, uint32_t worker)
{
    double seconds = berth_rng_below(&driver->rng, 2) * draw_rate(&driver->rng, driver->tied) / 100;
    engine_sleep(driver->engine, worker, engine_now(driver->engine) + seconds);
    plain_sleep(&driver->plain, worker, driver->plain.now + seconds);
}

static void await_arrival(struct driver *driver, uint32_t alarm)
{
    double seconds = draw_rate(&driver->rng, driver->tied) / 200;
    engine_alarm(driver->engine, alarm, engine_now(driver->engine) + seconds);
    plain_alarm(&driver->plain, alarm, driver->plain.now + seconds);
}

/* A task arrives, and some worker loses the one that it has, which must be done again. */
static void arrive(struct driver *driver, uint32_t alarm)
{
    if (driver->to_arrive == 0)
        return;
    driver->to_arrive--;
    await_arrival(driver, alarm);
    uint32_t worker_count = driver->machines.cluster.worker_count;
    uint32_t victim = berth_rng_below(&driver->rng, worker_count);
    engine_cancel(driver->engine, victim);
    plain_cancel(&driver->plain, victim);
    driver->waiting += driver->busy[victim] ? 2 : 1;
    driver->busy[victim] = false;
    for (uint32_t worker = 0; worker < worker_count; worker++)
        if (!driver->busy[worker])
            dispatch(driver, worker);
}

static void drive(uint64_t seed, uint32_t waiting, uint32_t to_arrive)
{
    struct driver driver = {
        .rng = berth_rng_seed(seed), .tied = seed % 2, .waiting = waiting, .to_arrive = to_arrive};
    driver.plain.cluster = random_cluster(&driver.machines, &driver.rng, driver.tied);
    driver.engine = engine_new(driver.plain.cluster, MAX_ALARMS, 0);
    for (uint32_t worker = 0; worker < driver.plain.cluster->worker_count; worker++)
        dispatch(&driver, worker);
    for (uint32_t alarm = 0; alarm < MAX_ALARMS && to_arrive > 0; alarm++)
        await_arrival(&driver, alarm);

    for (struct event event; plain_next(&driver.plain, &event);) {
        expect_event(driver.engine, event.kind, event.id, event.time);
        if (event.kind == EVENT_ALARM) {
            arrive(&driver, event.id);
        } else if (event.kind == EVENT_READ) {
            compute(&driver, event.id);
        } else {
            driver.done++;
            dispatch(&driver, event.id);
        }
    }
    expect_end(driver.engine);
    assert_int_equal(driver.done, waiting + to_arrive);
}

TEST(a_driver_answers_requests)
{
    for (uint64_t seed = 0; seed < 500; seed++)
        drive(seed, 100, 0);
}

TEST(a_driver_takes_arrivals_and_cancels)
{
    for (uint64_t seed = 0; seed < 500; seed++)
        drive(seed, 0, 100);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_instant_gives_alarms_then_workers_by_id),
        cmocka_unit_test(an_alarm_rings_once_at_its_last_setting),
        cmocka_unit_test(a_cancelled_read_frees_its_share_and_gives_no_event),
        cmocka_unit_test(a_driver_answers_requests),
        cmocka_unit_test(a_driver_takes_arrivals_and_cancels),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
