/* What the scheduler should decide and learn, on small clusters whose right answers are plain. */
#include <berth/match.h>
#include <berth/scheduler.h>

#include "support/test.h"

enum { MB = 1000000, MOST_RUNNING = 64, DISKS = 4 };

static berth_scheduler *make(berth_scheduler_options options, uint32_t nodes, uint32_t slots)
{
    berth_scheduler *scheduler = NULL;
    REQUIRE(berth_scheduler_new(&options, &scheduler) == BERTH_OK);
    for (uint64_t id = 0; id < nodes; id++)
        REQUIRE(!berth_scheduler_join(scheduler, &(berth_node_spec){.id = id, .slots = slots}, 0));
    REQUIRE(berth_scheduler_add_job(scheduler, &(berth_job_spec){.id = 0}) == BERTH_OK);
    return scheduler;
}

static void add(berth_scheduler *scheduler, uint64_t job, uint64_t id, uint32_t count,
                const berth_replica *replicas)
{
    berth_input input = {.bytes = UINT64_C(200) * MB, .replicas = replicas, .replica_count = count};
    berth_task_spec task = {.id = id, .inputs = &input, .input_count = 1};
    REQUIRE(berth_scheduler_add_tasks(scheduler, job, &task, 1, 0) == BERTH_OK);
}

static berth_assignment next(berth_scheduler *scheduler, double now)
{
    berth_assignment given;
    REQUIRE(berth_scheduler_next(scheduler, now, &given) == BERTH_OK);
    return given;
}

/* One node, whose disks give a read of one task in so many seconds. Time goes in small steps. */
struct machine {
    double seconds[DISKS];
    double keeps;        /* of its rate, under several streams */
    double fastest_task; /* in seconds, for tasks that compute as they read */
    uint32_t served[DISKS];
};

static double run(berth_scheduler_options options, struct machine *machine, uint32_t tasks)
{
    const double step = 0.01;
    berth_scheduler *scheduler = make(options, 1, 4 * DISKS);
    for (uint32_t task = 0; task < tasks; task++) {
        uint32_t first = task % DISKS, second = (first + 1 + task / DISKS % 3) % DISKS;
        add(scheduler, 0, task, 2, (berth_replica[]){{0, first}, {0, second}});
    }
    struct {
        uint64_t attempt, disk;
        double left;
    } reads[MOST_RUNNING];
    uint32_t count = 0, streams[DISKS] = {0}, steps = 0;
    for (; tasks > 0; steps++) {
        for (berth_assignment given; (given = next(scheduler, steps * step)).attempt; count++) {
            reads[count].attempt = given.attempt;
            streams[reads[count].disk = given.sources->disk]++;
            reads[count].left = 1;
        }
        for (uint32_t at = 0; at < count; at++) {
            uint32_t sharers = streams[reads[at].disk];
            double own =
                machine->seconds[reads[at].disk] * sharers / (sharers > 1 ? machine->keeps : 1);
            reads[at].left -= step / fmax(own, machine->fastest_task);
        }
        for (uint32_t at = count; at-- > 0;) {
            if (reads[at].left > 1e-9)
                continue;
            berth_scheduler_read_done(scheduler, reads[at].attempt, 0, (steps + 1) * step);
            berth_scheduler_finished(scheduler, reads[at].attempt, (steps + 1) * step);
            streams[reads[at].disk]--;
            machine->served[reads[at].disk]++;
            reads[at] = reads[--count];
            tasks--;
        }
    }
    berth_scheduler_free(scheduler);
    return steps * step;
}

/* 400 reads of 1 s on 4 disks take 100 s one at a time, and 200 s when shared. Four times as many
 * tasks that can use only a quarter of a disk take as long, but only when every slot is busy. */
TEST(it_finds_how_many_streams_a_disk_should_get)
{
    for (int hears = 0; hears < 2; hears++) {
        berth_scheduler_options options = {.read_events = hears};
        struct machine seeking = {{1, 1, 1, 1}, .keeps = 0.5};
        assert_true(run(options, &seeking, 400) < 110);
        struct machine computing = {{1, 1, 1, 1}, .keeps = 1, .fastest_task = 4};
        assert_true(run(options, &computing, 400) < (hears ? 140 : 110));
    }
}

