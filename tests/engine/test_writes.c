#include "clusters.h"
#include "events.h"
#include "plain.h"

/* The write crosses disks 0, 1 and 2, and shares the last with a read: 50 a second each, until the
 * read ends at 1. Its other 120 bytes are held to 60 by the middle node's link. */
TEST(a_write_moves_at_the_pace_of_its_slowest_part)
{
    struct machines machines;
    struct cluster *cluster = even_cluster(&machines, 3, 1);
    cluster->nic_rate[1] = 60;
    struct engine *engine = engine_new(cluster, 0, 3);
    engine_write(engine, 0, (struct pipeline){(uint32_t[]){0, 1, 2}, 3}, 170, 0);
    engine_read(engine, 2, 2, 50);
    expect_event(engine, EVENT_READ, 2, 1);
    expect_event(engine, EVENT_WRITTEN, 0, 3);
    expect_end(engine);
}

TEST(a_stopped_write_says_what_was_left)
{
    struct machines machines;
    struct engine *engine = engine_new(even_cluster(&machines, 2, 1), 1, 1);
    engine_write(engine, 0, (struct pipeline){(uint32_t[]){0}, 1}, 500, 0.5);
    engine_write(engine, 1, (struct pipeline){(uint32_t[]){1}, 1}, 500, 3);
    engine_alarm(engine, 0, 2);
    expect_event(engine, EVENT_ALARM, 0, 2);
    assert_close(engine_stop_write(engine, 0), 350, 1e-12);
    assert_close(engine_stop_write(engine, 1), 500, 0);
    expect_end(engine);
}

enum { REPLICAS = 3 };

/* Gives the engine and the oracle the same orders. Each worker reads and writes at once. */
struct driver {
    struct machines machines;
    struct engine *engine;
    struct plain plain;
    berth_rng rng;
    bool tied;
    uint32_t disks[MAX_FLOWS][REPLICAS];
};

static void start_read(struct driver *driver, uint32_t worker)
{
    uint32_t disk = berth_rng_below(&driver->rng, driver->machines.cluster.disk_count);
    uint64_t bytes = draw_bytes(&driver->rng, driver->tied);
    engine_read(driver->engine, worker, disk, bytes);
    plain_read(&driver->plain, worker, disk, bytes);
}

static bool may_follow(const struct cluster *cluster, const uint32_t *nodes, uint32_t count,
                       uint32_t node)
{
    uint32_t rack = cluster->node_rack[node];
    for (uint32_t at = 0; at < count && count > 1; at++)
        if (nodes[at] == node ||
            (cluster->node_rack[nodes[at]] == rack && cluster->node_rack[nodes[count - 1]] != rack))
            return false;
    return true;
}

static void start_write(struct driver *driver, uint32_t worker)
{
    const struct cluster *cluster = &driver->machines.cluster;
    uint32_t nodes[1 + REPLICAS] = {cluster->worker_node[worker]}, length = 0;
    for (uint32_t tried = 0; tried < REPLICAS; tried++) {
        uint32_t disk = berth_rng_below(&driver->rng, cluster->disk_count);
        if (may_follow(cluster, nodes, 1 + length, cluster->disk_node[disk])) {
            driver->disks[worker][length++] = disk;
            nodes[length] = cluster->disk_node[disk];
        }
    }
    struct pipeline pipeline = {driver->disks[worker], length};
    double bytes = draw_rate(&driver->rng, driver->tied);
    engine_write(driver->engine, worker, pipeline, bytes,
                 engine_now(driver->engine) + cluster->latency);
    plain_write(&driver->plain, worker, pipeline, bytes, driver->plain.now + cluster->latency);
}

/* A worker that ends a read cuts its write short, one time in four, and starts another. */
static void follow(struct driver *driver, struct event event)
{
    if (event.kind == EVENT_READ) {
        start_read(driver, event.id);
        if (berth_rng_below(&driver->rng, 4) != 0)
            return;
        double left = plain_stop_write(&driver->plain, event.id);
        assert_true(fabs(engine_stop_write(driver->engine, event.id) - left) < 1e-6);
    }
    start_write(driver, event.id);
}

TEST(reads_and_writes_end_when_the_oracle_says)
{
    uint32_t written = 0;
    for (uint64_t seed = 0; seed < 400; seed++) {
        struct driver driver = {.rng = berth_rng_seed(seed), .tied = seed % 2};
        struct cluster *cluster = random_cluster(&driver.machines, &driver.rng, driver.tied);
        if (cluster->worker_count > MAX_FLOWS / 2)
            cluster->worker_count = MAX_FLOWS / 2;
        driver.plain.cluster = cluster;
        driver.engine = engine_new(cluster, 0, REPLICAS);
        for (uint32_t worker = 0; worker < cluster->worker_count; worker++) {
            start_read(&driver, worker);
            start_write(&driver, worker);
        }
        uint32_t events = 0;
        for (struct event event; plain_next(&driver.plain, &event); events++) {
            expect_event(driver.engine, event.kind, event.id, event.time);
            written += event.kind == EVENT_WRITTEN;
            if (events < 6 * cluster->worker_count)
                follow(&driver, event);
        }
        expect_end(driver.engine);
    }
    assert_true(written > 4000);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_write_moves_at_the_pace_of_its_slowest_part),
        cmocka_unit_test(a_stopped_write_says_what_was_left),
        cmocka_unit_test(reads_and_writes_end_when_the_oracle_says),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
