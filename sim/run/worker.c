#include "run/worker.h"

#include "base/message.h"
#include "run/sources.h"

void floor_note(const struct floor *floor, enum series_kind kind, double amount)
{
    if (floor->trace->series)
        time_series_add(floor->trace->series, engine_now(floor->engine), kind, amount);
}

/* A worker takes a task, or has it no longer. */
static void note_busy(struct floor *floor, uint32_t index, bool busy)
{
    uint32_t node = floor->job->cluster.worker_node[index];
    floor->running = busy ? floor->running + 1 : floor->running - 1;
    floor_note(floor, SERIES_BUSY, busy ? 1 : -1);
    if (floor->pool && busy)
        berth_provisioner_begin(node_pool_provisioner(floor->pool), node);
    else if (floor->pool)
        berth_provisioner_end(node_pool_provisioner(floor->pool), node, engine_now(floor->engine));
}

static void start_read(struct floor *floor, uint32_t index)
{
    const struct job *job = floor->job;
    struct worker *worker = &floor->workers[index];
    uint32_t block = berth_input_block(&job->work.tasks, worker->input);
    worker->disk = batches_planned_disk(floor->batches, worker->task, worker->input, index);
    if (worker->disk == BERTH_NONE || floor->down[job->cluster.disk_node[worker->disk]])
        worker->disk =
            live_source(job, block, job->cluster.worker_node[index], floor->down, &worker->sources);
    if (floor->caches)
        worker->disk = caches_source(floor->caches, index, block, worker->disk, &worker->sources);
    worker->lost = worker->disk == BERTH_NONE;
    worker->reading = !worker->lost;
    if (worker->lost)
        engine_sleep(floor->engine, index, engine_now(floor->engine));
    else
        engine_read(floor->engine, index, worker->disk, berth_block_bytes(job->work.layout, block));
}

static double compute_seconds(const struct floor *floor, uint32_t index)
{
    const struct job *job = floor->job;
    return task_compute(&job->work, floor->workers[index].task) /
           job->cluster.node_speed[job->cluster.worker_node[index]];
}

static void offer(struct floor *floor, uint32_t index)
{
    berth_answer answer = batches_ask(floor->batches, index, engine_now(floor->engine));
    engine_cancel(floor->engine, index);
    if (answer.task == BERTH_NONE) {
        idle_add(&floor->idle, index);
        floor->workers[index].retry_at = answer.retry_at;
        return;
    }
    idle_remove(&floor->idle, index);
    note_busy(floor, index, true);
    floor_note(floor, SERIES_QUEUE, -1);
    floor->workers[index] =
        (struct worker){.task = answer.task,
                        .began = engine_now(floor->engine),
                        .input = berth_first_input(&floor->job->work.tasks, answer.task),
                        .sources = task_source_rng(&floor->job->work, answer.task)};
    if (floor->job->scenario->writing.only)
        engine_sleep(floor->engine, index,
                     engine_now(floor->engine) + compute_seconds(floor, index));
    else
        start_read(floor, index);
}

static void await_retry(struct floor *floor, uint32_t index)
{
    if (floor->workers[index].retry_at < INFINITY)
        engine_sleep(floor->engine, index, floor->workers[index].retry_at);
}

void floor_ask(struct floor *floor, uint32_t index)
{
    offer(floor, index);
    if (floor->workers[index].task == BERTH_NONE)
        await_retry(floor, index);
}

static void let_picked_ask(struct floor *floor)
{
    while (batches_have_waiting(floor->batches)) {
        uint32_t index = batches_pick(floor->batches, engine_now(floor->engine));
        if (index == BERTH_NONE)
            return;
        if (index >= floor->idle.end || floor->idle.links[index].next == index)
            fail("policy %s picked worker %u, which is not idle on a present node; pick one that "
                 "is, or BERTH_NONE",
                 floor->policy->name, index);
        floor_ask(floor, index);
        if (floor->workers[index].task == BERTH_NONE)
            return;
    }
}

/* Those that were refused need a timer only if some task is left when all have asked. */
void floor_let_idle_ask(struct floor *floor)
{
    const struct idle *idle = &floor->idle;
    if (batches_can_pick(floor->batches)) {
        let_picked_ask(floor);
        return;
    }
    for (uint32_t worker = idle->links[idle->end].next, next;
         worker != idle->end && batches_have_waiting(floor->batches); worker = next) {
        next = idle->links[worker].next;
        if (batches_may_answer(floor->batches, worker))
            offer(floor, worker);
    }
    if (floor->policy->plan || !batches_have_waiting(floor->batches))
        return;
    for (uint32_t worker = idle->links[idle->end].next; worker != idle->end;
         worker = idle->links[worker].next)
        await_retry(floor, worker);
}

