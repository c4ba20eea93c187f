#include "run/planned.h"

#include <string.h>

#include "base/memory.h"
#include "problem/excerpt.h"

struct planned_task {
    uint32_t worker;
    uint32_t next;  /* in its queue */
    double seconds; /* that it would take on an empty cluster */
};

struct plans {
    const struct job *job;
    struct planned_task *tasks;
    uint32_t *disk;         /* by input */
    double *backlog;        /* by worker: the seconds of its unfinished tasks */
    struct agenda *agendas; /* by worker */
    uint32_t orphan_count;
};

struct queue {
    uint32_t first, last; /* first is BERTH_NONE when it is empty */
};

/* One batch's dispatcher. */
struct queues {
    struct plans *plans;
    struct planned_task *tasks; /* the batch's own */
    const bool *down;
    uint32_t batch;
    struct queue orphans, of_worker[];
};

struct plans *plans_new(const struct job *job)
{
    struct plans *plans = NEW(struct plans, 1);
    *plans = (struct plans){job,
                            NEW(struct planned_task, job->work.tasks.count),
                            NEW(uint32_t, workload_input_count(&job->work)),
                            NEW(double, job->workers.count),
                            NEW(struct agenda, job->workers.count),
                            0};
    return plans;
}

void plans_free(struct plans *plans)
{
    if (!plans)
        return;
    for (uint32_t worker = 0; worker < plans->job->workers.count; worker++)
        free(plans->agendas[worker].batches);
    free(plans->agendas);
    free(plans->tasks);
    free(plans->disk);
    free(plans->backlog);
    free(plans);
}

uint32_t plans_disk(const struct plans *plans, uint32_t task, uint32_t input, uint32_t worker)
{
    return plans->tasks[task].worker == worker ? plans->disk[input] : BERTH_NONE;
}

const struct agenda *plans_agenda(const struct plans *plans, uint32_t worker)
{
    return plans->orphan_count > 0 ? NULL : &plans->agendas[worker];
}

static void agenda_add(struct agenda *agenda, uint32_t batch)
{
    RESERVE(agenda->batches, agenda->capacity, agenda->count + 1);
    uint32_t at = agenda->count++;
    for (; at > 0 && agenda->batches[at - 1] > batch; at--)
        agenda->batches[at] = agenda->batches[at - 1];
    agenda->batches[at] = batch;
}

static void agenda_remove(struct agenda *agenda, uint32_t batch)
{
    uint32_t *at = agenda->batches, *last = at + --agenda->count;
    while (*at != batch)
        at++;
    memmove(at, at + 1, (size_t)(last - at) * sizeof *at);
}

static void push(struct queues *queues, struct queue *queue, uint32_t task)
{
    if (queue == &queues->orphans)
        queues->plans->orphan_count++;
    else if (queue->first == BERTH_NONE)
        agenda_add(&queues->plans->agendas[queue - queues->of_worker], queues->batch);
    queues->tasks[task].next = BERTH_NONE;
    *(queue->first == BERTH_NONE ? &queue->first : &queues->tasks[queue->last].next) = task;
    queue->last = task;
}

static uint32_t pop(struct queues *queues, struct queue *queue)
{
    uint32_t task = queue->first;
    if (task == BERTH_NONE)
        return task;
    queue->first = queues->tasks[task].next;
    if (queue == &queues->orphans)
        queues->plans->orphan_count--;
    else if (queue->first == BERTH_NONE)
        agenda_remove(&queues->plans->agendas[queue - queues->of_worker], queues->batch);
    return task;
}

static berth_answer ask(void *state, uint32_t worker, double now)
{
    (void)now;
    struct queues *queues = state;
    uint32_t task = pop(queues, &queues->of_worker[worker]);
    return (berth_answer){task != BERTH_NONE ? task : pop(queues, &queues->orphans), INFINITY};
}

static void submit(void *state, uint32_t task, double now)
{
    (void)now;
    struct queues *queues = state;
    uint32_t worker = queues->tasks[task].worker;
    bool gone = queues->down[queues->plans->job->cluster.worker_node[worker]];
    push(queues, gone ? &queues->orphans : &queues->of_worker[worker], task);
}

static void finish(void *state, uint32_t task, uint32_t worker, double now)
{
    (void)worker, (void)now;
    struct queues *queues = state;
    double *backlog = &queues->plans->backlog[queues->tasks[task].worker];
    *backlog = fmax(0, *backlog - queues->tasks[task].seconds);
}

