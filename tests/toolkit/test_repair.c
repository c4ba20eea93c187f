#include <berth/match.h>
#include <berth/repair.h>

#include "support/allocator.h"
#include "support/test.h"

enum { TASKS = 600, WORKERS = 96, REPLICAS = 3 };
enum state { WAITING, PINNED, FINISHED };

/* A job as its master sees it: it learns the plan from the moves alone. */
struct job {
    berth_repair repair;
    struct ledger ledger;
    berth_rng rng;
    uint32_t tasks, workers, nodes, most_tasks, most_workers;
    uint32_t start[TASKS + 1], holder[TASKS * REPLICAS];
    uint32_t node[WORKERS]; /* BERTH_NONE once lost */
    uint32_t before[TASKS], worker[TASKS];
    enum state state[TASKS];
    bool forgets;
};

static uint32_t below(struct job *job, uint32_t bound)
{
    return berth_rng_below(&job->rng, bound);
}

static berth_layout layout_of(const struct job *job)
{
    return (berth_layout){job->tasks, job->nodes, job->start, job->holder, NULL, NULL};
}

static bool is_local(const struct job *job, uint32_t task, uint32_t worker)
{
    berth_layout layout = layout_of(job);
    return berth_node_holds(&layout, job->node[worker], task);
}

static bool is_counted(const struct job *job, uint32_t task)
{
    return job->state[task] != FINISHED ||
           (!job->forgets && job->node[job->worker[task]] != BERTH_NONE);
}

static berth_workers live_workers(const struct job *job, uint32_t *node)
{
    uint32_t count = 0;
    for (uint32_t worker = 0; worker < job->workers; worker++)
        if (job->node[worker] != BERTH_NONE)
            node[count++] = job->node[worker];
    return (berth_workers){count, node};
}

static uint32_t quota_of(const struct job *job)
{
    uint32_t tasks = 0, workers = live_workers(job, (uint32_t[WORKERS]){0}).count;
    for (uint32_t task = 0; task < job->tasks; task++)
        tasks += is_counted(job, task);
    REQUIRE(workers > 0);
    return (tasks + workers - 1) / workers;
}

static void draw_tasks(struct job *job, uint32_t count)
{
    bool skewed = below(job, 2);
    for (; count > 0; count--) {
        uint32_t task = job->tasks++, end = job->start[task];
        for (uint32_t i = below(job, 8) ? 1 + below(job, REPLICAS) : 0; i > 0; i--)
            job->holder[end++] = below(job, skewed ? 1 + below(job, job->nodes) : job->nodes);
        job->start[task + 1] = end;
        job->worker[task] = BERTH_NONE;
    }
}

/* Apply the moves, and check that the plan is within the quota and respects the pins. */
static void follow_moves(struct job *job)
{
    berth_repair_result result = berth_repair_report(&job->repair);
    memcpy(job->before, job->worker, sizeof job->before);
    for (uint32_t i = 0; i < result.move_count; i++) {
        berth_repair_move move = result.moves[i];
        REQUIRE(move.from == job->before[move.task] && move.from == job->worker[move.task]);
        REQUIRE(move.to != move.from && job->state[move.task] == WAITING);
        job->worker[move.task] = move.to;
    }
    uint32_t load[WORKERS] = {0};
    for (uint32_t task = 0; task < job->tasks; task++) {
        REQUIRE(job->worker[task] == berth_repair_worker(&job->repair, task));
        REQUIRE(job->worker[task] < job->workers);
        load[job->worker[task]] += is_counted(job, task);
    }
    REQUIRE(result.quota == quota_of(job) && result.task_count == job->tasks);
    REQUIRE(result.worker_count == job->workers);
    for (uint32_t task = 0; task < job->tasks; task++) {
        REQUIRE(job->state[task] == FINISHED || job->node[job->worker[task]] != BERTH_NONE);
        REQUIRE(job->state[task] != WAITING || load[job->worker[task]] <= result.quota);
    }
}

