/* The dispatchers on cases worked by hand, static plans, and bad input. */
#include "dispatch_literal.h"
#include "support/allocator.h"
#include "support/frequencies.h"

/* Figure 3.3 of Yin's dissertation, as far as its text tells: W1 holds f2, f4 and f6; f2 is also on
 * W2 and W4, and f6 on W2 and W3; W2 to W4 hold 3, 3 and 2 tasks. Tasks here are f1 to f6. */
TEST(slam_picks_f6_in_the_papers_figure)
{
    const uint32_t start[] = {0, 1, 4, 5, 8, 8, 11};
    const uint32_t node[] = {1, 0, 1, 3, 2, 0, 2, 3, 0, 1, 2};
    berth_layout layout = {6, 4, start, node, NULL, NULL};
    berth_dispatcher dispatcher;
    REQUIRE(berth_slam_open(&dispatcher, &layout, NULL, NULL, NULL) == BERTH_OK);
    assert_int_equal(berth_dispatch_ask(&dispatcher, 0, 0).task + 1, 6);
    berth_dispatch_close(&dispatcher);
}

/* Node 0 shares half of its tasks with node 1 and half with node 2, which proves 3 times as slow.
 */
TEST(probability_relieves_the_slower_node)
{
    enum { TASKS = 42 };
    uint32_t start[TASKS + 1] = {0}, node[2 * TASKS], seen[2] = {0};
    for (uint32_t task = 0, at = 0; task < TASKS; task++) {
        node[at++] = 0;
        node[at++] = 1 + task % 2;
        start[task + 1] = at;
    }
    berth_layout layout = {TASKS, 3, start, node, NULL, NULL};
    for (uint64_t seed = 0; seed < 4000; seed++) {
        berth_dispatcher dispatcher;
        REQUIRE(berth_probability_open(&dispatcher, &layout, NULL, NULL,
                                       &(berth_dispatch_options){.seed = seed}) == BERTH_OK);
        uint32_t quick = berth_dispatch_ask(&dispatcher, 1, 10).task;
        uint32_t slow = berth_dispatch_ask(&dispatcher, 2, 10).task;
        berth_dispatch_finish(&dispatcher, quick, 1, 12);
        berth_dispatch_finish(&dispatcher, slow, 2, 16);
        seen[berth_dispatch_ask(&dispatcher, 0, 16).task % 2]++;
        berth_dispatch_close(&dispatcher);
    }
    assert_true(frequencies_fit(seen, (const double[]){0.25, 0.75}, 2));
}

/* Two tasks on node 0. Node 1 shares its rack, and node 2 does not. */
static const uint32_t pair_start[] = {0, 1, 2}, pair_node[] = {0, 0}, pair_rack[] = {7, 7, 9};
static const berth_layout pair = {2, 3, pair_start, pair_node, NULL, pair_rack};

TEST(delay_waits_three_seconds_a_level)
{
    berth_dispatcher dispatcher;
    REQUIRE(berth_delay_open(&dispatcher, &pair, NULL, NULL, NULL) == BERTH_OK);
    assert_true(berth_dispatch_ask(&dispatcher, 1, 100).retry_at == 103);
    assert_true(berth_dispatch_ask(&dispatcher, 2, 103).retry_at == 106);
    assert_int_equal(berth_dispatch_ask(&dispatcher, 1, 104).task, 0);
    assert_true(berth_dispatch_ask(&dispatcher, 2, 106).retry_at == 107);
    assert_int_equal(berth_dispatch_ask(&dispatcher, 2, 107).task, 1);
    berth_dispatch_close(&dispatcher);
}

TEST(delay_gives_a_task_by_the_second_retry_on_any_clock)
{
    berth_rng rng = berth_rng_seed(1);
    for (int i = 0; i < 5000; i++) {
        double now = ldexp(berth_rng_unit(&rng) - 0.5, (int)berth_rng_below(&rng, 80) - 10);
        berth_dispatch_options options = {.node_wait = ldexp(berth_rng_unit(&rng), -(i % 60)),
                                          .rack_wait = berth_rng_unit(&rng)};
        berth_dispatcher dispatcher;
        REQUIRE(berth_delay_open(&dispatcher, &pair, NULL, NULL, &options) == BERTH_OK);
        berth_answer answer;
        for (int refusals = 0;
             (answer = berth_dispatch_ask(&dispatcher, 2, now)).task == BERTH_NONE; refusals++) {
            REQUIRE(refusals < 2 && answer.retry_at > now && isfinite(answer.retry_at));
            now = answer.retry_at;
        }
        berth_dispatch_close(&dispatcher);
    }
}

static struct job job;
static uint32_t worker_of_task[JOB_TASKS], order[JOB_TASKS];

static berth_status plan(enum method method)
{
    return berth_dispatch_plan(opens[method], &job.layout, &job.tasks, &job.workers, &job.options,
                               worker_of_task, order);
}

