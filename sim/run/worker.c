#include "base/message.h"
#include "run/sources.h"
#include "run/state.h"

static uint32_t node_of(const struct loop *loop, uint32_t index)
{
    return loop->job->cluster.worker_node[index];
}

static uint32_t block_of(const struct loop *loop, const struct worker *worker)
{
    const berth_tasks *tasks = &loop->job->work.tasks;
    return berth_input_block(tasks, berth_first_input(tasks, worker->task) + worker->input);
}

static double compute_seconds(const struct loop *loop, uint32_t index)
{
    return task_compute(&loop->job->work, loop->workers[index].task) /
           loop->job->cluster.node_speed[node_of(loop, index)];
}

static double start_seconds(const struct loop *loop, uint32_t index)
{
    const struct job *job = loop->job;
    if (job->scenario->start_spread == 0)
        return job->scenario->task_start;
    uint64_t seed = stream_seed(job->scenario, job->run, STREAM_STARTS);
    berth_rng rng = berth_rng_seed(berth_rng_derive(seed, loop->workers[index].task));
    return job->scenario->task_start *
           (1 + job->scenario->start_spread * (2 * berth_rng_unit(&rng) - 1));
}

static double overlapped_seconds(const struct loop *loop, uint32_t index)
{
    double share = loop->job->scenario->overlap;
    return share > 0 && task_bytes(&loop->job->work, loop->workers[index].task) > 0
               ? share * compute_seconds(loop, index)
               : 0;
}

/* A task that computes as it reads takes its bytes no faster than it can work on them. */
static void issue_read(struct loop *loop, uint32_t index, uint32_t block)
{
    const struct job *job = loop->job;
    struct worker *worker = &loop->workers[index];
    uint64_t bytes = berth_block_bytes(job->work.layout, block);
    double overlapped = overlapped_seconds(loop, index);
    double pace =
        overlapped > 0 ? (double)task_bytes(&job->work, worker->task) / overlapped : INFINITY;
    worker->detail = (struct read_detail){
        .starting = worker->input == 0 ? start_seconds(loop, index) : 0,
        .overlapped = (double)bytes / pace,
        .is_in_memory =
            loop->page_caches &&
            berth_cache_touch(&loop->page_caches[job->cluster.disk_node[worker->disk]], block)};
    engine_read_paced(loop->engine, index, worker->disk, bytes, pace, worker->detail.is_in_memory);
}

static void start_read(struct loop *loop, uint32_t index)
{
    const struct job *job = loop->job;
    struct worker *worker = &loop->workers[index];
    uint32_t block = block_of(loop, worker);
    uint32_t disk = worker->chosen.count ? worker->chosen.of_input[worker->input] : BERTH_NONE;
    if (disk == BERTH_NONE || loop->down[job->cluster.disk_node[disk]])
        disk = live_source(job, block, node_of(loop, index), loop->down, &worker->sources);
    struct supply supply = {.disk = disk};
    if (loop->caches)
        supply = caches_source(loop->caches, index, block, disk, &worker->sources);
    if (supply.was_misled)
        notify(loop, &(struct step){.kind = READ_STALE, .task = worker->task, .worker = index});
    if (supply.supplier == COMING_COPY) {
        worker->state = AWAITING_COPY;
        return;
    }
    worker->disk = supply.disk;
    worker->state = supply.disk == BERTH_NONE ? GIVING_UP : READING;
    bool asks_peer = supply.supplier == PEER || supply.was_misled;
    double connecting = asks_peer ? job->scenario->diffusion.peer_latency : 0;
    if (worker->state == GIVING_UP || connecting > 0)
        engine_sleep(loop->engine, index, engine_now(loop->engine) + connecting);
    else
        issue_read(loop, index, block);
}

/* Tell the policy of the read that has ended. False if the next must wait for a disk. */
static bool may_read_on(struct loop *loop, uint32_t index)
{
    struct worker *worker = &loop->workers[index];
    double now = engine_now(loop->engine);
    double until = driver_end_read(&loop->driver, worker->task, index, worker->input - 1, now,
                                   &worker->chosen);
    if (until == now)
        return true;
    worker->state = AWAITING_DISK;
    engine_sleep(loop->engine, index, until);
    return false;
}