static void open_job(struct job *job, uint64_t seed, uint32_t most_tasks, uint32_t most_workers)
{
    *job = (struct job){
        .rng = berth_rng_seed(seed), .most_tasks = most_tasks, .most_workers = most_workers};
    job->nodes = 1 + below(job, most_workers / 2);
    job->workers = 1 + below(job, most_workers / 2);
    for (uint32_t worker = 0; worker < job->workers; worker++)
        job->node[worker] = seed % 2 ? below(job, job->nodes) : worker % job->nodes;
    draw_tasks(job, below(job, most_tasks));
    for (uint32_t task = 0; task < job->tasks; task++)
        job->worker[task] = below(job, job->workers);
    berth_layout layout = layout_of(job);
    berth_repair_options options = {ledger_allocator(&job->ledger), job->forgets = seed % 4 > 1};
    REQUIRE(berth_repair_init(&job->repair, &layout, &(berth_workers){job->workers, job->node},
                              job->worker, &options) == BERTH_OK);
    follow_moves(job);
}

static void close_job(struct job *job)
{
    berth_repair_free(&job->repair);
    assert_int_equal(job->ledger.live, 0);
}

static berth_status lose_nodes(struct job *job)
{
    uint32_t lost[] = {below(job, job->nodes), below(job, job->nodes)}, count = 1 + below(job, 2);
    uint32_t node[WORKERS], left = 0;
    for (uint32_t worker = 0; worker < job->workers; worker++) {
        bool is_lost = job->node[worker] == lost[0] || job->node[worker] == lost[count - 1];
        node[worker] = is_lost ? BERTH_NONE : job->node[worker];
        left += node[worker] != BERTH_NONE;
    }
    berth_status status = berth_repair_lose_nodes(&job->repair, lost, count);
    assert_int_equal(status, left ? BERTH_OK : BERTH_NO_WORKERS);
    if (left)
        memcpy(job->node, node, job->workers * sizeof *node);
    for (uint32_t task = 0; task < job->tasks; task++)
        if (job->state[task] == PINNED && job->node[job->worker[task]] == BERTH_NONE)
            job->state[task] = WAITING;
    return status;
}

static berth_status add_workers(struct job *job)
{
    uint32_t count = below(job, 3), *node = job->node + job->workers, nodes = job->nodes;
    if (job->workers + count > job->most_workers)
        count = 0;
    for (uint32_t i = 0; i < count; i++) {
        node[i] = below(job, nodes + 1);
        nodes += node[i] == nodes;
    }
    berth_status status = berth_repair_add_workers(&job->repair, node, count);
    if (status == BERTH_OK) {
        job->workers += count;
        job->nodes = nodes;
    }
    return status;
}

static berth_status add_tasks(struct job *job)
{
    uint32_t first = job->tasks, start[TASKS + 1];
    uint32_t count = below(job, 1 + below(job, 1 + job->most_tasks - first));
    draw_tasks(job, count);
    for (uint32_t i = 0; i <= count; i++)
        start[i] = job->start[first + i] - job->start[first];
    berth_layout more = {count, job->nodes, start, job->holder + job->start[first], NULL, NULL};
    berth_status status = berth_repair_add_tasks(&job->repair, &more);
    if (status != BERTH_OK)
        job->tasks = first;
    return status;
}

static berth_status change(struct job *job)
{
    uint32_t kind = below(job, 3);
    berth_status status = kind == 0   ? lose_nodes(job)
                          : kind == 1 ? add_workers(job)
                                      : add_tasks(job);
    if (status == BERTH_OK)
        follow_moves(job);
    return status;
}

static void start_a_task(struct job *job)
{
    if (!job->tasks)
        return;
    uint32_t task = below(job, job->tasks);
    enum state state = below(job, 3) ? PINNED : FINISHED;
    REQUIRE((state == PINNED ? berth_repair_pin : berth_repair_finish)(&job->repair, task) ==
            BERTH_OK);
    job->state[task] = state > job->state[task] ? state : job->state[task];
}

/* Remote tasks first, then moves, as one number. */
static uint32_t cost_of(const struct job *job, uint32_t task, uint32_t worker)
{
    return (is_local(job, task, worker) ? 0U : 1000U) + (worker != job->before[task]);
}

/* NOLINTNEXTLINE(misc-no-recursion): as deep as a small job has tasks */
static void try_all(const struct job *job, uint32_t task, int *room, uint32_t cost, uint32_t *least)
{
    while (task < job->tasks && job->state[task] != WAITING)
        task++;
    if (task == job->tasks && cost < *least)
        *least = cost;
    for (uint32_t worker = 0; cost < *least && worker < job->workers; worker++) {
        if (room[worker] <= 0)
            continue;
        room[worker]--;
        try_all(job, task + 1, room, cost + cost_of(job, task, worker), least);
        room[worker]++;
    }
}

