#include "run/run.h"

#include "base/memory.h"
#include "clusters.h"
#include "plain.h"
#include "replay.h"
#include "support/test.h"

enum { MAX_READS = 200 };

/* A read, and when it must end. */
struct row {
    uint32_t worker, disk;
    uint64_t bytes;
    double finish;
};

static void expect_finishes(const struct cluster *cluster, const struct row *rows, uint32_t count)
{
    struct read reads[MAX_READS];
    struct period spans[MAX_READS];
    for (uint32_t at = 0; at < count; at++)
        reads[at] = (struct read){
            .worker = rows[at].worker, .disk = rows[at].disk, .bytes = rows[at].bytes};
    replay_plan(cluster, &(struct plan){.reads = reads, .count = count}, spans);
    for (uint32_t at = 0; at < count; at++)
        assert_close(spans[at].finish, rows[at].finish, 1e-14);
}

TEST(an_empty_plan_takes_no_time)
{
    struct machines machines;
    assert_close(replay_plan(even_cluster(&machines, 2, 1), &(struct plan){0}, NULL), 0, 0);
}

/* Both get 50 until the first ends at 2. The second's other 200 bytes then go at 100. */
TEST(readers_share_a_disk)
{
    struct machines machines;
    const struct row rows[] = {{0, 0, 100, 2}, {1, 0, 300, 4}};
    expect_finishes(even_cluster(&machines, 2, 1), rows, COUNT_OF(rows));
}

/* The disk keeps 40 under two streams, so both get 20 until 5; alone, 200 bytes take 2 more. The
 * empty read is no stream. */
TEST(a_shared_disk_slows_only_while_it_is_shared)
{
    struct machines machines;
    struct cluster *cluster = even_cluster(&machines, 3, 1);
    cluster->disk_shared = 0.4;
    const struct row rows[] = {{0, 0, 100, 5}, {1, 0, 300, 7}, {2, 0, 0, 0}};
    expect_finishes(cluster, rows, COUNT_OF(rows));
}

/* The remote read gets its cap of 20, and the local one the other 80. */
TEST(only_remote_reads_are_capped)
{
    struct machines machines;
    struct cluster *cluster = even_cluster(&machines, 2, 1);
    cluster->stream_cap = 20;
    const struct row rows[] = {{0, 0, 160, 2}, {1, 0, 100, 5}};
    expect_finishes(cluster, rows, COUNT_OF(rows));
}

/* Workers 0 and 1 split 50 into node 0 or rack 0, while worker 2 has all 50 of the way out. */
TEST(links_and_uplinks_carry_their_rate_each_way)
{
    struct machines machines;
    struct cluster *cluster = even_cluster(&machines, 3, 2);
    const struct row rows[] = {{0, 1, 100, 4}, {1, 2, 100, 4}, {2, 0, 100, 2}};
    cluster->nic_rate[0] = 50;
    expect_finishes(cluster, rows, COUNT_OF(rows));
    cluster->nic_rate[0] = INFINITY;
    cluster->uplink_rate = 50;
    expect_finishes(cluster, rows, COUNT_OF(rows));
}

/* 0.5 of latency and 1 of flow, 2 of compute, 0.5 for the empty read, and 3 of compute. */
TEST(spans_hold_the_latency_and_the_makespan_the_compute)
{
    struct machines machines;
    struct cluster *cluster = even_cluster(&machines, 1, 1);
    cluster->latency = 0.5;
    struct read reads[] = {{.bytes = 100, .compute = 2}, {.bytes = 0, .compute = 3}};
    struct period spans[2];
    assert_close(replay_plan(cluster, &(struct plan){.reads = reads, .count = 2}, spans), 7, 0);
    const struct period expected[] = {{0, 1.5}, {3.5, 4}};
    assert_memory_equal(spans, expected, sizeof spans);
}

/* Issue the worker's first read at or after *at. */
static void plain_issue(struct plain *plain, const struct plan *plan, uint32_t worker, uint32_t *at,
                        struct period *spans)
{
    while (*at < plan->count && plan->reads[*at].worker != worker)
        ++*at;
    if (*at == plan->count)
        return;
    spans[*at].start = plain->now;
    plain_read(plain, worker, plan->reads[*at].disk, plan->reads[*at].bytes);
}

static double plain_replay(const struct cluster *cluster, const struct plan *plan,
                           struct period *spans)
{
    struct plain plain = {.cluster = cluster};
    uint32_t at[MAX_FLOWS] = {0};
    for (uint32_t worker = 0; worker < cluster->worker_count; worker++)
        plain_sleep(&plain, worker, 0);
    for (struct event event; plain_next(&plain, &event);) {
        if (event.kind == EVENT_WOKE) {
            plain_issue(&plain, plan, event.id, &at[event.id], spans);
            continue;
        }
        uint32_t read = at[event.id]++;
        spans[read].finish = event.time;
        plain_sleep(&plain, event.id, event.time + plan->reads[read].compute);
    }
    return plain.now;
}

static void compare_random_plan(uint64_t seed, bool tied)
{
    berth_rng rng = berth_rng_seed(seed);
    struct machines machines;
    const struct cluster *cluster = random_cluster(&machines, &rng, tied);
    struct read reads[MAX_READS] = {0};
    /* Contention magnifies a rounding with each read in a row, here fastest under disk-shared,
     * until the oracle disagrees with its own run in other units. So those plans are kept short. */
    uint32_t most = cluster->disk_shared < 1 ? 12 * cluster->worker_count : MAX_READS;
    struct plan plan = {.reads = reads,
                        .count = berth_rng_below(&rng, most < MAX_READS ? most : MAX_READS)};
    bool computes = berth_rng_below(&rng, 2);
    for (struct read *read = reads; read < reads + plan.count; read++) {
        read->worker = berth_rng_below(&rng, cluster->worker_count);
        read->disk = berth_rng_below(&rng, cluster->disk_count);
        read->bytes = draw_bytes(&rng, tied);
        read->compute = computes && berth_rng_below(&rng, 2) ? draw_rate(&rng, tied) / 100 : 0;
    }

    struct period spans[MAX_READS], expected[MAX_READS] = {0};
    assert_close(replay_plan(cluster, &plan, spans), plain_replay(cluster, &plan, expected), 1e-9);
    for (uint32_t read = 0; read < plan.count; read++) {
        assert_close(spans[read].start, expected[read].start, 1e-9);
        assert_close(spans[read].finish, expected[read].finish, 1e-9);
    }
}

TEST(times_equal_the_plain_solvers)
{
    for (uint64_t seed = 0; seed < 1000; seed++)
        compare_random_plan(seed, false);
}

TEST(times_equal_the_plain_solvers_when_capacities_tie)
{
    for (uint64_t seed = 0; seed < 1000; seed++)
        compare_random_plan(seed, true);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_empty_plan_takes_no_time),
        cmocka_unit_test(readers_share_a_disk),
        cmocka_unit_test(a_shared_disk_slows_only_while_it_is_shared),
        cmocka_unit_test(only_remote_reads_are_capped),
        cmocka_unit_test(links_and_uplinks_carry_their_rate_each_way),
        cmocka_unit_test(spans_hold_the_latency_and_the_makespan_the_compute),
        cmocka_unit_test(times_equal_the_plain_solvers),
        cmocka_unit_test(times_equal_the_plain_solvers_when_capacities_tie),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
