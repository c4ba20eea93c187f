/* Impala's rule (Kornacker et al., Impala: A Modern, Open-Source SQL Engine for Hadoop, 2015).
 *
 * When a job arrives, each task goes to the holder of its largest input that has the fewest of the
 * job's bytes so far, or to any node with the fewest if no holder has workers. On that node it
 * joins its disk's queue. A spinning disk serves one read at a time, and a solid-state one eight.
 */
#include <berth/detail/containers/holdings.h>

#include "base/memory.h"
#include "policy/policy.h"

enum { SOLID_STATE_STREAMS = 8 };
static const double solid_state_rate = 500e6;

struct range {
    struct task_id id;
    uint32_t replica; /* of its largest input, or BERTH_NONE if it is remote */
};

/* One for each disk, and after those one for each node's remote reads. */
struct queue {
    struct range *ranges;
    size_t head, end, capacity;
    uint32_t streams, most_streams;
};

struct tally {
    double bytes;
    uint64_t round; /* the bytes of an earlier one count as none */
};

struct impala {
    const struct cluster_view *view;
    const struct job_view **jobs;
    struct queue *queues;
    uint32_t *reading;      /* by worker: the queue whose stream it holds, or BERTH_NONE */
    uint32_t *running;      /* by job */
    uint32_t *turn;         /* by node: among its queues */
    bool *down;             /* by node */
    struct tally *given;    /* by node */
    uint32_t counted;       /* the job whose bytes are; BERTH_NONE at first */
    uint64_t round;         /* begins with each change of that job */
    struct range *homeless; /* while no node has workers */
    size_t homeless_count, homeless_capacity;
    uint32_t *sources;
    size_t source_capacity;
    berthi_workers_by_node by_node;
    struct woken woken;
    berthi_scratch memory;
};

static double bytes_of(const struct impala *impala, uint32_t node)
{
    return impala->given[node].round == impala->round ? impala->given[node].bytes : 0;
}

static void wake(struct impala *impala, uint32_t node)
{
    for (uint32_t i = 0; i < berthi_node_worker_count(&impala->by_node, node); i++)
        woken_add(&impala->woken, berthi_node_worker(&impala->by_node, node, i));
}

static bool is_better(const struct impala *impala, uint32_t node, uint32_t than)
{
    return berthi_node_worker_count(&impala->by_node, node) > 0 && !impala->down[node] &&
           (than == BERTH_NONE || bytes_of(impala, node) < bytes_of(impala, than));
}

static void submit(void *state, struct task_id id, double now)
{
    (void)now;
    struct impala *impala = state;
    const struct cluster *cluster = &impala->view->cluster;
    const struct workload *work = &impala->jobs[id.job]->work;
    impala->round += impala->counted != id.job;
    impala->counted = id.job;

    struct range range = {id, BERTH_NONE};
    uint32_t block = task_block(work, id.task, task_largest_input(work, id.task)),
             best = BERTH_NONE;
    for (uint32_t r = work->layout->replica_start[block];
         r < work->layout->replica_start[block + 1]; r++)
        if (is_better(impala, work->layout->replica_node[r], best))
            best = work->layout->replica_node[range.replica = r];
    for (uint32_t node = 0; range.replica == BERTH_NONE && node < cluster->node_count; node++)
        if (is_better(impala, node, best))
            best = node;
    if (best == BERTH_NONE) {
        RESERVE(impala->homeless, impala->homeless_capacity, impala->homeless_count + 1);
        impala->homeless[impala->homeless_count++] = range;
        return;
    }
    impala->given[best] =
        (struct tally){bytes_of(impala, best) + (double)task_bytes(work, id.task), impala->round};
    struct queue *queue =
        &impala->queues[range.replica == BERTH_NONE ? cluster->disk_count + best
                                                    : work->replica_disk[range.replica]];
    if (queue->head == queue->end)
        wake(impala, best);
    RESERVE(queue->ranges, queue->capacity, queue->end + 1);
    queue->ranges[queue->end++] = range;
}

static void arrive(void *state, const struct job_view *job, double now)
{
    struct impala *impala = state;
    impala->jobs[job->number] = job;
    for (uint32_t task = 0; !job->holds && task < job->work.tasks.count; task++)
        submit(impala, (struct task_id){job->number, task}, now);
}

static uint32_t queue_count(const struct cluster *cluster, uint32_t node)
{
    return cluster->first_disk[node + 1] - cluster->first_disk[node] + 1;
}

static uint32_t queue_number(const struct cluster *cluster, uint32_t node, uint32_t place)
{
    uint32_t disk = cluster->first_disk[node] + place % queue_count(cluster, node);
    return disk < cluster->first_disk[node + 1] ? disk : cluster->disk_count + node;
}

/* Under fairness, a disk serves the job with the fewest tasks running. */
static struct range take(const struct impala *impala, struct queue *queue)
{
    size_t best = queue->head;
    for (size_t at = best + 1; impala->view->is_fair && at < queue->end; at++)
        if (impala->running[queue->ranges[at].id.job] < impala->running[queue->ranges[best].id.job])
            best = at;
    struct range range = queue->ranges[best];
    for (; best > queue->head; best--)
        queue->ranges[best] = queue->ranges[best - 1];
    if (++queue->head == queue->end)
        queue->head = queue->end = 0;
    return range;
}

