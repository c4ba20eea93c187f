/* Random calls on the scheduler, against a model that only keeps lists: of nodes, tasks and every
 * attempt ever made. The model says what may be answered, and what each event must do. */
#include <berth/scheduler.h>

#include "support/allocator.h"
#include "support/test.h"

enum { NODES = 6, JOBS = 12, TASKS = 400, ATTEMPTS = 4000, INPUTS = 3, REPLICAS = 4, FAILURES = 3 };

enum task_state { GONE, WAITING, RUNNING, DONE };

struct task {
    enum task_state state;
    uint64_t job;
    uint32_t failures;
    berth_task_spec spec;
    berth_input inputs[INPUTS];
    berth_replica replicas[INPUTS][REPLICAS];
};

struct attempt {
    uint64_t id, task, node;
    bool running, has_output, waits;
    uint32_t inputs_read;
};

struct model {
    berth_scheduler *scheduler;
    berth_rng rng;
    struct ledger ledger;
    bool read_events, reads_can_wait;
    double now;
    uint64_t digest; /* of all the assignments */
    bool present[NODES], exists[JOBS];
    uint32_t slots[NODES], task_count, attempt_count;
    berth_job_progress ended[JOBS];
    struct task tasks[TASKS];
    struct attempt attempts[ATTEMPTS];
};

static uint32_t waits_seen;

/* A call that is refused memory is simply made again. */
#define SUCCEED(call)                        \
    do {                                     \
        berth_status status_ = (call);       \
        if (status_ == BERTH_NO_MEMORY)      \
            status_ = (call);                \
        assert_int_equal(status_, BERTH_OK); \
    } while (0)

static uint32_t below(struct model *model, uint32_t bound)
{
    return berth_rng_below(&model->rng, bound);
}

static uint32_t running(const struct model *model, uint64_t node, uint64_t task)
{
    uint32_t count = 0;
    for (const struct attempt *a = model->attempts; a < model->attempts + model->attempt_count; a++)
        count += a->running && (a->node == node || a->task == task);
    return count;
}

static void check_source(const struct model *model, const berth_input *input,
                         berth_read_source source)
{
    bool any = false;
    for (uint32_t r = 0; r < input->replica_count; r++)
        any |= model->present[input->replicas[r].node];
    assert_true(any == (source.replica != BERTH_NONE));
    if (!any)
        return;
    REQUIRE(source.replica < input->replica_count);
    assert_int_equal(source.node, input->replicas[source.replica].node);
    assert_int_equal(source.disk, input->replicas[source.replica].disk);
    assert_true(model->present[source.node]);
}

static bool accept(struct model *model, const berth_assignment *given, enum task_state from)
{
    if (!given->attempt) {
        assert_true(given->retry_at > model->now);
        return false;
    }
    REQUIRE(given->task < model->task_count && model->attempt_count < ATTEMPTS);
    struct task *task = &model->tasks[given->task];
    assert_int_equal(task->state, from);
    assert_int_equal(task->job, given->job);
    assert_true(model->present[given->node]);
    assert_true(running(model, given->node, BERTH_NO_ID) < model->slots[given->node]);
    assert_true(!task->spec.tied || task->spec.node == given->node);
    assert_int_equal(given->source_count, task->spec.input_count);
    for (uint32_t i = 0; i < given->source_count; i++) {
        check_source(model, &task->inputs[i], given->sources[i]);
        model->digest = berth_rng_derive(model->digest, given->sources[i].replica);
    }
    for (uint32_t at = 0; at < model->attempt_count; at++)
        assert_true(model->attempts[at].id != given->attempt);
    task->state = RUNNING;
    model->attempts[model->attempt_count++] =
        (struct attempt){given->attempt, given->task, given->node, .running = true};
    model->digest = berth_rng_derive(model->digest, given->task * NODES + given->node);
    return true;
}