static void restart_read(struct loop *loop, uint32_t index)
{
    engine_cancel(loop->engine, index);
    start_read(loop, index);
}

static void end_starting(struct loop *loop, uint32_t index)
{
    struct worker *worker = &loop->workers[index];
    worker->state = COMPUTING;
    worker->began = engine_now(loop->engine);
    if (!loop->job->scenario->writing.only) {
        start_read(loop, index);
        return;
    }
    loop->written->computed[index] += start_seconds(loop, index);
    engine_sleep(loop->engine, index, worker->began + compute_seconds(loop, index));
}

static void start_task(struct loop *loop, uint32_t index, uint32_t task)
{
    struct worker *worker = &loop->workers[index];
    berthi_ring_remove(loop->idle, index);
    if (loop->pool)
        berth_provisioner_begin(node_pool_provisioner(loop->pool), node_of(loop, index));
    notify(loop, &(struct step){.kind = TASK_STARTED, .task = task, .worker = index});
    worker->state = STARTING;
    worker->task = task;
    worker->input = 0;
    worker->began = engine_now(loop->engine);
    worker->sources = task_source_rng(&loop->job->work, task);
    const struct scenario *scenario = loop->job->scenario;
    loop->dispatched_at = fmax(loop->dispatched_at, worker->began) + scenario->dispatch_seconds;
    if (scenario->dispatch_seconds > 0 || scenario->task_start > 0)
        engine_sleep(loop->engine, index, loop->dispatched_at + start_seconds(loop, index));
    else
        end_starting(loop, index);
}

void join_idle(struct loop *loop, uint32_t index)
{
    if (!berthi_ring_is_alone(loop->idle, index) || loop->workers[index].is_away)
        return;
    berthi_ring_append(loop->idle, loop->job->cluster.worker_count, index);
    loop->workers[index].turn = loop->turns++;
}

/* True if the worker is refused and given a time to ask again. */
static bool offer(struct loop *loop, uint32_t index)
{
    struct worker *worker = &loop->workers[index];
    berth_answer answer =
        driver_ask(&loop->driver, index, engine_now(loop->engine), &worker->chosen);
    if (!berthi_ring_is_alone(loop->idle, index))
        engine_cancel(loop->engine, index);
    worker->retry_at = answer.retry_at;
    if (answer.task == BERTH_NONE)
        join_idle(loop, index);
    else
        start_task(loop, index, answer.task);
    return answer.retry_at < INFINITY;
}

static void ask(struct loop *loop, uint32_t index)
{
    if (!loop->workers[index].is_away && offer(loop, index))
        engine_sleep(loop->engine, index, loop->workers[index].retry_at);
}

static void let_picked_workers_ask(struct loop *loop)
{
    while (loop->driver.waiting > 0) {
        double retry_at = INFINITY;
        uint32_t index = driver_pick(&loop->driver, engine_now(loop->engine), &retry_at);
        if (index == BERTH_NONE) {
            engine_alarm(loop->engine, ALARM_PICK, retry_at);
            return;
        }
        if (index >= loop->job->cluster.worker_count || berthi_ring_is_alone(loop->idle, index)) {
            error_set(
                loop->driver.error,
                "policy %s picked worker %u, which is not idle on a present node; pick one that "
                "is, or BERTH_NONE",
                loop->driver.policy->name, index);
            return;
        }
        ask(loop, index);
        if (loop->workers[index].state == IDLE)
            return;
    }
}

static int in_turn(const void *left, const void *right, void *context)
{
    const struct worker *workers = context;
    uint64_t a = workers[*(const uint32_t *)left].turn, b = workers[*(const uint32_t *)right].turn;
    return (a > b) - (a < b);
}