static struct answer ask(void *state, uint32_t worker, double now)
{
    (void)now;
    struct impala *impala = state;
    const struct cluster *cluster = &impala->view->cluster;
    uint32_t node = cluster->worker_node[worker];
    for (uint32_t step = 0; step < queue_count(cluster, node); step++) {
        uint32_t number = queue_number(cluster, node, impala->turn[node] + step);
        struct queue *queue = &impala->queues[number];
        if (queue->head == queue->end || queue->streams == queue->most_streams)
            continue;
        struct range range = take(impala, queue);
        impala->turn[node] = (impala->turn[node] + step + 1) % queue_count(cluster, node);
        impala->reading[worker] = number;
        impala->running[range.id.job]++;
        queue->streams++;

        const struct workload *work = &impala->jobs[range.id.job]->work;
        uint32_t count = task_input_count(&work->tasks, range.id.task);
        RESERVE(impala->sources, impala->source_capacity, count);
        for (uint32_t i = 0; i < count; i++)
            impala->sources[i] = BERTH_NONE;
        impala->sources[task_largest_input(work, range.id.task)] = range.replica;
        return (struct answer){range.id, INFINITY, impala->sources};
    }
    return (struct answer){{0, BERTH_NONE}, .retry_at = INFINITY};
}

static void release_disk(struct impala *impala, uint32_t worker)
{
    if (impala->reading[worker] == BERTH_NONE)
        return;
    struct queue *queue = &impala->queues[impala->reading[worker]];
    queue->streams--;
    if (queue->head < queue->end)
        wake(impala, impala->view->cluster.worker_node[worker]);
    impala->reading[worker] = BERTH_NONE;
}

static uint32_t end_read(void *state, struct task_id id, uint32_t worker, uint32_t input,
                         double now, double *retry_at)
{
    *retry_at = 0;
    (void)now;
    struct impala *impala = state;
    const struct workload *work = &impala->jobs[id.job]->work;
    if (input == task_largest_input(work, id.task))
        release_disk(impala, worker);
    return BERTH_NONE;
}

static void finish(void *state, struct task_id id, uint32_t worker, double now)
{
    (void)now;
    struct impala *impala = state;
    release_disk(impala, worker);
    impala->running[id.job]--;
}

static void fail_task(void *state, struct task_id id, uint32_t worker, double now)
{
    finish(state, id, worker, now);
    submit(state, id, now);
}

/* Impala would start the query again. Here only the node's own tasks are dealt anew. */
static void set_node(void *state, uint32_t node, bool present, double now)
{
    struct impala *impala = state;
    const struct cluster *cluster = &impala->view->cluster;
    impala->down[node] = !present;
    impala->woken.is_everyone = true;
    while (present && berthi_node_worker_count(&impala->by_node, node) > 0 &&
           impala->homeless_count > 0)
        submit(impala, impala->homeless[--impala->homeless_count].id, now);
    for (uint32_t place = 0; !present && place < queue_count(cluster, node); place++) {
        struct queue *queue = &impala->queues[queue_number(cluster, node, place)];
        while (queue->head < queue->end)
            submit(impala, queue->ranges[queue->head++].id, now);
    }
}

static void close_impala(void *state)
{
    struct impala *impala = state;
    const struct cluster *cluster = &impala->view->cluster;
    for (uint32_t number = 0; number < cluster->disk_count + cluster->node_count; number++)
        free(impala->queues[number].ranges);
    free((void *)impala->jobs);
    free(impala->queues);
    free(impala->reading);
    free(impala->running);
    free(impala->woken.workers);
    berthi_scratch_close(&impala->memory);
    free(impala->turn);
    free(impala->down);
    free(impala->given);
    free(impala->homeless);
    free(impala->sources);
    free(impala);
}

void open_impala(struct scheduler *scheduler, const struct cluster_view *view,
                 const struct policy *policy)
{
    (void)policy;
    const struct cluster *cluster = &view->cluster;
    uint32_t nodes = cluster->node_count, disks = cluster->disk_count;
    struct impala *impala = NEW(struct impala, 1);
    *impala = (struct impala){.view = view,
                              .jobs = NEW(const struct job_view *, view->job_count),
                              .queues = NEW(struct queue, disks + nodes),
                              .reading = NEW(uint32_t, cluster->worker_count),
                              .running = NEW(uint32_t, view->job_count),
                              .turn = NEW(uint32_t, nodes),
                              .down = NEW(bool, nodes),
                              .given = NEW(struct tally, nodes),
                              .woken.is_everyone = true,
                              .counted = BERTH_NONE};
    berth_workers workers = cluster_workers(cluster);
    impala->by_node = berthi_workers_by_node_make(&impala->memory,
                                                  &(berth_layout){.node_count = nodes}, &workers);
    if (impala->memory.failed)
        out_of_memory();
    memset(impala->reading, 0xff, cluster->worker_count * sizeof *impala->reading);
    for (uint32_t number = 0; number < disks + nodes; number++)
        impala->queues[number].most_streams =
            number < disks && cluster->disk_rate[number] < solid_state_rate ? 1
                                                                            : SOLID_STATE_STREAMS;
    *scheduler = (struct scheduler){.state = impala,
                                    .arrive = arrive,
                                    .submit = submit,
                                    .ask = ask,
                                    .finish = finish,
                                    .fail = fail_task,
                                    .end_read = end_read,
                                    .set_node = set_node,
                                    .close = close_impala,
                                    .woken = &impala->woken};
}