static void join(struct model *model, uint32_t node, uint32_t slots)
{
    berth_disk_spec disks[] = {{.id = 0, .rate = 100}, {.id = 1, .rate = 50}};
    berth_node_spec spec = {.id = node, .rack = below(model, 2), .slots = slots, .disks = disks};
    spec.disk_count = below(model, 3);
    spec.link_rate = 40.0 * below(model, 4);
    SUCCEED(berth_scheduler_join(model->scheduler, &spec, model->now));
    model->present[node] = true;
    model->slots[node] = slots;
}

static berth_outcome undo(struct model *model, struct attempt *attempt)
{
    struct task *task = &model->tasks[attempt->task];
    attempt->running = attempt->has_output = false;
    if (task->state != RUNNING || running(model, BERTH_NO_ID, attempt->task) > 0)
        return BERTH_TASK_GOES_ON;
    task->state = task->failures >= FAILURES ? GONE : WAITING;
    model->ended[task->job].given_up += task->state == GONE;
    return task->state == GONE ? BERTH_TASK_GIVEN_UP : BERTH_TASK_WAITS;
}

static void leave(struct model *model, uint32_t node)
{
    berth_scheduler_leave(model->scheduler, node, model->now);
    model->present[node] = false;
    for (struct attempt *a = model->attempts; a < model->attempts + model->attempt_count; a++)
        if (a->running && a->node == node)
            undo(model, a);
}

/* Most jobs read only disks that are named, which lets them be blocked. */
static void draw_task(struct model *model, struct task *task)
{
    bool is_plain = task->job > 3;
    task->spec.inputs = task->inputs;
    task->spec.input_count = below(model, 2) ? 1 : is_plain + below(model, INPUTS + !is_plain);
    task->spec.tied = !is_plain && below(model, 10) == 0;
    task->spec.node = below(model, NODES);
    task->spec.compute_seconds = below(model, 2);
    for (uint32_t i = 0; i < task->spec.input_count; i++) {
        task->inputs[i] = (berth_input){.bytes = below(model, 200), .replicas = task->replicas[i]};
        task->inputs[i].replica_count = is_plain + below(model, REPLICAS + !is_plain);
        task->inputs[i].cache_key = below(model, 3);
        for (uint32_t r = 0; r < task->inputs[i].replica_count; r++) {
            task->replicas[i][r].node = below(model, NODES);
            task->replicas[i][r].disk = is_plain || below(model, 5) ? below(model, 3) : BERTH_NO_ID;
        }
    }
}

/* Odd jobs keep their outputs. */
static void add_tasks(struct model *model, uint64_t job)
{
    if (!model->exists[job]) {
        berth_job_spec spec = {.id = job, .weight = (double)job, .keeps_outputs = job % 2};
        SUCCEED(berth_scheduler_add_job(model->scheduler, &spec));
    }
    model->exists[job] = true;
    berth_task_spec batch[20];
    uint32_t count = 0;
    for (uint32_t wanted = below(model, 21); count < wanted && model->task_count < TASKS; count++) {
        struct task *task = &model->tasks[model->task_count];
        *task = (struct task){.state = WAITING, .job = job, .spec.id = model->task_count++};
        draw_task(model, task);
        batch[count] = task->spec;
    }
    SUCCEED(berth_scheduler_add_tasks(model->scheduler, job, batch, count, model->now));
}

static void end_job(struct model *model, uint64_t job)
{
    berth_scheduler_end_job(model->scheduler, job, model->now);
    model->exists[job] = false;
    model->ended[job] = (berth_job_progress){0};
    for (uint32_t at = 0; at < model->task_count; at++)
        if (model->tasks[at].job == job)
            model->tasks[at].state = GONE;
    for (struct attempt *a = model->attempts; a < model->attempts + model->attempt_count; a++)
        if (model->tasks[a->task].job == job)
            a->running = a->has_output = false;
}