TEST(a_plan_is_what_workers_get_when_they_ask_in_turn)
{
    berth_rng rng = berth_rng_seed(2);
    for (uint32_t i = 0; i < 100 * METHODS; i++) {
        enum method method = i % METHODS;
        draw_job(&job, &rng, 100);
        job.options.node_wait = job.options.rack_wait = -1;
        REQUIRE(plan(method) == BERTH_OK);
        job.options.hold = false;
        berth_dispatcher dispatcher;
        REQUIRE(opens[method](&dispatcher, &job.layout, &job.tasks, &job.workers, &job.options) ==
                BERTH_OK);
        for (uint32_t turn = 0; turn < job.tasks.count; turn++) {
            uint32_t worker = turn % job.workers.count;
            assert_int_equal(berth_dispatch_ask(&dispatcher, worker, 0).task, order[turn]);
            assert_int_equal(worker_of_task[order[turn]], worker);
            berth_dispatch_finish(&dispatcher, order[turn], worker, 0);
        }
        berth_dispatch_close(&dispatcher);
    }
}

TEST(a_plan_by_delay_keeps_every_task_with_a_holder)
{
    berth_rng rng = berth_rng_seed(3);
    for (int i = 0; i < 100; i++) {
        draw_job(&job, &rng, 100);
        job.options.node_wait = i % 2 ? 0 : (double)INFINITY;
        REQUIRE(plan(DELAY) == BERTH_OK);
        for (uint32_t task = 0; task < job.tasks.count; task++)
            assert_true(!job.holders[task] ||
                        job.holders[task] >> job.worker_node[worker_of_task[task]] & 1);
    }
}

static berth_answer ask_from_five_on(void *state, uint32_t worker, double now)
{
    (void)state;
    return (berth_answer){now >= 5 && worker == 1 ? 0 : BERTH_NONE, now < 5 ? 5 : INFINITY};
}

/* A caller's own method, which gives task 0 to worker 1 from second 5 on. */
static berth_status late_open(berth_dispatcher *dispatcher, const berth_layout *layout,
                              const berth_tasks *tasks, const berth_workers *workers,
                              const berth_dispatch_options *options)
{
    (void)layout, (void)tasks, (void)workers, (void)options;
    *dispatcher = (berth_dispatcher){.ask = ask_from_five_on};
    return BERTH_OK;
}

TEST(a_plan_waits_for_a_method_but_not_for_ever)
{
    berth_tasks one = {.count = 1};
    uint32_t worker = 9;
    assert_int_equal(berth_dispatch_plan(late_open, &pair, &one, &(berth_workers){.count = 1}, NULL,
                                         &worker, NULL),
                     BERTH_INVALID);
    assert_int_equal(worker, 9);
    assert_int_equal(berth_dispatch_plan(late_open, &pair, &one, NULL, NULL, &worker, NULL),
                     BERTH_OK);
    assert_int_equal(worker, 1);
}

/* The plan that steal is documented to make, by the solvers themselves. */
static void solve(struct job *solved)
{
    static struct job copy;
    const berth_layout *layout = &solved->layout;
    uint32_t count = solved->tasks.count, at = 0;
    for (uint32_t task = 0; task < count; task++) {
        if (berth_first_input(&solved->tasks, task + 1) != task + 1) {
            REQUIRE(berth_assign_stable(layout, &solved->tasks, &solved->workers, NULL,
                                        solved->plan, NULL) == BERTH_OK);
            return;
        }
        uint32_t block = berth_input_block(&solved->tasks, task);
        for (uint32_t r = solved->start[block]; r < solved->start[block + 1]; r++)
            copy.replica[at++] = solved->replica[r];
        copy.start[task + 1] = at;
        copy.bytes[task] = berth_block_bytes(layout, block);
    }
    berth_layout part = {count, layout->node_count, copy.start, copy.replica, copy.bytes, NULL};
    REQUIRE(berth_match(&part, &solved->workers, NULL, solved->plan, NULL) == BERTH_OK);
}

TEST(steal_plans_by_matching_or_by_deferred_acceptance)
{
    berth_rng rng = berth_rng_seed(4);
    for (int i = 0; i < 200; i++) {
        uint32_t due[JOB_TASKS];
        draw_job(&job, &rng, 100);
        solve(&job);
        REQUIRE(plan(STEAL) == BERTH_OK);
        memcpy(due, order, sizeof due);
        job.options.worker_of_task = NULL;
        REQUIRE(plan(STEAL) == BERTH_OK);
        assert_memory_equal(order, due, job.tasks.count * sizeof *due);
    }
}

TEST(lack_of_memory_leaks_nothing_and_writes_nothing)
{
    berth_rng rng = berth_rng_seed(5);
    for (uint32_t i = 0; i < 12 * METHODS; i++) {
        draw_job(&job, &rng, 40);
        job.options.worker_of_task = NULL;
        for (size_t refuse = 1;; refuse++) {
            struct ledger ledger = {.refuse = refuse};
            job.options.allocator = ledger_allocator(&ledger);
            worker_of_task[0] = order[0] = BERTH_NONE;
            berth_status status = plan(i % METHODS);
            assert_int_equal(ledger.live, 0);
            assert_int_equal(status, ledger.requests < refuse ? BERTH_OK : BERTH_NO_MEMORY);
            if (status == BERTH_OK)
                break;
            assert_true(worker_of_task[0] == BERTH_NONE && order[0] == BERTH_NONE);
        }
    }
}