static void let_woken_workers_ask(struct loop *loop, struct woken *woken)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < woken->count; i++) {
        uint32_t index = woken->workers[i];
        if (!berthi_ring_is_alone(loop->idle, index) && !loop->workers[index].is_woken) {
            loop->workers[index].is_woken = true;
            woken->workers[count++] = index;
        }
    }
    woken->count = 0;
    if (count > 1)
        qsort_r(woken->workers, count, sizeof *woken->workers, in_turn, loop->workers);
    for (uint32_t i = 0; i < count; i++) {
        loop->workers[woken->workers[i]].is_woken = false;
        if (loop->driver.waiting > 0)
            ask(loop, woken->workers[i]);
    }
}

/* Those that were refused need a timer only if some task is left when all have asked. */
void let_idle_workers_ask(struct loop *loop)
{
    const struct scheduler *scheduler = &loop->driver.scheduler;
    if (scheduler->pick) {
        let_picked_workers_ask(loop);
        return;
    }
    if (scheduler->woken && !scheduler->woken->is_everyone) {
        let_woken_workers_ask(loop, scheduler->woken);
        if (!scheduler->woken->only_go_first)
            return;
    }
    if (scheduler->woken) {
        scheduler->woken->is_everyone = false;
        scheduler->woken->count = 0;
    }
    uint32_t head = loop->job->cluster.worker_count;
    bool will_retry = false;
    for (uint32_t index = loop->idle[head].next, next; index != head && loop->driver.waiting > 0;
         index = next) {
        next = loop->idle[index].next;
        will_retry |= offer(loop, index);
    }
    if (!will_retry || loop->driver.waiting == 0)
        return;
    for (uint32_t index = loop->idle[head].next; index != head; index = loop->idle[index].next)
        if (loop->workers[index].retry_at < INFINITY)
            engine_sleep(loop->engine, index, loop->workers[index].retry_at);
}

/* The others have their own times to ask again, unless they wait to be picked. */
void worker_retry(struct loop *loop, uint32_t index)
{
    ask(loop, index);
    if (loop->driver.scheduler.pick && !loop->driver.scheduler.ignores_progress)
        let_picked_workers_ask(loop);
}

static void drop_task(struct loop *loop, uint32_t index, enum step_kind why, double since)
{
    struct worker *worker = &loop->workers[index];
    worker->state = IDLE;
    if (loop->pool)
        berth_provisioner_end(node_pool_provisioner(loop->pool), node_of(loop, index),
                              engine_now(loop->engine));
    notify(loop,
           &(struct step){.kind = why, .task = worker->task, .worker = index, .since = since});
}

static void end_task(struct loop *loop, uint32_t index)
{
    const struct worker *worker = &loop->workers[index];
    drop_task(loop, index, worker->state == GIVING_UP ? TASK_LOST : TASK_ENDED, NAN);
    loop->ended++;
    end_job_if_done(loop);
    if (loop->ended % PROGRESS_TASKS == 0)
        progress_add(&loop->progress, PROGRESS_TASKS, PROGRESS_TASKS);
    driver_finish(&loop->driver, worker->task, index, engine_now(loop->engine));
    ask(loop, index);
    if (!loop->driver.scheduler.ignores_progress)
        let_idle_workers_ask(loop);
}

void worker_go_on(struct loop *loop, uint32_t index)
{
    struct worker *worker = &loop->workers[index];
    if (worker->state == STARTING) {
        end_starting(loop, index);
        return;
    }
    if (worker->state == AWAITING_DISK) {
        worker->began = engine_now(loop->engine);
        if (may_read_on(loop, index))
            start_read(loop, index);
        return;
    }
    if (worker->state == READING) {
        issue_read(loop, index, block_of(loop, worker));
        return;
    }
    if (worker->state == COMPUTING && reducers_spill(loop, index)) {
        worker->state = SPILLING;
        return;
    }
    if (worker->state == SPILLING)
        reducers_end_spill(loop, index);
    if (!loop->writes || worker->state != COMPUTING) {
        end_task(loop, index);
        return;
    }
    if (loop->written->computed)
        loop->written->computed[index] += compute_seconds(loop, index);
    worker->state = WRITING;
    writes_start(loop->writes, index, worker->task,
                 output_bytes(loop->job->scenario->writing.size,
                              task_bytes(&loop->job->work, worker->task)));
}