static void finish(struct model *model, struct attempt *attempt)
{
    struct task *task = &model->tasks[attempt->task];
    berth_outcome outcome = attempt->running ? BERTH_TASK_GOES_ON : BERTH_IGNORED;
    if (attempt->running && task->state == RUNNING) {
        outcome = BERTH_TASK_DONE;
        task->state = DONE;
        attempt->has_output = task->job % 2;
        model->ended[task->job].finished++;
    }
    attempt->running = false;
    assert_int_equal(berth_scheduler_finished(model->scheduler, attempt->id, model->now), outcome);
}

static void fail_attempt(struct model *model, struct attempt *attempt)
{
    model->tasks[attempt->task].failures += attempt->running;
    assert_int_equal(berth_scheduler_failed(model->scheduler, attempt->id, model->now),
                     attempt->running ? undo(model, attempt) : BERTH_IGNORED);
}

static void lose_output(struct model *model, struct attempt *attempt)
{
    struct task *task = &model->tasks[attempt->task];
    berth_outcome outcome = BERTH_IGNORED;
    if (attempt->has_output) {
        task->state = RUNNING;
        task->failures = 0;
        model->ended[task->job].finished--;
        outcome = undo(model, attempt);
    }
    assert_int_equal(berth_scheduler_output_lost(model->scheduler, attempt->id, model->now),
                     outcome);
}

static void end_read(struct model *model, struct attempt *attempt)
{
    const struct task *task = &model->tasks[attempt->task];
    uint32_t input = below(model, INPUTS), count = task->spec.input_count;
    bool counts = model->read_events && attempt->running &&
                  input + attempt->waits >= attempt->inputs_read && input < count;
    const berth_read_source *next =
        berth_scheduler_read_done(model->scheduler, attempt->id, input, model->now);
    assert_true((next != NULL) == (counts && input + 1 < count));
    if (counts) {
        attempt->inputs_read = input + 1;
        attempt->waits = next && next->retry_at != 0;
        waits_seen += attempt->waits;
    }
    if (!next)
        return;
    check_source(model, &task->inputs[input + 1], *next);
    assert_true(!attempt->waits || (model->reads_can_wait && next->retry_at > model->now));
}

static void copy_a_straggler(struct model *model, uint32_t node)
{
    uint64_t id = 0;
    if (!model->present[node] || !berth_scheduler_stragglers(model->scheduler, model->now, &id, 1))
        return;
    const struct attempt *first = model->attempts;
    while (first->id != id)
        first++;
    assert_true(first->running && running(model, BERTH_NO_ID, first->task) == 1);
    bool can = first->node != node && running(model, node, BERTH_NO_ID) < model->slots[node];
    berth_assignment given = {0};
    SUCCEED(berth_scheduler_copy(model->scheduler, id, node, model->now, &given));
    assert_true(accept(model, &given, RUNNING) == can);
}

/* BERTH_NO_ID for the node asks for the next assignment on any. */
static bool ask(struct model *model, uint64_t node, uint64_t job, double *retry_at)
{
    berth_assignment given = {0};
    if (node == BERTH_NO_ID)
        SUCCEED(berth_scheduler_next(model->scheduler, model->now, &given));
    else
        SUCCEED(berth_scheduler_ask(model->scheduler, node, job, model->now, &given));
    *retry_at = fmin(*retry_at, given.retry_at);
    assert_true(!given.attempt || node == BERTH_NO_ID || given.node == node);
    assert_true(!given.attempt || job == BERTH_NO_ID || given.job == job);
    return accept(model, &given, WAITING);
}

static uint64_t check_progress(const struct model *model)
{
    uint64_t left = 0;
    for (uint64_t job = 0; job < JOBS; job++) {
        berth_job_progress told = {0}, counted = model->ended[job];
        assert_int_equal(berth_scheduler_progress(model->scheduler, job, &told),
                         model->exists[job] ? BERTH_OK : BERTH_UNKNOWN_JOB);
        for (uint32_t at = 0; at < model->task_count; at++)
            counted.waiting += model->tasks[at].job == job && model->tasks[at].state == WAITING;
        for (uint32_t at = 0; at < model->attempt_count; at++)
            counted.running +=
                model->attempts[at].running && model->tasks[model->attempts[at].task].job == job;
        assert_memory_equal(&told, &counted, sizeof told);
        left += told.waiting + told.running;
    }
    return left;
}

