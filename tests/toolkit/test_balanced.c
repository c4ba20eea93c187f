#include <berth/balanced.h>

#include "small_layouts.h"
#include "support/allocator.h"
#include "support/test.h"

enum { MOST_INPUTS = 3 * MOST_BLOCKS, DISKS_A_NODE = 3 };

struct answer {
    uint32_t worker[MOST_BLOCKS], order[MOST_BLOCKS], replica[MOST_INPUTS];
    berth_balanced_result result;
};

static berth_status plan(struct answer *answer, const berth_layout *layout,
                         const berth_tasks *tasks, const berth_workers *workers,
                         const berth_balanced_options *options)
{
    memset(answer, 0xab, sizeof *answer);
    return berth_assign_balanced(layout, tasks, workers, options, answer->worker, answer->replica,
                                 answer->order, &answer->result);
}

static bool untouched(const struct answer *answer)
{
    for (size_t i = 0; i < sizeof *answer; i++)
        if (((const unsigned char *)answer)[i] != 0xab)
            return false;
    return true;
}

/* A job with every option set. */
struct job {
    struct small small;
    berth_tasks tasks;
    berth_balanced_options options;
    uint32_t start[MOST_BLOCKS + 1], input[MOST_INPUTS];
    uint32_t rack[MOST_NODES], disk[MOST_BLOCKS * MOST_REPLICAS];
    double disk_rate[MOST_NODES * DISKS_A_NODE], link_rate[MOST_NODES], speed[MOST_NODES];
    double keeps[MOST_NODES * DISKS_A_NODE], uplink[MOST_NODES];
    double compute[MOST_BLOCKS], free_at[MOST_WORKERS];
};

/* A wild value may be anything that the header allows. */
static double draw_value(berth_rng *rng, bool wild)
{
    return wild ? pow(10, 35.9 * berth_rng_unit(rng) - 17.95) : 0.2 + berth_rng_unit(rng);
}

static const double *draw_values(double *values, size_t count, berth_rng *rng, bool wild)
{
    for (size_t i = 0; i < count; i++)
        values[i] = draw_value(rng, wild);
    return berth_rng_below(rng, 3) ? values : NULL;
}

static void draw_tasks(struct job *job, berth_rng *rng)
{
    uint32_t count = 1 + berth_rng_below(rng, 30), most = berth_rng_below(rng, 2) ? 3 : 1;
    job->start[0] = 0;
    for (uint32_t task = 0; task < count; task++)
        job->start[task + 1] = job->start[task] + berth_rng_below(rng, most + 1);
    for (uint32_t input = 0; input < job->start[count]; input++)
        job->input[input] = berth_rng_below(rng, job->small.layout.block_count);
    job->tasks = (berth_tasks){count, job->start, job->input};
}

static void draw_job(struct job *job, berth_rng *rng, bool wild)
{
    draw_small(&job->small, rng, 30, (enum sizes)berth_rng_below(rng, SIZE_KINDS));
    draw_tasks(job, rng);
    berth_layout *layout = &job->small.layout;
    for (uint32_t node = 0; node < layout->node_count; node++)
        job->rack[node] = 7 * berth_rng_below(rng, 3);
    layout->node_rack = job->rack;
    for (uint32_t r = 0; r < berth_replica_count(layout); r++)
        job->disk[r] = berth_rng_below(rng, DISKS_A_NODE) * MOST_NODES + layout->replica_node[r];
    berth_balanced_options *options = &job->options;
    *options = (berth_balanced_options){.disk_count = MOST_NODES * DISKS_A_NODE};
    options->replica_disk = berth_rng_below(rng, 2) ? job->disk : NULL;
    options->disk_rate = draw_values(job->disk_rate, options->disk_count, rng, wild);
    options->link_rate = draw_values(job->link_rate, MOST_NODES, rng, wild);
    options->compute = draw_values(job->compute, MOST_BLOCKS, rng, wild);
    options->node_speed = draw_values(job->speed, MOST_NODES, rng, wild);
    options->free_at = draw_values(job->free_at, MOST_WORKERS, rng, wild);
    options->disk_shared = berth_rng_below(rng, 2) ? draw_value(rng, wild) : 0;
    options->uplink_rate = berth_rng_below(rng, 2) ? draw_value(rng, wild) : 0;
    options->disk_keeps = draw_values(job->keeps, options->disk_count, rng, wild);
    options->node_uplink = draw_values(job->uplink, MOST_NODES, rng, wild);
    options->stream_cap = berth_rng_below(rng, 2) ? draw_value(rng, wild) : 0;
    options->latency = berth_rng_below(rng, 2) ? draw_value(rng, wild) : 0;
}

