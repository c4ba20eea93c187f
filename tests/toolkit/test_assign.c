#include <berth/optimal.h>
#include <berth/stable.h>

#include "multi_input.h"
#include "support/allocator.h"

static struct job job;
static uint32_t worker_of[JOB_TASKS];

/* Small jobs never use up the budgets, so each of the two exact solvers is also run alone, and then
 * on so little that they take several turns. */
static const struct budget {
    uint64_t looks, bids;
} budgets[] = {{0, UINT64_MAX}, {UINT64_MAX, 0}, {40, UINT64_MAX}, {1, 1}, {0, 1}};
enum { BUDGETS = sizeof budgets / sizeof *budgets };
static size_t budget;

static void solve_within_budget(berthi_scratch *scratch, const berthi_transportation *market,
                                uint32_t *node_of_task)
{
    berthi_optimal_within(scratch, market, budgets[budget].looks, budgets[budget].bids,
                          node_of_task);
}

static berth_status assign_within_budget(const berth_layout *layout, const berth_tasks *tasks,
                                         const berth_workers *workers,
                                         const berth_assign_options *options,
                                         uint32_t *worker_of_task, berth_assign_result *result)
{
    return berthi_transportation_solve(solve_within_budget, layout, tasks, workers, options,
                                       worker_of_task, result);
}

static assigner *const methods[] = {berth_assign_stable, berth_assign_optimal};

static void assert_optimum(int64_t optimum)
{
    assert_int_equal(checked_assign(berth_assign_optimal, &job, worker_of), optimum);
    for (budget = 0; budget < BUDGETS; budget++)
        assert_int_equal(checked_assign(assign_within_budget, &job, worker_of), optimum);
    int64_t stable = checked_assign(berth_assign_stable, &job, worker_of);
    assert_true(stable <= optimum && stable >= optimum - stable);
}

/* Figure 4.4 of Yin's dissertation, in MB. Each cell becomes a block on that one node. */
TEST(both_reach_280_on_the_papers_table)
{
    const uint64_t table[32] = {30, 30, 10, 20, 10, 30, 30, 10, 20, 20, 30, 10, 20, 20, 20, 20,
                                40, 0,  20, 20, 10, 0,  40, 50, 10, 40, 10, 20, 0,  40, 40, 0};
    uint32_t start[33], node[32], input_start[9];
    for (uint32_t cell = 0; cell <= 32; cell++)
        start[cell] = cell;
    for (uint32_t cell = 0; cell < 32; cell++)
        node[cell] = cell % 4;
    for (uint32_t task = 0; task <= 8; task++)
        input_start[task] = 4 * task;
    berth_layout layout = {32, 4, start, node, table, NULL};
    berth_tasks tasks = {8, input_start, NULL};
    berth_assign_result result = {0};
    assert_int_equal(berth_assign_optimal(&layout, &tasks, NULL, NULL, worker_of, &result), 0);
    assert_int_equal(result.local_bytes, 280);
    assert_int_equal(berth_assign_stable(&layout, &tasks, NULL, NULL, worker_of, &result), 0);
    assert_int_equal(result.local_bytes, 280);
    const uint32_t expected[] = {0, 2, 2, 3, 0, 3, 1, 1};
    assert_memory_equal(worker_of, expected, sizeof expected);
}

TEST(stable_leaves_no_blocking_pair)
{
    berth_rng rng = berth_rng_seed(1);
    for (int round = 0; round < 3000; round++) {
        draw_job(&job, &rng, round % 10 ? 20 : JOB_TASKS, round % 10 ? 8 : JOB_WORKERS);
        checked_assign(berth_assign_stable, &job, worker_of);
        for (uint32_t worker = 0; worker < job.workers.count; worker++) {
            int64_t weakest = INT64_MAX;
            uint32_t load = 0;
            for (uint32_t task = 0; task < job.tasks.count; task++) {
                load += worker_of[task] == worker;
                if (worker_of[task] == worker && job.local[task][worker] < weakest)
                    weakest = job.local[task][worker];
            }
            for (uint32_t task = 0; task < job.tasks.count; task++)
                if (job.local[task][worker] > job.local[task][worker_of[task]])
                    assert_true(load == job.quota[worker] && job.local[task][worker] <= weakest);
        }
    }
}

static int64_t brute_force(void)
{
    uint32_t workers = job.workers.count, plans = 1;
    for (uint32_t task = 0; task < job.tasks.count; task++)
        plans *= workers;
    int64_t best = 0;
    for (uint32_t plan = 0; plan < plans; plan++) {
        uint32_t load[JOB_WORKERS] = {0};
        int64_t local = 0;
        bool fits = true;
        for (uint32_t task = 0, rest = plan; task < job.tasks.count; task++, rest /= workers) {
            fits &= ++load[rest % workers] <= job.quota[rest % workers];
            local += job.local[task][rest % workers];
        }
        best = fits && local > best ? local : best;
    }
    return best;
}

