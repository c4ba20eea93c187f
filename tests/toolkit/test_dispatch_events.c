/* Each dispatcher beside its literal version, over random sequences of events. */
#include "dispatch_literal.h"
#include "support/allocator.h"
#include "support/frequencies.h"

enum { BINS = 8 };

/* Where random choices fall in the literal distribution, which is evenly if they are fair. */
struct quantiles {
    uint32_t by_score[2][BINS], by_number[2][BINS]; /* remote, then local */
};

struct trial {
    enum method method;
    berth_rng rng;
    struct job job;
    struct literal literal;
    berth_dispatcher dispatcher;
    uint32_t running[JOB_WORKERS];
    double since[JOB_WORKERS], now;
    struct quantiles quantiles;
};

static void check_choice(struct trial *trial, uint32_t node, uint32_t chosen)
{
    double score[JOB_TASKS], top = 0;
    bool local = literal_scores(&trial->literal, trial->method, node, score);
    uint32_t count = trial->job.tasks.count;
    REQUIRE(chosen < count && score[chosen] > 0);
    for (uint32_t task = 0; task < count; task++)
        top = fmax(top, score[task]);
    if (trial->method == SLAM || isinf(top))
        REQUIRE(score[chosen] == top);
    double total = 0, lower = 0, earlier = 0, own = isinf(top) ? 1 : score[chosen];
    for (uint32_t task = 0; task < count; task++) {
        double weight = isinf(top) ? score[task] == top : score[task];
        total += weight;
        lower += weight < own || (weight == own && task < chosen) ? weight : 0;
        earlier += task < chosen ? weight : 0;
    }
    double within = own * berth_rng_unit(&trial->rng);
    trial->quantiles.by_score[local][(int)(BINS * (lower + within) / total) % BINS]++;
    trial->quantiles.by_number[local][(int)(BINS * (earlier + within) / total) % BINS]++;
}

static void ask(struct trial *trial, uint32_t worker)
{
    struct literal *literal = &trial->literal;
    uint32_t node = trial->job.worker_node[worker];
    berth_answer answer = berth_dispatch_ask(&trial->dispatcher, worker, trial->now);
    berth_answer due = {answer.task, INFINITY};
    if (literal->away >> node & 1 || literal_count(literal, WAITING) == 0)
        due.task = BERTH_NONE;
    else if (trial->method == FIFO)
        due.task = literal_fifo(literal);
    else if (trial->method == DELAY)
        due = literal_delay(literal, node, trial->now);
    else if (trial->method == STEAL)
        due.task = literal_steal(literal, worker);
    else if (trial->method == DATANET)
        due.task = literal_datanet(literal, node);
    else
        check_choice(trial, node, answer.task);
    assert_int_equal(answer.task, due.task);
    REQUIRE(answer.retry_at == due.retry_at && answer.retry_at > trial->now);
    trial->running[worker] = answer.task;
    trial->since[worker] = trial->now;
    if (answer.task != BERTH_NONE) {
        literal->phase[answer.task] = RUNNING;
        literal->runner[answer.task] = node;
    } else if (isfinite(answer.retry_at) && berth_rng_below(&trial->rng, 4) == 0) {
        trial->now = answer.retry_at;
    }
}

static void end_task(struct trial *trial, uint32_t worker, bool failed)
{
    uint32_t task = trial->running[worker];
    if (task == BERTH_NONE)
        return;
    trial->running[worker] = BERTH_NONE;
    if (failed) {
        berth_dispatch_fail(&trial->dispatcher, task, worker, trial->now);
        literal_wait(&trial->literal, task, trial->now);
    } else {
        berth_dispatch_finish(&trial->dispatcher, task, worker, trial->now);
        literal_finish(&trial->literal, task, trial->job.worker_node[worker],
                       trial->now - trial->since[worker]);
    }
}

static void set_node(struct trial *trial, uint32_t node, bool present)
{
    (present ? berth_dispatch_join : berth_dispatch_leave)(&trial->dispatcher, node, trial->now);
    trial->literal.away = (trial->literal.away & ~(1U << node)) | (unsigned)!present << node;
    for (uint32_t worker = 0; !present && worker < trial->job.workers.count; worker++)
        if (trial->job.worker_node[worker] == node)
            end_task(trial, worker, true);
}

/* Most of these events make no sense, and must change nothing. */
static void submit_and_meddle(struct trial *trial)
{
    berth_dispatcher *dispatcher = &trial->dispatcher;
    uint32_t count = trial->job.tasks.count, task = berth_rng_below(&trial->rng, count);
    berth_dispatch_submit(dispatcher, task, trial->now);
    if (trial->literal.phase[task] == HELD)
        literal_wait(&trial->literal, task, trial->now);
    uint32_t worker = trial->literal.phase[task] == RUNNING ? trial->job.workers.count : 0;
    berth_dispatch_fail(dispatcher, task, worker, trial->now);
    berth_dispatch_finish(dispatcher, task, worker, trial->now);
    berth_dispatch_submit(dispatcher, count, trial->now);
    berth_dispatch_fail(dispatcher, BERTH_NONE, 0, trial->now);
    berth_dispatch_finish(dispatcher, count, 0, trial->now);
    berth_dispatch_leave(dispatcher, trial->job.layout.node_count, trial->now);
    berth_answer answer = berth_dispatch_ask(dispatcher, trial->job.workers.count, trial->now);
    assert_int_equal(answer.task, BERTH_NONE);
}