static berth_status plan_job(struct answer *answer, const struct job *job)
{
    return plan(answer, &job->small.layout, &job->tasks, &job->small.workers, &job->options);
}

static void check_complete(const struct answer *answer, const struct job *job)
{
    const berth_layout *layout = &job->small.layout;
    bool seen[MOST_BLOCKS] = {false};
    uint64_t local = 0;
    for (uint32_t place = 0; place < job->tasks.count; place++) {
        uint32_t task = answer->order[place];
        REQUIRE(task < job->tasks.count && !seen[task]);
        REQUIRE(answer->worker[task] < job->small.workers.count);
        seen[task] = true;
        for (uint32_t input = job->start[task]; input < job->start[task + 1]; input++) {
            const uint32_t *start = &layout->replica_start[job->input[input]];
            uint32_t replica = answer->replica[input];
            REQUIRE(start[0] == start[1] ? replica == BERTH_NONE
                                         : replica >= start[0] && replica < start[1]);
            if (replica != BERTH_NONE &&
                layout->replica_node[replica] == job->small.worker_node[answer->worker[task]])
                local += berth_block_bytes(layout, job->input[input]);
        }
    }
    assert_int_equal(answer->result.local_bytes, local);
    assert_true(isfinite(answer->result.seconds) && answer->result.seconds >= 0);
}

TEST(any_job_gets_a_complete_plan_and_the_same_one_twice)
{
    berth_rng rng = berth_rng_seed(1);
    for (int trial = 0; trial < 500; trial++) {
        struct job job;
        struct answer answer, again;
        draw_job(&job, &rng, trial % 2);
        REQUIRE(plan_job(&answer, &job) == BERTH_OK);
        check_complete(&answer, &job);
        REQUIRE(plan_job(&again, &job) == BERTH_OK);
        assert_memory_equal(&answer, &again, sizeof answer);
    }
}

/* The least load of the busiest node, by trying every holder for each block from this one on. */
/* NOLINTNEXTLINE(misc-no-recursion): as deep as a small layout has blocks */
static uint64_t best_spread(const struct small *small, uint32_t block, uint64_t *load,
                            uint64_t peak, uint64_t best)
{
    if (block == small->layout.block_count || peak >= best)
        return peak < best ? peak : best;
    if (!small->holders[block])
        return best_spread(small, block + 1, load, peak, best);
    for (uint32_t node = 0; node < small->layout.node_count; node++) {
        if (!(small->holders[block] >> node & 1))
            continue;
        load[node] += small->bytes[block];
        best = best_spread(small, block + 1, load, load[node] > peak ? load[node] : peak, best);
        load[node] -= small->bytes[block];
    }
    return best;
}

TEST(unequal_blocks_end_within_two_percent_of_brute_force)
{
    berth_rng rng = berth_rng_seed(2);
    for (int trial = 0; trial < 600; trial++) {
        struct small small;
        struct answer answer;
        draw_small(&small, &rng, 14, ANY_SIZES);
        for (uint32_t block = 0; trial % 2 && block < small.layout.block_count; block++)
            small.bytes[block] = 50 + berth_rng_below(&rng, 100);
        uint64_t load[MOST_NODES] = {0};
        double best = (double)best_spread(&small, 0, load, 0, UINT64_MAX);
        REQUIRE(plan(&answer, &small.layout, NULL, NULL, NULL) == BERTH_OK);
        assert_true(answer.result.seconds >= best * (1 - 1e-9));
        assert_true(answer.result.seconds <= best * 1.02);
    }
}

/* By Hall's theorem, the best spread of equal blocks is set by the fullest set of nodes. */
TEST(equal_blocks_are_spread_exactly_and_read_locally)
{
    berth_rng rng = berth_rng_seed(3);
    for (int trial = 0; trial < 300; trial++) {
        struct small small;
        struct answer answer;
        draw_small(&small, &rng, MOST_BLOCKS, NO_SIZES);
        unsigned all = (1U << small.layout.node_count) - 1;
        double best = 0;
        for (unsigned set = 1; set <= all; set++)
            best =
                fmax(best, ceil((double)confined_to(&small, set, all) / __builtin_popcount(set)));
        REQUIRE(plan(&answer, &small.layout, NULL, NULL, NULL) == BERTH_OK);
        assert_close(answer.result.seconds, best, 1e-9);
        assert_int_equal(answer.result.local_bytes, confined_to(&small, all, all));
    }
}