static void take_back(void *state, uint32_t task, uint32_t worker, double now)
{
    (void)worker, (void)now;
    struct queues *queues = state;
    push(queues, &queues->orphans, task);
}

static void set_node(void *state, uint32_t node, bool present, double now)
{
    (void)now;
    struct queues *queues = state;
    const struct cluster *cluster = &queues->plans->job->cluster;
    for (uint32_t worker = 0; worker < cluster->worker_count && !present; worker++)
        while (cluster->worker_node[worker] == node &&
               queues->of_worker[worker].first != BERTH_NONE)
            push(queues, &queues->orphans, pop(queues, &queues->of_worker[worker]));
}

/* The workers that are there, or all when none is. Each batch after the first starts from a random
 * one, or `rank` would give every small batch to the same few. */
static uint32_t muster(const struct job *job, struct planning planning, uint32_t *workers)
{
    uint32_t all = job->workers.count, count = 0;
    uint64_t start =
        planning.batch && all ? berth_rng_derive(job->work.policy_seed, planning.batch) % all : 0;
    for (int any = 0; any <= 1 && count == 0; any++) {
        for (uint32_t i = 0; i < all; i++) {
            uint32_t worker = (uint32_t)(start + i < all ? start + i : start + i - all);
            if (any || !planning.down[job->cluster.worker_node[worker]])
                workers[count++] = worker;
        }
    }
    return count;
}

/* The plan's tasks and blocks are numbered within the batch, and its workers as the job's. */
static struct plan plan_batch(const struct plans *plans, const struct policy *policy,
                              struct planning planning)
{
    const struct job *job = plans->job;
    uint32_t *workers = NEW(uint32_t, job->workers.count), count = muster(job, planning, workers);
    uint32_t *nodes = NEW(uint32_t, count);
    double *busy_for = NEW(double, count);
    for (uint32_t i = 0; i < count; i++) {
        nodes[i] = job->cluster.worker_node[workers[i]];
        busy_for[i] = plans->backlog[workers[i]];
    }
    struct excerpt part;
    excerpt_make(&part, &job->work, job->batch_start[planning.batch],
                 job->batch_start[planning.batch + 1], planning.down);
    struct job own = *job;
    own.work = part.work;
    own.cluster.worker_count = count;
    own.cluster.worker_node = nodes;
    own.workers = (berth_workers){count, nodes};
    own.busy_for = planning.batch > 0 ? busy_for : NULL;
    struct plan plan = {0};
    policy->plan(&own, &plan);
    for (uint32_t i = 0; i < plan.count; i++)
        plan.reads[i].worker = workers[plan.reads[i].worker];
    excerpt_free(&part);
    free(busy_for);
    free(nodes);
    free(workers);
    return plan;
}

void plans_open(struct plans *plans, berth_dispatcher *dispatcher, const struct policy *policy,
                struct planning planning)
{
    const struct job *job = plans->job;
    const struct cluster *cluster = &job->cluster;
    uint32_t first = job->batch_start[planning.batch];
    struct queues *queues =
        allocate_zeroed(1, sizeof *queues + job->workers.count * sizeof(struct queue));
    *queues = (struct queues){
        plans, plans->tasks + first, planning.down, planning.batch, {BERTH_NONE, 0}};
    for (uint32_t worker = 0; worker < job->workers.count; worker++)
        queues->of_worker[worker].first = BERTH_NONE;

    struct plan plan = plan_batch(plans, policy, planning);
    uint32_t *disk = plans->disk + berth_first_input(&job->work.tasks, first);
    for (uint32_t i = 0; i < plan.count; i++) {
        const struct read *read = &plan.reads[i];
        double rate = cluster_solo_rate(cluster, read->disk, cluster->worker_node[read->worker]);
        double seconds = cluster->latency + (double)read->bytes / rate + read->compute;
        disk[read->block] = read->disk;
        queues->tasks[read->task].worker = read->worker;
        queues->tasks[read->task].seconds += seconds;
        plans->backlog[read->worker] += seconds;
        if (!planning.hold && (i == 0 || read->task != read[-1].task))
            submit(queues, read->task, 0);
    }
    plan_free(&plan);
    *dispatcher = (berth_dispatcher){.state = queues,
                                     .ask = ask,
                                     .submit = submit,
                                     .finish = finish,
                                     .fail = take_back,
                                     .set_node = set_node,
                                     .close = free};
}