static void play(struct trial *trial, uint32_t steps)
{
    berth_rng *rng = &trial->rng;
    const struct job *job = &trial->job;
    uint32_t failures = 1U << berth_rng_below(rng, 6), calm = 4U << berth_rng_below(rng, 10);
    uint32_t submits = job->options.hold ? 1 + berth_rng_below(rng, 4) : 1;
    for (uint32_t step = 0; step < steps; step++) {
        uint32_t worker = berth_rng_below(rng, job->workers.count);
        if (berth_rng_below(rng, 2))
            worker = job->workers.count - 1 - berth_rng_below(rng, worker + 1);
        trial->now += 0.1 * berth_rng_below(rng, 3);
        end_task(trial, worker, berth_rng_below(rng, failures) == 0);
        ask(trial, worker);
        for (uint32_t i = 0; i < submits; i++)
            submit_and_meddle(trial);
        if (berth_rng_below(rng, calm) == 0)
            set_node(trial, berth_rng_below(rng, job->layout.node_count), berth_rng_below(rng, 2));
    }
}

static void open_trial(struct trial *trial, uint32_t most_tasks, struct ledger *ledger)
{
    struct job *job = &trial->job;
    draw_job(job, &trial->rng, most_tasks);
    job->options.allocator = ledger_allocator(ledger);
    trial->literal = (struct literal){.job = job};
    for (uint32_t task = 0; !job->options.hold && task < job->tasks.count; task++)
        literal_wait(&trial->literal, task, 0);
    trial->literal.level = -1;
    memset(trial->running, 0xff, sizeof trial->running);
    trial->now = 1000 * berth_rng_unit(&trial->rng) - 500;
    REQUIRE(opens[trial->method](&trial->dispatcher, &job->layout, &job->tasks, &job->workers,
                                 &job->options) == BERTH_OK);
}

static void run_trial(struct trial *trial, uint32_t most_tasks)
{
    struct ledger ledger = {0};
    open_trial(trial, most_tasks, &ledger);
    size_t requests = ledger.requests;
    play(trial, 3 * trial->job.tasks.count + 20);
    assert_int_equal(ledger.requests, requests);
    berth_dispatch_close(&trial->dispatcher);
    assert_int_equal(ledger.live, 0);
}

static void compare(enum method method, uint32_t trials)
{
    static struct trial trial;
    trial = (struct trial){.method = method, .rng = berth_rng_seed(method)};
    for (uint32_t i = 0; i < trials; i++)
        run_trial(&trial, i % 10 == 0 ? JOB_TASKS : i % 2 ? 150 : 20);
    for (int local = 0; (method == LOCAL || method == PROBABILITY) && local < 2; local++) {
        assert_true(frequencies_fit(trial.quantiles.by_score[local], NULL, BINS));
        assert_true(frequencies_fit(trial.quantiles.by_number[local], NULL, BINS));
    }
}

/* Failing each task at once puts the job back as it was, so one distribution is drawn many times.
 */
static void check_frequencies(struct trial *trial, uint32_t worker)
{
    uint32_t seen[JOB_TASKS] = {0}, count = trial->job.tasks.count;
    double chance[JOB_TASKS], top = 0, total = 0;
    literal_scores(&trial->literal, trial->method, trial->job.worker_node[worker], chance);
    for (uint32_t task = 0; task < count; task++)
        top = fmax(top, chance[task]);
    for (uint32_t task = 0; task < count; task++)
        total += chance[task] = isinf(top) ? chance[task] == top : chance[task];
    for (uint32_t task = 0; task < count; task++)
        chance[task] /= total;
    for (int draw = 0; draw < 30000; draw++) {
        uint32_t task = berth_dispatch_ask(&trial->dispatcher, worker, trial->now).task;
        REQUIRE(task < count);
        seen[task]++;
        berth_dispatch_fail(&trial->dispatcher, task, worker, trial->now);
    }
    assert_true(frequencies_fit(seen, chance, count));
}

TEST(each_task_is_drawn_as_often_as_it_should_be)
{
    static struct trial trial;
    trial.rng = berth_rng_seed(9);
    for (int i = 0; i < 80; i++) {
        struct ledger ledger = {0};
        trial.method = i % 4 ? PROBABILITY : LOCAL;
        open_trial(&trial, 200, &ledger);
        play(&trial, trial.job.tasks.count / 2);
        uint32_t worker = berth_rng_below(&trial.rng, trial.job.workers.count);
        set_node(&trial, trial.job.worker_node[worker], true);
        if (literal_count(&trial.literal, WAITING) > 0)
            check_frequencies(&trial, worker);
        berth_dispatch_close(&trial.dispatcher);
    }
}