/* Each node holds two blocks of a hidden perfect spread, whose other replicas are anywhere. */
TEST(a_perfect_spread_is_found_where_there_is_no_room_to_spare)
{
    enum { NODES = MOST_BLOCKS / 2 };
    berth_rng rng = berth_rng_seed(5);
    for (int trial = 0; trial < 300; trial++) {
        uint32_t start[MOST_BLOCKS + 1] = {0}, owner[MOST_BLOCKS], holder[2 * MOST_BLOCKS];
        for (uint32_t block = 0; block < MOST_BLOCKS; block++)
            owner[block] = block / 2;
        berth_rng_shuffle(&rng, owner, MOST_BLOCKS);
        for (uint32_t block = 0; block < MOST_BLOCKS; block++) {
            start[block + 1] = start[block] + 2;
            holder[start[block]] = berth_rng_below(&rng, NODES);
            holder[start[block] + 1] = owner[block];
        }
        const berth_layout layout = {MOST_BLOCKS, NODES, start, holder, NULL, NULL};
        struct answer answer;
        REQUIRE(plan(&answer, &layout, NULL, NULL, NULL) == BERTH_OK);
        assert_close(answer.result.seconds, 2, 1e-9);
    }
}

/* Eight blocks, all on node 0. */
static const uint32_t one_each[] = {0, 1, 2, 3, 4, 5, 6, 7, 8}, on_zero[8] = {0};
static const berth_layout eight = {8, 2, one_each, on_zero, NULL, NULL};

TEST(each_worker_keeps_to_a_disk_and_a_spare_one_stays_out)
{
    const uint32_t disk[] = {0, 0, 0, 0, 1, 1, 1, 1};
    berth_balanced_options options = {.disk_count = 2, .replica_disk = disk, .disk_shared = 0.5};
    struct answer answer;
    REQUIRE(plan(&answer, &eight, NULL, &(berth_workers){3, on_zero}, &options) == BERTH_OK);
    assert_close(answer.result.seconds, 4, 1e-9);
    for (uint32_t task = 0; task < 8; task++)
        assert_int_equal(answer.worker[task], answer.worker[task < 4 ? 0 : 4]);
    assert_int_not_equal(answer.worker[0], answer.worker[4]);
}

/* Node 0's one disk has all eight blocks. Two workers who share it at half its rate take 16 s, and
 * one alone takes 8 s and computes for as long. If it loses nothing, they take 12 s in step. */
TEST(each_disk_loses_its_own_share)
{
    const double compute[] = {1, 1, 1, 1, 1, 1, 1, 1}, keeps[] = {1, 0.5};
    berth_balanced_options options = {.compute = compute, .disk_shared = 0.5, .disk_keeps = keeps};
    struct answer answer;
    REQUIRE(plan(&answer, &eight, NULL, &(berth_workers){2, on_zero}, &options) == BERTH_OK);
    assert_close(answer.result.seconds, 12, 1e-9);
}

/* Node 0 has the blocks and no worker. Nodes 1 and 2 read 6 and 2 of them in 200 s. */
TEST(each_rack_has_its_own_uplink)
{
    const double uplink[] = {INFINITY, 0.03, 0.01};
    const berth_layout racked = {8, 3, one_each, on_zero, NULL, one_each};
    struct answer answer;
    REQUIRE(plan(&answer, &racked, NULL, &(berth_workers){2, one_each + 1},
                 &(berth_balanced_options){.node_uplink = uplink}) == BERTH_OK);
    assert_close(answer.result.seconds, 200, 0.1);
    uint32_t slow = 0;
    for (uint32_t task = 0; task < 8; task++)
        slow += answer.worker[task];
    assert_int_equal(slow, 2);
}

TEST(a_node_three_times_as_fast_gets_three_times_the_tasks)
{
    const double compute[] = {300, 300, 300, 300, 300, 300, 300, 300}, speed[] = {1, 3};
    berth_balanced_options options = {.compute = compute, .node_speed = speed};
    struct answer answer;
    REQUIRE(plan(&answer, &eight, NULL, NULL, &options) == BERTH_OK);
    assert_int_equal(answer.result.local_bytes, 2);
    assert_close(answer.result.seconds, 607, 0.002);
}

TEST(a_remote_read_is_made_only_if_it_pays)
{
    const double compute[] = {9, 9, 9, 9, 9, 9, 9, 9};
    berth_balanced_options options = {.compute = compute, .stream_cap = 0.01};
    struct answer answer;
    REQUIRE(plan(&answer, &eight, NULL, NULL, &options) == BERTH_OK);
    assert_int_equal(answer.result.local_bytes, 8);
    options.stream_cap = 1;
    REQUIRE(plan(&answer, &eight, NULL, NULL, &options) == BERTH_OK);
    assert_int_equal(answer.result.local_bytes, 4);
}