TEST(optimal_equals_brute_force)
{
    berth_rng rng = berth_rng_seed(2);
    for (int round = 0; round < 4000; round++) {
        draw_job(&job, &rng, 7, 4);
        assert_optimum(brute_force());
    }
}

/* Bellman-Ford over the dense table: the most that is gained by bringing a task to each worker. */
static void longest_paths(uint32_t newcomer, const uint32_t *at, int64_t *gain, uint32_t *via)
{
    for (uint32_t worker = 0; worker < job.workers.count; worker++) {
        gain[worker] = job.local[newcomer][worker];
        via[worker] = newcomer;
    }
    for (bool changed = true; changed;) {
        changed = false;
        for (uint32_t task = 0; task < newcomer; task++) {
            for (uint32_t to = 0; to < job.workers.count; to++) {
                int64_t moved = gain[at[task]] - job.local[task][at[task]] + job.local[task][to];
                changed |= moved > gain[to];
                via[to] = moved > gain[to] ? task : via[to];
                gain[to] = moved > gain[to] ? moved : gain[to];
            }
        }
    }
}

/* A plain minimum-cost flow, on workers and not nodes, without prices or leftovers. */
static int64_t plain_flow(void)
{
    uint32_t at[JOB_TASKS] = {0}, load[JOB_WORKERS] = {0}, via[JOB_WORKERS] = {0};
    int64_t gain[JOB_WORKERS] = {0}, total = 0;
    for (uint32_t newcomer = 0; newcomer < job.tasks.count; newcomer++) {
        longest_paths(newcomer, at, gain, via);
        uint32_t end = BERTH_NONE;
        for (uint32_t worker = 0; worker < job.workers.count; worker++)
            if (load[worker] < job.quota[worker] && (end == BERTH_NONE || gain[worker] > gain[end]))
                end = worker;
        REQUIRE(end != BERTH_NONE);
        total += gain[end];
        load[end]++;
        for (uint32_t task = BERTH_NONE; task != newcomer;) {
            task = via[end];
            uint32_t from = at[task];
            at[task] = end;
            end = from;
        }
    }
    return total;
}

TEST(optimal_equals_a_plain_flow)
{
    berth_rng rng = berth_rng_seed(3);
    for (int round = 0; round < 1500; round++) {
        draw_job(&job, &rng, round % 15 ? 40 : JOB_TASKS, round % 5 ? 16 : JOB_WORKERS);
        assert_optimum(plain_flow());
    }
}

/* Nodes have more tasks than a search glances at, and most moves along the ring lose nothing. */
TEST(optimal_equals_a_plain_flow_on_crowded_rings)
{
    berth_rng rng = berth_rng_seed(5);
    for (uint32_t round = 0; round < 60; round++) {
        uint32_t nodes = 6 + round % 7, inputs = 1 + round % 3, blocks = inputs * JOB_TASKS;
        for (uint32_t block = 0; block <= blocks; block++)
            job.replica_start[block] = 2 * block;
        for (size_t block = 0; block < blocks; block++) {
            uint32_t first = berth_rng_below(&rng, nodes - round % 4 / 2);
            job.replica_node[2 * block] = first;
            job.replica_node[2 * block + 1] = (first + 1) % nodes;
            job.bytes[block] =
                1000 * (1 + block % inputs) + berth_rng_below(&rng, 1 + round % 2 * 999);
        }
        for (uint32_t task = 0; task <= JOB_TASKS; task++)
            job.input_start[task] = inputs * task;
        for (uint32_t worker = 0; worker < nodes; worker++)
            job.quota[worker] = (JOB_TASKS - 1) / nodes + 1;
        job.layout =
            (berth_layout){blocks, nodes, job.replica_start, job.replica_node, job.bytes, NULL};
        job.tasks = (berth_tasks){JOB_TASKS, job.input_start, NULL};
        job.workers = (berth_workers){nodes, NULL};
        job.options = (berth_assign_options){0};
        tabulate(&job);
        assert_optimum(plain_flow());
    }
}

/* Task i has 1000 bytes on node i and 999 on node i + 1, and the last task has 1000 on node 0. It
 * pays to shift them all, so prices span the whole chain. */
TEST(a_long_chain_is_shifted_whole)
{
    enum { LENGTH = 300, BLOCKS = 2 * LENGTH + 1 };
    uint32_t start[BLOCKS + 1], node[BLOCKS], input_start[LENGTH + 2], worker[LENGTH + 1];
    uint64_t bytes[BLOCKS];
    for (uint32_t block = 0; block < BLOCKS; block++) {
        start[block] = block;
        node[block] = block + 1 < BLOCKS ? (block + 1) / 2 : 0;
        bytes[block] = 1000 - block % 2;
        input_start[block / 2] = block / 2 * 2;
    }
    start[BLOCKS] = input_start[LENGTH + 1] = BLOCKS;
    berth_layout layout = {BLOCKS, LENGTH + 1, start, node, bytes, NULL};
    berth_tasks tasks = {LENGTH + 1, input_start, NULL};
    for (budget = 0; budget < BUDGETS; budget++) {
        berth_assign_result result = {0};
        assert_int_equal(assign_within_budget(&layout, &tasks, NULL, NULL, worker, &result), 0);
        assert_int_equal(result.local_bytes, 999 * LENGTH + 1000);
    }
}