/* The disks give 3.1 reads a second in all, so 310 take 100 s, and the slow disk serves 10. */
TEST(it_finds_a_slow_disk_and_leaves_it_nothing_late)
{
    for (int hears = 0; hears < 2; hears++) {
        struct machine machine = {{1, 1, 10, 1}, .keeps = 0.7};
        assert_true(run((berth_scheduler_options){.read_events = hears}, &machine, 310) < 112);
        assert_in_range(machine.served[2], 5, 11);
    }
}

/* The matching tells whether every disk can read its even share. */
TEST(disks_mostly_end_together_where_they_can)
{
    enum { NODES = 6, ALL_DISKS = NODES * DISKS, ROUNDS = 6, TASKS = ALL_DISKS * ROUNDS };
    berth_rng rng = berth_rng_seed(1);
    uint32_t start[TASKS + 1] = {0}, disk[2 * TASKS], worker[TASKS], possible = 0, reached = 0;
    for (int trial = 0; trial < 100; trial++) {
        berth_scheduler *scheduler =
            make((berth_scheduler_options){.read_events = true}, NODES, DISKS);
        for (uint32_t task = 0; task < TASKS; task++) {
            uint32_t a = berth_rng_below(&rng, ALL_DISKS);
            uint32_t b = (a + 1 + berth_rng_below(&rng, ALL_DISKS - 1)) % ALL_DISKS;
            disk[start[task]] = a;
            disk[start[task] + 1] = b;
            start[task + 1] = start[task] + 2;
            add(scheduler, 0, task, 2, (berth_replica[]){{a / DISKS, a}, {b / DISKS, b}});
        }
        berth_layout layout = {TASKS, ALL_DISKS, start, disk, NULL, NULL};
        berth_match_result best = {0};
        REQUIRE(berth_match(&layout, NULL, NULL, worker, &best) == BERTH_OK);
        uint32_t rounds = 0;
        for (uint32_t left = TASKS; left > 0; rounds++) {
            uint64_t attempts[ALL_DISKS + 1];
            uint32_t count = 0;
            while ((attempts[count] = next(scheduler, rounds).attempt))
                count++;
            for (left -= count; count-- > 0;) {
                berth_scheduler_read_done(scheduler, attempts[count], 0, rounds + 1);
                berth_scheduler_finished(scheduler, attempts[count], rounds + 1);
            }
        }
        possible += best.local_blocks == TASKS;
        reached += best.local_blocks == TASKS && rounds == ROUNDS;
        berth_scheduler_free(scheduler);
    }
    assert_true(possible > 50);
    assert_in_range(reached, possible * 4 / 5, possible);
}

/* Two tasks read disks 0 and 1 for a second, and then both need disk 2 for a second. */
static berth_scheduler *meet_at_a_disk(bool reads_can_wait, uint64_t attempts[2])
{
    berth_scheduler *scheduler = make(
        (berth_scheduler_options){.read_events = true, .reads_can_wait = reads_can_wait}, 1, 2);
    for (uint64_t id = 0; id < 2; id++) {
        berth_replica replicas[] = {{0, id}, {0, 2}};
        berth_input inputs[] = {
            {.bytes = UINT64_C(200) * MB, .replicas = replicas, .replica_count = 1},
            {.bytes = UINT64_C(200) * MB, .replicas = replicas + 1, .replica_count = 1}};
        berth_task_spec task = {.id = id, .inputs = inputs, .input_count = 2};
        REQUIRE(berth_scheduler_add_tasks(scheduler, 0, &task, 1, 0) == BERTH_OK);
        attempts[id] = next(scheduler, 0).attempt;
    }
    assert_true(berth_scheduler_read_done(scheduler, attempts[0], 0, 1)->retry_at == 0);
    return scheduler;
}