static void step(struct model *model)
{
    uint32_t node = below(model, NODES), job = below(model, JOBS), kind = below(model, 100);
    uint32_t recent = model->attempt_count < 12 ? model->attempt_count : 12;
    struct attempt *attempt =
        recent ? &model->attempts[model->attempt_count - 1 - below(model, recent)] : NULL;
    double retry_at = INFINITY;
    model->now += below(model, 3) ? 0 : berth_rng_unit(&model->rng);
    if (kind < 6)
        join(model, node, below(model, 4));
    else if (kind < 8)
        leave(model, node);
    else if (kind < 11)
        add_tasks(model, job);
    else if (kind < 12)
        end_job(model, job);
    else if (kind < 30 && model->present[node])
        ask(model, node, model->exists[job] ? job : BERTH_NO_ID, &retry_at);
    else if (kind < 45 || !attempt)
        ask(model, BERTH_NO_ID, BERTH_NO_ID, &retry_at);
    else if (kind < 60)
        end_read(model, attempt);
    else if (kind < 80)
        finish(model, attempt);
    else if (kind < 88)
        fail_attempt(model, attempt);
    else if (kind < 92)
        lose_output(model, attempt);
    else
        copy_a_straggler(model, node);
    check_progress(model);
}

/* Whatever went before, once every node is back all tasks are handed out, to either way of asking.
 */
static void drain(struct model *model, bool by_node)
{
    for (uint32_t node = 0; node < NODES; node++)
        join(model, node, 1 + below(model, 2));
    while (check_progress(model) > 0) {
        double retry_at = INFINITY;
        bool any = false;
        for (uint64_t node = 0; node < NODES; node++)
            while (ask(model, by_node ? node : BERTH_NO_ID, BERTH_NO_ID, &retry_at))
                continue;
        model->now += 1;
        for (uint32_t at = 0; at < model->attempt_count; at++) {
            any |= model->attempts[at].running;
            finish(model, &model->attempts[at]);
        }
        REQUIRE(any || retry_at < INFINITY);
        model->now = any ? model->now : fmax(model->now, retry_at);
    }
}

static uint64_t run(uint64_t seed, size_t refuse, size_t *requests)
{
    static struct model model;
    model = (struct model){.rng = berth_rng_seed(seed), .read_events = seed & 1};
    model.reads_can_wait = seed % 3 > 0;
    model.ledger.refuse = refuse;
    berth_scheduler_options options = {.allocator = ledger_allocator(&model.ledger),
                                       .fair = seed & 2,
                                       .read_events = model.read_events,
                                       .reads_can_wait = model.reads_can_wait,
                                       .max_failures = FAILURES};
    SUCCEED(berth_scheduler_new(&options, &model.scheduler));
    for (uint32_t steps = requests ? 150 : 1000; steps > 0; steps--)
        step(&model);
    if (seed & 12)
        drain(&model, seed & 4);
    berth_scheduler_free(model.scheduler);
    assert_int_equal(model.ledger.live, 0);
    if (requests)
        *requests = model.ledger.requests;
    return model.digest;
}

TEST(every_answer_and_event_agrees_with_the_model)
{
    for (uint64_t seed = 0; seed < 200; seed++)
        run(seed, 0, NULL);
    assert_true(waits_seen > 0);
}

TEST(a_call_that_is_refused_memory_changes_no_later_answer)
{
    for (uint64_t seed = 4; seed < 12; seed++) {
        size_t requests, again;
        uint64_t digest = run(seed, 0, &requests);
        for (size_t refuse = 1; refuse <= requests; refuse++)
            assert_int_equal(run(seed, refuse, &again), digest);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_answer_and_event_agrees_with_the_model),
        cmocka_unit_test(a_call_that_is_refused_memory_changes_no_later_answer),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