static void measure_room(const struct job *job, int *room, bool with_waiting)
{
    uint32_t quota = quota_of(job);
    for (uint32_t worker = 0; worker < job->workers; worker++)
        room[worker] = job->node[worker] == BERTH_NONE ? 0 : (int)quota;
    for (uint32_t task = 0; task < job->tasks; task++)
        room[job->worker[task]] -=
            is_counted(job, task) && (with_waiting || job->state[task] != WAITING);
}

static void compare_with_brute_force(const struct job *job)
{
    int room[WORKERS];
    uint32_t cost = 0, least = UINT32_MAX;
    for (uint32_t task = 0; task < job->tasks; task++)
        cost += job->state[task] == WAITING ? cost_of(job, task, job->worker[task]) : 0;
    measure_room(job, room, false);
    try_all(job, 0, room, 0, &least);
    assert_int_equal(cost, least);
}

/* Bellman and Ford: no chain of moves that is a cycle, or ends where there is room, saves anything.
 */
static void seek_a_better_plan(const struct job *job)
{
    int room[WORKERS];
    int64_t saved[WORKERS] = {0};
    measure_room(job, room, true);
    for (bool changed = true; changed;) {
        changed = false;
        for (uint32_t task = 0; task < job->tasks; task++) {
            uint32_t from = job->worker[task];
            for (uint32_t to = 0; job->state[task] == WAITING && to < job->workers; to++) {
                int64_t gain = saved[from] + cost_of(job, task, from) - cost_of(job, task, to);
                if (job->node[to] == BERTH_NONE || gain <= saved[to])
                    continue;
                REQUIRE(room[to] <= 0 && gain < INT64_C(1001) * WORKERS);
                saved[to] = gain;
                changed = true;
            }
        }
    }
}

static void compare_with_matching(const struct job *job)
{
    uint32_t plan[TASKS], node[WORKERS], local = 0;
    berth_layout layout = layout_of(job);
    berth_workers workers = live_workers(job, node);
    berth_match_result result;
    REQUIRE(berth_match(&layout, &workers, NULL, plan, &result) == BERTH_OK);
    for (uint32_t task = 0; task < job->tasks; task++)
        local += is_local(job, task, job->worker[task]);
    assert_int_equal(local, result.local_blocks);
    assert_int_equal(local, berth_repair_report(&job->repair).local_tasks);

    berth_repair fresh;
    REQUIRE(berth_repair_init(&fresh, &layout, &workers, plan, NULL) == BERTH_OK);
    assert_int_equal(berth_repair_report(&fresh).move_count, 0);
    berth_repair_free(&fresh);
}

static void check_changes(void (*check)(const struct job *), uint32_t seeds, uint32_t most_tasks,
                          uint32_t most_workers, uint32_t most_starts)
{
    static struct job job;
    for (uint32_t seed = 0; seed < seeds; seed++) {
        open_job(&job, seed, most_tasks, most_workers);
        check(&job);
        for (int step = 0; step < 20; step++) {
            for (uint32_t i = below(&job, 1 + seed % (most_starts + 1)); i > 0; i--)
                start_a_task(&job);
            if (change(&job) == BERTH_OK)
                check(&job);
        }
        close_job(&job);
    }
}

TEST(as_local_as_matching_from_scratch)
{
    check_changes(compare_with_matching, 600, 30, 12, 0);
    check_changes(compare_with_matching, 100, TASKS, WORKERS, 0);
}

TEST(as_few_moves_as_brute_force)
{
    check_changes(compare_with_brute_force, 1000, 7, 7, 2);
}

TEST(larger_plans_cannot_be_bettered)
{
    check_changes(seek_a_better_plan, 300, 40, 24, 3);
    check_changes(seek_a_better_plan, 40, 300, 48, 12);
}

TEST(a_change_without_memory_changes_nothing)
{
    static struct job job;
    uint32_t failures = 0;
    for (uint32_t seed = 0; seed < 300; seed++) {
        open_job(&job, seed, 60, 16);
        for (int step = 0; step < 20; step++) {
            uint32_t moves = berth_repair_report(&job.repair).move_count;
            job.ledger.refuse = job.ledger.requests + 1 + below(&job, 4);
            if (change(&job) == BERTH_NO_MEMORY) {
                failures++;
                assert_int_equal(berth_repair_report(&job.repair).move_count, moves);
                for (uint32_t task = 0; task < job.tasks; task++)
                    assert_int_equal(berth_repair_worker(&job.repair, task), job.worker[task]);
            }
            compare_with_matching(&job);
        }
        close_job(&job);
    }
    assert_true(failures > 100);
}