TEST(bad_input_is_named)
{
    const uint32_t stray[] = {0, 5}, no_inputs[] = {0, 0};
    berth_dispatcher dispatcher;
    for (int method = 0; method < METHODS; method++) {
        berth_dispatch_open *open = opens[method];
        assert_int_equal(open(NULL, &pair, NULL, NULL, NULL), BERTH_INVALID);
        assert_int_equal(open(&dispatcher, NULL, NULL, NULL, NULL), BERTH_INVALID);
        assert_int_equal(open(&dispatcher, &pair, &(berth_tasks){2, NULL, stray}, NULL, NULL),
                         BERTH_UNKNOWN_BLOCK);
        assert_int_equal(open(&dispatcher, &pair, NULL, &(berth_workers){2, stray}, NULL),
                         BERTH_UNKNOWN_NODE);
        assert_int_equal(
            open(&dispatcher, &(berth_layout){0}, &(berth_tasks){1, no_inputs, NULL}, NULL, NULL),
            BERTH_NO_WORKERS);
        assert_int_equal(berth_dispatch_plan(open, &pair, NULL, NULL, NULL, NULL, NULL),
                         BERTH_INVALID);
    }
    berth_dispatch_options options = {.node_wait = NAN, .worker_of_task = stray};
    assert_int_equal(berth_delay_open(&dispatcher, &pair, NULL, NULL, &options), BERTH_INVALID);
    assert_int_equal(berth_steal_open(&dispatcher, &pair, NULL, NULL, &options), BERTH_INVALID);
    options.task_weight = (const uint64_t[]){BERTH_MAX_BYTES, 1};
    assert_int_equal(berth_datanet_open(&dispatcher, &pair, NULL, NULL, &options), BERTH_TOO_LARGE);
}

TEST(a_job_may_have_no_tasks_or_no_blocks)
{
    const uint32_t no_inputs[] = {0, 0, 0};
    for (int method = 0; method < METHODS; method++) {
        berth_dispatch_open *open = opens[method];
        assert_int_equal(
            berth_dispatch_plan(open, &(berth_layout){0}, NULL, NULL, NULL, NULL, NULL), BERTH_OK);
        assert_int_equal(berth_dispatch_plan(open, &(berth_layout){.node_count = 2},
                                             &(berth_tasks){2, no_inputs, NULL}, NULL, NULL,
                                             worker_of_task, NULL),
                         BERTH_OK);
        assert_int_equal(worker_of_task[0] + worker_of_task[1], 1);
    }
}

/* Sizes around the powers of 64, where the set gains a level. */
TEST(marks_find_the_next_member)
{
    static bool member[262146];
    const uint32_t counts[] = {1, 63, 64, 65, 4031, 4032, 4095, 4096, 4097, 262143, 262144, 262145};
    berth_rng rng = berth_rng_seed(6);
    for (size_t i = 0; i < sizeof counts / sizeof *counts; i++) {
        uint32_t count = counts[i], next = BERTH_NONE;
        berthi_scratch scratch = berthi_scratch_open((berth_allocator){0});
        berthi_bitset marks = berthi_bitset_make(&scratch, count, true);
        REQUIRE(!scratch.failed);
        memset(member, 0, sizeof member);
        for (uint32_t at = 0; at < count; at++)
            berthi_bitset_clear(&marks, at);
        for (int added = 0; added < 9; added++) {
            uint32_t at = berth_rng_below(&rng, count);
            member[at] = true;
            berthi_bitset_set(&marks, at);
        }
        for (uint32_t at = count + 1; at-- > 0;) {
            next = member[at] ? at : next;
            REQUIRE(berthi_bitset_next(&marks, at) == next);
        }
        for (uint32_t at = 0, last = BERTH_NONE; at <= count; at++) {
            REQUIRE(berthi_bitset_before(&marks, at) == last);
            last = member[at] ? at : last;
        }
        berthi_scratch_close(&scratch);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(slam_picks_f6_in_the_papers_figure),
        cmocka_unit_test(probability_relieves_the_slower_node),
        cmocka_unit_test(delay_waits_three_seconds_a_level),
        cmocka_unit_test(delay_gives_a_task_by_the_second_retry_on_any_clock),
        cmocka_unit_test(a_plan_is_what_workers_get_when_they_ask_in_turn),
        cmocka_unit_test(a_plan_by_delay_keeps_every_task_with_a_holder),
        cmocka_unit_test(a_plan_waits_for_a_method_but_not_for_ever),
        cmocka_unit_test(steal_plans_by_matching_or_by_deferred_acceptance),
        cmocka_unit_test(lack_of_memory_leaks_nothing_and_writes_nothing),
        cmocka_unit_test(bad_input_is_named),
        cmocka_unit_test(a_job_may_have_no_tasks_or_no_blocks),
        cmocka_unit_test(marks_find_the_next_member),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