void restart_cached_reads(struct loop *loop)
{
    bool was_evicted;
    for (uint32_t index; (index = caches_next_restart(loop->caches, &was_evicted)) != BERTH_NONE;) {
        uint32_t task = loop->workers[index].task;
        if (was_evicted)
            notify(loop, &(struct step){.kind = READ_STALE, .task = task, .worker = index});
        restart_read(loop, index);
    }
}

void worker_end_read(struct loop *loop, uint32_t index)
{
    const struct workload *work = &loop->job->work;
    const struct scheduler *scheduler = &loop->driver.scheduler;
    struct worker *worker = &loop->workers[index];
    uint32_t task = worker->task, block = block_of(loop, worker);
    worker->input++;
    bool is_last = berth_first_input(&work->tasks, task) + worker->input ==
                   berth_first_input(&work->tasks, task + 1);
    struct read read = {berth_block_bytes(work->layout, block),
                        is_last ? compute_seconds(loop, index) - overlapped_seconds(loop, index)
                                : 0,
                        task,
                        block,
                        index,
                        worker->disk};
    struct step step = {READ_ENDED,      .task = task,
                        .worker = index, .since = worker->began,
                        .read = &read,   .detail = &worker->detail};
    worker->state = COMPUTING;
    if (loop->page_caches)
        page_caches_keep(loop->page_caches, loop->job, loop->job->cluster.disk_node[read.disk],
                         block);
    step.from_peer = loop->caches && caches_end_read(loop->caches, index);
    notify(loop, &step);
    worker->began = step.time;
    bool reads_on = may_read_on(loop, index);
    if (loop->caches)
        restart_cached_reads(loop);
    if (is_last && read.compute > 0)
        engine_sleep(loop->engine, index, step.time + read.compute);
    else if (is_last)
        worker_go_on(loop, index);
    else if (reads_on)
        start_read(loop, index);
    if (!scheduler->ignores_progress && (loop->caches || scheduler->end_read))
        let_idle_workers_ask(loop);
}

static void abort_task(struct loop *loop, uint32_t index)
{
    const struct worker *worker = &loop->workers[index];
    double now = engine_now(loop->engine), *computed = loop->written->computed;
    if (worker->state == COMPUTING && computed)
        computed[index] += now - worker->began;
    if (loop->caches)
        caches_cancel_read(loop->caches, index);
    drop_task(loop, index, TASK_ABORTED,
              worker->state == COMPUTING && !computed ? worker->began : NAN);
    driver_fail(&loop->driver, worker->task, index, now);
}

void worker_set_present(struct loop *loop, uint32_t index, bool present)
{
    const struct scheduler *scheduler = &loop->driver.scheduler;
    loop->workers[index].is_away = !present;
    scheduler->set_worker(scheduler->state, index, present, engine_now(loop->engine));
    if (loop->workers[index].state != IDLE)
        return;
    engine_cancel(loop->engine, index);
    berthi_ring_remove(loop->idle, index);
    if (!loop->down[node_of(loop, index)])
        join_idle(loop, index);
}

void update_workers(struct loop *loop)
{
    const struct cluster *cluster = &loop->job->cluster;
    uint32_t present = 0;
    for (uint32_t index = 0; index < cluster->worker_count; index++) {
        const struct worker *worker = &loop->workers[index];
        present += !loop->down[node_of(loop, index)];
        if (loop->down[node_of(loop, index)]) {
            engine_cancel(loop->engine, index);
            berthi_ring_remove(loop->idle, index);
            if (worker->state != IDLE)
                abort_task(loop, index);
        } else if (worker->state == IDLE) {
            join_idle(loop, index);
        } else if (worker->state == READING && loop->down[cluster->disk_node[worker->disk]]) {
            restart_read(loop, index);
        }
    }
    if (loop->caches)
        restart_cached_reads(loop);
    notify(loop, &(struct step){.kind = WORKERS_COUNTED, .worker_count = present});
}