TEST(fifo_makes_the_literal_choice)
{
    compare(FIFO, 60);
}
TEST(local_draws_from_the_literal_distribution)
{
    compare(LOCAL, 200);
}
TEST(delay_makes_the_literal_choice_and_refusal)
{
    compare(DELAY, 400);
}
TEST(slam_chooses_a_task_with_the_literal_maximum)
{
    compare(SLAM, 600);
}
TEST(probability_draws_from_the_literal_distribution)
{
    compare(PROBABILITY, 600);
}
TEST(steal_makes_the_literal_choice)
{
    compare(STEAL, 300);
}
TEST(datanet_makes_the_literal_choice)
{
    compare(DATANET, 400);
}

/* Steal with an owner's wait, plainly. Gives whose list the worker takes from, or BERTH_NONE and
 * when to ask again. An owner that has a task is idle since INFINITY. */
static uint32_t patient_victim(const uint32_t *length, const double *idle_since, uint32_t workers,
                               double now, double *retry_at)
{
    uint32_t victim = BERTH_NONE, most = 0, oldest = BERTH_NONE;
    for (uint32_t owner = 0; owner < workers; owner++) {
        uint32_t spare = length[owner] - (length[owner] && isfinite(idle_since[owner]));
        victim = spare > most ? owner : victim;
        most = spare > most ? spare : most;
        if (length[owner] && (oldest == BERTH_NONE || idle_since[owner] < idle_since[oldest]))
            oldest = owner;
    }
    *retry_at = victim == BERTH_NONE && oldest != BERTH_NONE ? idle_since[oldest] + 2 : INFINITY;
    return now >= *retry_at ? oldest : victim;
}

TEST(steal_keeps_an_idle_owners_last_task_for_a_while)
{
    enum { WORKERS = 9, TASKS = 30 };
    const uint32_t start[TASKS + 1] = {0};
    const berth_layout layout = {TASKS, WORKERS, start, start, NULL, NULL};
    berth_rng rng = berth_rng_seed(8);
    uint32_t refusals = 0;
    for (int round = 0; round < 500; round++) {
        uint32_t plan[TASKS], length[WORKERS] = {0}, running[WORKERS], submitted = 0;
        double idle_since[WORKERS] = {0}, now = 0, retry_at;
        memset(running, 0xff, sizeof running);
        for (uint32_t task = 0; task < TASKS; task++)
            plan[task] = berth_rng_below(&rng, WORKERS);
        berth_dispatcher dispatcher;
        berth_dispatch_options options = {.hold = true, .worker_of_task = plan, .owner_wait = 2};
        REQUIRE(berth_steal_open(&dispatcher, &layout, NULL, NULL, &options) == BERTH_OK);
        for (int step = 0; step < 100; step++, now += berth_rng_below(&rng, 2)) {
            if (submitted < TASKS && (step == 0 || berth_rng_below(&rng, 2))) {
                if (length[plan[submitted]]++ == 0 && isfinite(idle_since[plan[submitted]]))
                    idle_since[plan[submitted]] = now;
                berth_dispatch_submit(&dispatcher, submitted++, now);
            }
            uint32_t worker = berth_rng_below(&rng, WORKERS);
            if (running[worker] != BERTH_NONE) {
                berth_dispatch_finish(&dispatcher, running[worker], worker, now);
                running[worker] = BERTH_NONE;
                idle_since[worker] = now;
                continue;
            }
            uint32_t owner = patient_victim(length, idle_since, WORKERS, now, &retry_at);
            owner = length[worker] ? worker : owner;
            berth_answer answer = berth_dispatch_ask(&dispatcher, worker, now);
            running[worker] = answer.task;
            if (owner == BERTH_NONE) {
                REQUIRE(answer.task == BERTH_NONE && answer.retry_at == retry_at);
                refusals += isfinite(retry_at) != 0;
                continue;
            }
            REQUIRE(answer.task < TASKS && plan[answer.task] == owner);
            length[owner]--;
            idle_since[worker] = INFINITY;
        }
        berth_dispatch_close(&dispatcher);
    }
    assert_true(refusals > 100);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_task_is_drawn_as_often_as_it_should_be),
        cmocka_unit_test(fifo_makes_the_literal_choice),
        cmocka_unit_test(local_draws_from_the_literal_distribution),
        cmocka_unit_test(delay_makes_the_literal_choice_and_refusal),
        cmocka_unit_test(slam_chooses_a_task_with_the_literal_maximum),
        cmocka_unit_test(probability_draws_from_the_literal_distribution),
        cmocka_unit_test(steal_makes_the_literal_choice),
        cmocka_unit_test(steal_keeps_an_idle_owners_last_task_for_a_while),
        cmocka_unit_test(datanet_makes_the_literal_choice),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