static void end_task(struct floor *floor, uint32_t index)
{
    double now = engine_now(floor->engine);
    uint32_t task = floor->workers[index].task;
    if (floor->workers[index].lost) {
        floor->trace->lost_tasks++;
        floor->trace->lost_bytes += task_bytes(&floor->job->work, task);
    } else {
        floor->trace->redone_tasks += floor->interrupted[task];
        floor->bytes_done += task_bytes(&floor->job->work, task);
    }
    floor->workers[index].task = BERTH_NONE;
    floor->ended++;
    note_busy(floor, index, false);
    if (floor->trace->series)
        floor->trace->series->response_seconds += now - task_arrival(&floor->job->work, task);
    floor->trace->makespan = now;
    if (floor->trace->batch_finish)
        floor->trace->batch_finish[job_batch_of(floor->job, task)] = now;
    if (floor->writes && floor->ended == floor->job->work.tasks.count)
        writes_end_job(floor->writes);
    batches_finish(floor->batches, task, index, now);
    floor_ask(floor, index);
    if (floor->policy->heeds_finishes)
        floor_let_idle_ask(floor);
}

void floor_go_on(struct floor *floor, uint32_t index)
{
    struct worker *worker = &floor->workers[index];
    if (!floor->writes || worker->writing || worker->lost) {
        end_task(floor, index);
        return;
    }
    if (floor->trace->written.computed)
        floor->trace->written.computed[index] += compute_seconds(floor, index);
    worker->writing = true;
    writes_start(floor->writes, index, worker->task);
}

/* The reader's node keeps the block. A read of what it evicts for that starts again elsewhere. */
static void note_read(struct floor *floor, uint32_t index, uint64_t bytes)
{
    const struct cluster *cluster = &floor->job->cluster;
    bool is_local = cluster->disk_node[floor->workers[index].disk] == cluster->worker_node[index];
    bool from_peer = floor->caches && caches_end_read(floor->caches, index);
    floor_note(floor,
               is_local    ? SERIES_LOCAL
               : from_peer ? SERIES_PEER
                           : SERIES_STORAGE,
               (double)bytes);
    for (uint32_t other;
         floor->caches && (other = caches_next_stale(floor->caches)) != BERTH_NONE;) {
        if (!floor->workers[other].reading)
            continue;
        floor->trace->series->stale_reads++;
        engine_cancel(floor->engine, other);
        start_read(floor, other);
    }
}

void floor_end_read(struct floor *floor, uint32_t index)
{
    const struct job *job = floor->job;
    struct worker *worker = &floor->workers[index];
    struct plan *plan = &floor->trace->plan;
    double now = engine_now(floor->engine), compute = 0;
    uint32_t block = berth_input_block(&job->work.tasks, worker->input++);
    bool last = worker->input == berth_first_input(&job->work.tasks, worker->task + 1);
    if (last)
        compute = compute_seconds(floor, index);
    RESERVE(plan->reads, plan->capacity, plan->count + 1);
    RESERVE(floor->trace->spans, floor->span_capacity, plan->count + 1);
    floor->trace->spans[plan->count] = (struct period){worker->began, now};
    worker->began = now;
    worker->reading = false;
    worker->last_read = plan->count;
    plan->reads[plan->count++] = (struct read){berth_block_bytes(job->work.layout, block),
                                               compute,
                                               worker->task,
                                               block,
                                               index,
                                               worker->disk};
    note_read(floor, index, berth_block_bytes(job->work.layout, block));
    if (!last)
        start_read(floor, index);
    else if (compute > 0)
        engine_sleep(floor->engine, index, now + compute);
    else
        floor_go_on(floor, index);
    if (floor->caches && floor->policy->heeds_finishes)
        floor_let_idle_ask(floor);
}

static void abort_task(struct floor *floor, uint32_t index)
{
    struct worker *worker = &floor->workers[index];
    double now = engine_now(floor->engine);
    bool computing = !worker->reading && !worker->writing && !worker->lost;
    if (computing && floor->trace->written.computed)
        floor->trace->written.computed[index] += now - worker->began;
    else if (computing)
        floor->trace->plan.reads[worker->last_read].compute = now - worker->began;
    batches_fail(floor->batches, worker->task, index, now);
    floor->interrupted[worker->task] = true;
    *worker = (struct worker){.task = BERTH_NONE};
    note_busy(floor, index, false);
    floor_note(floor, SERIES_QUEUE, 1);
}

void floor_take_stock(struct floor *floor)
{
    const struct cluster *cluster = &floor->job->cluster;
    double present = 0;
    for (uint32_t index = 0; index < cluster->worker_count; index++) {
        const struct worker *worker = &floor->workers[index];
        present += !floor->down[cluster->worker_node[index]];
        if (floor->down[cluster->worker_node[index]]) {
            engine_cancel(floor->engine, index);
            idle_remove(&floor->idle, index);
            if (worker->task != BERTH_NONE)
                abort_task(floor, index);
        } else if (worker->task == BERTH_NONE) {
            idle_add(&floor->idle, index);
        } else if (worker->reading && floor->down[cluster->disk_node[worker->disk]]) {
            engine_cancel(floor->engine, index);
            start_read(floor, index);
        }
    }
    if (floor->trace->series)
        floor_note(floor, SERIES_PRESENT, present - floor->trace->series->level[SERIES_PRESENT]);
}