static const berth_layout pair = {2,    2,   (const uint32_t[]){0, 1, 2}, (const uint32_t[]){0, 1},
                                  NULL, NULL};

TEST(a_start_without_memory_leaks_nothing)
{
    berth_repair repair = {0};
    struct ledger ledger = {.refuse = 1};
    berth_repair_options options = {.allocator = ledger_allocator(&ledger)};
    while (berth_repair_init(&repair, &pair, NULL, (uint32_t[]){1, 0}, &options) != BERTH_OK) {
        assert_int_equal(ledger.live, 0);
        assert_int_equal(berth_repair_report(&repair).task_count, 0);
        ledger = (struct ledger){.refuse = ledger.refuse + 1};
    }
    assert_true(ledger.refuse > 1);
    assert_int_equal(berth_repair_report(&repair).move_count, 2);
    berth_repair_free(&repair);
}

/* A late node has finished nothing, which must not earn it the whole of the next batch. */
TEST(finished_tasks_can_be_forgotten)
{
    enum { NODES = 10, DONE = 1000, BATCH = 55 };
    static uint32_t start[DONE + 1], holder[DONE];
    for (uint32_t task = 0; task < DONE; task++) {
        holder[task] = task % NODES;
        start[task + 1] = task + 1;
    }
    berth_layout layout = {DONE, NODES, start, holder, NULL, NULL};
    berth_repair repair;
    REQUIRE(berth_repair_init(&repair, &layout, NULL, holder,
                              &(berth_repair_options){.forgets_finished = true}) == BERTH_OK);
    for (uint32_t task = 0; task < DONE; task++)
        berth_repair_finish(&repair, task);
    layout.block_count = BATCH;
    REQUIRE(berth_repair_add_workers(&repair, (uint32_t[]){NODES}, 1) == BERTH_OK);
    REQUIRE(berth_repair_add_tasks(&repair, &layout) == BERTH_OK);
    uint32_t load[NODES + 1] = {0};
    for (uint32_t task = DONE; task < DONE + BATCH; task++)
        load[berth_repair_worker(&repair, task)]++;
    for (uint32_t worker = 0; worker <= NODES; worker++)
        assert_int_equal(load[worker], BATCH / (NODES + 1));
    berth_repair_free(&repair);
}

TEST(bad_arguments_are_refused)
{
    berth_repair repair = {0};
    assert_int_equal(berth_repair_add_tasks(&repair, &pair), BERTH_INVALID);
    assert_int_equal(berth_repair_init(&repair, &pair, NULL, NULL, NULL), BERTH_INVALID);
    assert_int_equal(berth_repair_init(&repair, &pair, NULL, (uint32_t[]){0, 2}, NULL),
                     BERTH_INVALID);
    assert_int_equal(berth_repair_init(&repair, &(berth_layout){0}, NULL, NULL, NULL),
                     BERTH_NO_WORKERS);
    REQUIRE(berth_repair_init(&repair, &pair, NULL, (uint32_t[]){0, 1}, NULL) == BERTH_OK);
    assert_int_equal(berth_repair_lose_nodes(&repair, (uint32_t[]){2}, 1), BERTH_UNKNOWN_NODE);
    assert_int_equal(berth_repair_add_workers(&repair, (uint32_t[]){BERTH_NONE}, 1),
                     BERTH_TOO_LARGE);
    assert_int_equal(berth_repair_add_tasks(&repair, NULL), BERTH_INVALID);
    assert_int_equal(berth_repair_pin(&repair, 2), BERTH_INVALID);
    assert_int_equal(berth_repair_worker(&repair, 2), BERTH_NONE);
    berth_repair_free(&repair);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(as_local_as_matching_from_scratch),
        cmocka_unit_test(as_few_moves_as_brute_force),
        cmocka_unit_test(larger_plans_cannot_be_bettered),
        cmocka_unit_test(a_change_without_memory_changes_nothing),
        cmocka_unit_test(a_start_without_memory_leaks_nothing),
        cmocka_unit_test(finished_tasks_can_be_forgotten),
        cmocka_unit_test(bad_arguments_are_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