/* The time at which the second may read, if the first is never heard to end. */
static double end_of_wait(berth_scheduler *scheduler, uint64_t attempt, double now)
{
    for (double at; (at = berth_scheduler_read_done(scheduler, attempt, 0, now)->retry_at) != 0;) {
        REQUIRE(at > now);
        now = at;
    }
    assert_null(berth_scheduler_read_done(scheduler, attempt, 0, now));
    berth_scheduler_free(scheduler);
    return now;
}

TEST(a_task_waits_between_its_inputs_for_a_disk_but_not_for_ever)
{
    uint64_t attempts[2];
    berth_scheduler *scheduler = meet_at_a_disk(false, attempts);
    assert_true(end_of_wait(scheduler, attempts[1], 1) == 1);

    scheduler = meet_at_a_disk(true, attempts);
    double until = end_of_wait(scheduler, attempts[1], 1);
    assert_true(until > 1.9 && until <= 2);

    /* By now the first read is overdue, and the wait ends with the scheduler's patience. */
    scheduler = meet_at_a_disk(true, attempts);
    until = end_of_wait(scheduler, attempts[1], 3);
    assert_true(until == 6);
}

/* Job j reads disk j % 4 of a node that only stores, and one read fills a disk. */
TEST(jobs_that_wait_for_busy_disks_are_all_served_and_in_turn)
{
    enum { JOBS = 60, STORE = 1 };
    berth_scheduler *scheduler = make((berth_scheduler_options){.read_events = true}, 1, JOBS);
    REQUIRE(!berth_scheduler_join(scheduler, &(berth_node_spec){.id = STORE}, 0));
    for (uint64_t job = 0; job < JOBS; job++) {
        REQUIRE(job == 0 || !berth_scheduler_add_job(scheduler, &(berth_job_spec){.id = job}));
        add(scheduler, job, 0, 1, (berth_replica[]){{STORE, job % DISKS}});
    }
    uint64_t last = 0;
    for (uint64_t job = 0; job < DISKS; job++)
        last = next(scheduler, 0).attempt;
    for (uint64_t round = 1; round <= 10; round++) {
        assert_int_equal(next(scheduler, (double)round - 1).attempt, 0);
        berth_scheduler_finished(scheduler, last, (double)round);
        berth_assignment given = next(scheduler, (double)round);
        assert_int_equal(given.job, round * DISKS + DISKS - 1);
        last = given.attempt;
    }
    double retry_at = next(scheduler, 10).retry_at;
    assert_int_equal(next(scheduler, retry_at).job, DISKS);
    assert_int_equal(next(scheduler, retry_at).attempt, 0);

    berth_scheduler_end_job(scheduler, JOBS - 2, retry_at);
    berth_scheduler_leave(scheduler, STORE, retry_at);
    uint32_t left = 0;
    while (next(scheduler, retry_at).attempt)
        left++;
    assert_int_equal(left, JOBS - DISKS - 10 - 2);
    berth_scheduler_free(scheduler);
}

/* Node 0 has the slots. The first jobs are tied to node 1, which has none. */
static berth_scheduler *make_behind_tied_jobs(uint64_t tied, uint32_t slots)
{
    berth_scheduler *scheduler = make((berth_scheduler_options){0}, 1, slots);
    REQUIRE(!berth_scheduler_join(scheduler, &(berth_node_spec){.id = 1}, 0));
    for (uint64_t job = 1; job <= tied + 2; job++)
        REQUIRE(!berth_scheduler_add_job(scheduler, &(berth_job_spec){.id = job}));
    for (uint64_t job = 0; job < tied; job++)
        REQUIRE(!berth_scheduler_add_tasks(scheduler, job,
                                           &(berth_task_spec){.tied = true, .node = 1}, 1, 0));
    return scheduler;
}