TEST(a_worker_that_is_free_late_gets_less_whatever_the_clock_says)
{
    const double compute[] = {99, 99, 99, 99, 99, 99, 99, 99};
    for (int late = 0; late < 2; late++) {
        const double now = 1.8e9 * late, free_at[] = {now + 402, now};
        berth_balanced_options options = {.compute = compute, .free_at = free_at};
        struct answer answer;
        REQUIRE(plan(&answer, &eight, NULL, NULL, &options) == BERTH_OK);
        assert_int_equal(answer.result.local_bytes, 2);
        assert_close(answer.result.seconds - now, 602, 1e-9);
    }
}

TEST(no_tasks_need_no_workers_and_no_arrays)
{
    berth_balanced_result result = {1, 1};
    assert_int_equal(berth_assign_balanced(&eight, &(berth_tasks){0}, &(berth_workers){0}, NULL,
                                           NULL, NULL, NULL, &result),
                     BERTH_OK);
    assert_true(result.seconds == 0 && result.local_bytes == 0);
}

TEST(bad_input_is_named_and_changes_nothing)
{
    const double zero[8] = {0}, negative[8] = {-1}, unknown[8] = {NAN}, endless[] = {INFINITY, 1};
    const berth_balanced_options bad[] = {
        {.disk_rate = zero},   {.disk_rate = endless}, {.link_rate = zero},
        {.node_speed = zero},  {.disk_keeps = zero},   {.node_uplink = unknown},
        {.compute = negative}, {.compute = unknown},   {.free_at = negative},
        {.free_at = endless},  {.latency = -1},        {.disk_shared = -1},
        {.uplink_rate = NAN},  {.stream_cap = -1},     {.disk_count = 7, .replica_disk = one_each},
    };
    struct answer answer;
    for (size_t i = 0; i < sizeof bad / sizeof *bad; i++)
        assert_true(plan(&answer, &eight, NULL, NULL, &bad[i]) == BERTH_INVALID &&
                    untouched(&answer));
    const berth_layout apart = {2, 2, one_each, one_each, NULL, NULL};
    berth_balanced_options one_disk = {.disk_count = 1, .replica_disk = on_zero};
    assert_true(plan(&answer, &apart, NULL, NULL, &one_disk) == BERTH_INVALID &&
                untouched(&answer));
    assert_int_equal(plan(&answer, NULL, NULL, NULL, NULL), BERTH_INVALID);
    assert_int_equal(plan(&answer, &eight, NULL, &(berth_workers){0}, NULL), BERTH_NO_WORKERS);
    assert_int_equal(plan(&answer, &eight, NULL, &(berth_workers){.count = 3}, NULL),
                     BERTH_UNKNOWN_NODE);
    assert_int_equal(plan(&answer, &eight, &(berth_tasks){.count = 9}, NULL, NULL),
                     BERTH_UNKNOWN_BLOCK);
    assert_int_equal(
        berth_assign_balanced(&eight, NULL, NULL, NULL, answer.worker, NULL, answer.order, NULL),
        BERTH_INVALID);
}

TEST(any_allocation_may_fail)
{
    berth_rng rng = berth_rng_seed(4);
    for (int trial = 0; trial < 6; trial++) {
        struct job job;
        draw_job(&job, &rng, false);
        for (size_t refuse = 1;; refuse++) {
            struct ledger ledger = {.refuse = refuse};
            struct answer answer;
            job.options.allocator = ledger_allocator(&ledger);
            berth_status status = plan_job(&answer, &job);
            assert_int_equal(ledger.live, 0);
            assert_int_equal(status, ledger.requests < refuse ? BERTH_OK : BERTH_NO_MEMORY);
            if (status == BERTH_OK)
                break;
            assert_true(untouched(&answer));
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_job_gets_a_complete_plan_and_the_same_one_twice),
        cmocka_unit_test(unequal_blocks_end_within_two_percent_of_brute_force),
        cmocka_unit_test(equal_blocks_are_spread_exactly_and_read_locally),
        cmocka_unit_test(a_perfect_spread_is_found_where_there_is_no_room_to_spare),
        cmocka_unit_test(each_worker_keeps_to_a_disk_and_a_spare_one_stays_out),
        cmocka_unit_test(each_disk_loses_its_own_share),
        cmocka_unit_test(each_rack_has_its_own_uplink),
        cmocka_unit_test(a_node_three_times_as_fast_gets_three_times_the_tasks),
        cmocka_unit_test(a_remote_read_is_made_only_if_it_pays),
        cmocka_unit_test(a_worker_that_is_free_late_gets_less_whatever_the_clock_says),
        cmocka_unit_test(no_tasks_need_no_workers_and_no_arrays),
        cmocka_unit_test(bad_input_is_named_and_changes_nothing),
        cmocka_unit_test(any_allocation_may_fail),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