TEST(the_largest_sizes_are_exact_to_the_byte)
{
    const uint64_t half = BERTH_MAX_BYTES / 2, bytes[] = {half - 1, half};
    berth_layout layout = {2,     2,   (const uint32_t[]){0, 1, 2}, (const uint32_t[]){0, 0},
                           bytes, NULL};
    for (budget = 0; budget < BUDGETS; budget++) {
        berth_assign_result result = {0};
        assert_int_equal(assign_within_budget(&layout, NULL, NULL, NULL, worker_of, &result), 0);
        assert_int_equal(result.local_bytes, half);
    }
}

static void assert_refused(berth_status status, const berth_layout *layout,
                           const berth_tasks *tasks, const berth_workers *workers,
                           const uint32_t *quota)
{
    for (size_t i = 0; i < 2; i++) {
        berth_assign_options options = {.quota = quota};
        berth_assign_result result = {7, 7};
        worker_of[0] = 7;
        assert_int_equal(methods[i](layout, tasks, workers, &options, worker_of, &result), status);
        assert_true(worker_of[0] == 7 && result.local_bytes == 7);
    }
}

TEST(bad_input_is_named_and_an_empty_job_is_not_bad)
{
    const uint32_t start[] = {0, 1, 2}, zeros[] = {0, 0}, beyond[] = {2};
    berth_layout layout = {2, 2, start, zeros, NULL, NULL}, empty = {0};
    assert_refused(BERTH_OVER_QUOTA, &layout, NULL, NULL, (const uint32_t[]){1, 0});
    assert_non_null(strstr(berth_status_text(BERTH_OVER_QUOTA), "quotas cannot hold the tasks"));
    assert_refused(BERTH_UNKNOWN_BLOCK, &layout, &(berth_tasks){1, NULL, beyond}, NULL, NULL);
    assert_refused(BERTH_UNKNOWN_NODE, &layout, NULL, &(berth_workers){1, beyond}, NULL);
    assert_refused(BERTH_NO_WORKERS, &layout, NULL, &(berth_workers){0, NULL}, NULL);
    assert_refused(BERTH_NO_WORKERS, &empty, &(berth_tasks){1, zeros, NULL}, NULL, NULL);
    assert_refused(BERTH_INVALID, NULL, NULL, NULL, NULL);
    for (size_t i = 0; i < 2; i++) {
        assert_int_equal(methods[i](&layout, NULL, NULL, NULL, NULL, NULL), BERTH_INVALID);
        assert_int_equal(methods[i](&empty, NULL, NULL, NULL, NULL, NULL), BERTH_OK);
    }
}

static void refuse_each_allocation(assigner *assign)
{
    for (size_t refuse = 1;; refuse++) {
        struct ledger ledger = {.refuse = refuse};
        job.options.allocator = ledger_allocator(&ledger);
        berth_assign_result result = {7, 7};
        memset(worker_of, 7, sizeof worker_of);
        berth_status status =
            assign(&job.layout, &job.tasks, &job.workers, &job.options, worker_of, &result);
        assert_int_equal(ledger.live, 0);
        if (ledger.requests < refuse) {
            assert_true(status == BERTH_OK && refuse > 1);
            return;
        }
        assert_true(status == BERTH_NO_MEMORY && result.local_bytes == 7);
        for (uint32_t task = 0; task < job.tasks.count; task++)
            assert_int_equal(worker_of[task], 0x07070707);
    }
}

TEST(a_failed_allocation_changes_nothing)
{
    berth_rng rng = berth_rng_seed(4);
    for (int round = 0; round < 20; round++) {
        draw_job(&job, &rng, 30, 6);
        refuse_each_allocation(methods[round % 2]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(both_reach_280_on_the_papers_table),
        cmocka_unit_test(stable_leaves_no_blocking_pair),
        cmocka_unit_test(optimal_equals_brute_force),
        cmocka_unit_test(optimal_equals_a_plain_flow),
        cmocka_unit_test(optimal_equals_a_plain_flow_on_crowded_rings),
        cmocka_unit_test(a_long_chain_is_shifted_whole),
        cmocka_unit_test(the_largest_sizes_are_exact_to_the_byte),
        cmocka_unit_test(bad_input_is_named_and_an_empty_job_is_not_bad),
        cmocka_unit_test(a_failed_allocation_changes_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