TEST(a_slot_finds_its_own_data_behind_any_number_of_jobs)
{
    for (uint64_t tied = 0; tied < 300; tied += 1 + tied / 8) {
        berth_scheduler *scheduler = make_behind_tied_jobs(tied, 2);
        add(scheduler, tied + 1, 0, 1, (berth_replica[]){{0, 0}});
        add(scheduler, tied, 0, 1, (berth_replica[]){{0, 1}});
        for (uint64_t job = tied; job <= tied + 1; job++) {
            berth_assignment given = next(scheduler, 0);
            assert_true(given.attempt && given.job == job);
        }
        berth_scheduler_free(scheduler);
    }
}

TEST(jobs_that_no_node_suits_hold_up_no_other)
{
    enum { TIED = 200, SLOTS = 8 };
    for (int waits = 0; waits < 2; waits++) {
        berth_scheduler *scheduler = make_behind_tied_jobs(TIED, SLOTS);
        for (uint64_t task = 0; task < SLOTS; task++)
            add(scheduler, TIED, task, 0, NULL);
        double now = waits ? next(scheduler, 0).retry_at : 0;
        uint32_t refusals = 0;
        while (!next(scheduler, now).attempt)
            REQUIRE(++refusals <= (waits ? 0 : TIED / 2));
        for (int more = 1; more < SLOTS; more++)
            assert_int_equal(next(scheduler, now).job, TIED);
        berth_scheduler_free(scheduler);
    }
}

TEST(a_job_sees_the_disk_that_another_is_reading)
{
    berth_scheduler *scheduler = make((berth_scheduler_options){0}, 1, 2);
    REQUIRE(berth_scheduler_add_job(scheduler, &(berth_job_spec){.id = 1}) == BERTH_OK);
    add(scheduler, 0, 0, 1, (berth_replica[]){{0, 7}});
    add(scheduler, 1, 0, 2, (berth_replica[]){{0, 7}, {0, 8}});
    assert_int_equal(next(scheduler, 0).job, 0);
    assert_int_equal(next(scheduler, 0).sources->disk, 8);
    berth_scheduler_free(scheduler);
}

TEST(slots_go_by_weight_or_to_the_first_job)
{
    for (int fair = 0; fair < 2; fair++) {
        berth_scheduler *scheduler = make((berth_scheduler_options){.fair = fair}, 3, 4);
        REQUIRE(!berth_scheduler_add_job(scheduler, &(berth_job_spec){.id = 1, .weight = 3}));
        for (uint64_t task = 0; task < 40; task++)
            add(scheduler, task % 2, task, 0, NULL);
        uint32_t running[2] = {0};
        for (berth_assignment given; (given = next(scheduler, 0)).attempt;)
            running[given.job]++;
        assert_int_equal(running[0], fair ? 3 : 12);
        assert_int_equal(running[1], fair ? 9 : 0);
        berth_scheduler_free(scheduler);
    }
}

TEST(a_task_that_failed_goes_to_each_other_node_first)
{
    berth_scheduler *scheduler = make((berth_scheduler_options){0}, 3, 1);
    add(scheduler, 0, 0, 1, (berth_replica[]){{1, 0}});
    uint32_t tried = 0;
    for (uint32_t turn = 0; turn < 3; turn++) {
        berth_assignment given = next(scheduler, 0);
        tried |= 1U << given.node;
        assert_int_equal(berth_scheduler_failed(scheduler, given.attempt, 0), BERTH_TASK_WAITS);
    }
    assert_int_equal(tried, 7);
    berth_assignment refused = next(scheduler, 0);
    assert_int_equal(refused.attempt, 0);
    uint64_t last = next(scheduler, refused.retry_at).attempt;
    assert_int_equal(berth_scheduler_failed(scheduler, last, 9), BERTH_TASK_GIVEN_UP);
    berth_scheduler_free(scheduler);
}

TEST(a_cache_key_leads_to_one_node)
{
    berth_scheduler *scheduler = make((berth_scheduler_options){0}, 10, 2);
    uint64_t home[50];
    uint32_t used = 0;
    for (uint32_t turn = 0; turn < 100; turn++) {
        berth_input input = {.bytes = MB, .cache_key = 1 + turn % 50};
        berth_task_spec task = {.inputs = &input, .input_count = 1};
        REQUIRE(berth_scheduler_add_tasks(scheduler, 0, &task, 1, turn) == BERTH_OK);
        berth_assignment given = next(scheduler, turn);
        assert_true(turn < 50 || given.node == home[turn - 50]);
        used |= 1U << (home[turn % 50] = given.node);
        berth_scheduler_finished(scheduler, given.attempt, turn);
    }
    assert_int_equal(used, 1023);
    berth_scheduler_free(scheduler);
}

/* Each allocation is preceded by its size. */
static void *count_bytes(void *context, void *memory, size_t size)
{
    size_t *total = context, *block = memory ? (size_t *)memory - 2 : NULL;
    *total += size - (block ? *block : 0);
    if (size == 0) {
        free(block);
        return NULL;
    }
    block = realloc(block, size + 2 * sizeof *block);
    REQUIRE(block);
    *block = size;
    return block + 2;
}

TEST(memory_follows_the_live_tasks)
{
    size_t bytes = 0, early = 0;
    berth_scheduler *scheduler =
        make((berth_scheduler_options){.allocator = {count_bytes, &bytes}}, 8, 1);
    for (uint32_t task = 0; task < 300000; task++) {
        add(scheduler, 0, task, 2, (berth_replica[]){{task % 8, task % 3}, {task / 8 % 8, 5}});
        if (task >= 1000)
            berth_scheduler_finished(scheduler, next(scheduler, task).attempt, task + 1);
        early = task == 30000 ? bytes : early;
    }
    assert_true(bytes < early + early / 10);
    berth_scheduler_free(scheduler);
    assert_int_equal(bytes, 0);
}

TEST(bad_arguments_are_refused)
{
    berth_scheduler *scheduler = make((berth_scheduler_options){0}, 1, 1);
    berth_assignment given;
    berth_task_spec tasks[] = {{.id = 0}, {.compute_seconds = NAN}};
    assert_int_equal(berth_scheduler_add_tasks(scheduler, 0, tasks, 2, 0), BERTH_INVALID);
    assert_int_equal(next(scheduler, 0).attempt, 0);
    assert_int_equal(berth_scheduler_add_tasks(scheduler, 1, tasks, 1, 0), BERTH_UNKNOWN_JOB);
    assert_int_equal(berth_scheduler_add_job(scheduler, &(berth_job_spec){0}), BERTH_INVALID);
    assert_int_equal(berth_scheduler_join(scheduler, &(berth_node_spec){.disk_count = 1}, 0),
                     BERTH_INVALID);
    assert_int_equal(berth_scheduler_ask(scheduler, 1, 0, 0, &given), BERTH_UNKNOWN_NODE);
    assert_int_equal(berth_scheduler_ask(scheduler, 0, 1, 0, &given), BERTH_UNKNOWN_JOB);
    berth_scheduler_free(scheduler);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_finds_how_many_streams_a_disk_should_get),
        cmocka_unit_test(it_finds_a_slow_disk_and_leaves_it_nothing_late),
        cmocka_unit_test(disks_mostly_end_together_where_they_can),
        cmocka_unit_test(a_task_waits_between_its_inputs_for_a_disk_but_not_for_ever),
        cmocka_unit_test(jobs_that_wait_for_busy_disks_are_all_served_and_in_turn),
        cmocka_unit_test(a_slot_finds_its_own_data_behind_any_number_of_jobs),
        cmocka_unit_test(jobs_that_no_node_suits_hold_up_no_other),
        cmocka_unit_test(a_job_sees_the_disk_that_another_is_reading),
        cmocka_unit_test(slots_go_by_weight_or_to_the_first_job),
        cmocka_unit_test(a_task_that_failed_goes_to_each_other_node_first),
        cmocka_unit_test(a_cache_key_leads_to_one_node),
        cmocka_unit_test(memory_follows_the_live_tasks),
        cmocka_unit_test(bad_arguments_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
