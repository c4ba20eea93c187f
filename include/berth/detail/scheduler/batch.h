/* Internal: adding a batch of tasks. All that can fail comes first, and makes only what has no
 * effect while it is empty: queues, disks and absent nodes. */
#ifndef BERTH_DETAIL_SCHEDULER_BATCH_H
#define BERTH_DETAIL_SCHEDULER_BATCH_H

#include "bounded_loads.h"
#include "queues.h"

typedef struct berthi_task_batch {
    berth_scheduler *scheduler;
    berthi_job *job;
    const berth_task_spec *spec;
    uint32_t count, made;
    berthi_task **task;
    berthi_node **home;     /* by task: where its cache key leads, or NULL */
    berthi_array promising; /* the queues that are promised entries */
    size_t promising_count;
} berthi_task_batch;

static inline bool berthi_task_spec_is_valid(const berth_task_spec *spec)
{
    enum { MOST_REPLICAS = 1 << 24 };
    uint64_t replicas = 0;
    if ((spec->input_count > 0 && !spec->inputs) || !berthi_is_amount(spec->compute_seconds) ||
        (spec->tied && spec->node == BERTH_NO_ID))
        return false;
    for (uint32_t i = 0; i < spec->input_count; i++) {
        const berth_input *input = &spec->inputs[i];
        if ((replicas += input->replica_count + UINT64_C(1)) > MOST_REPLICAS)
            return false;
        for (uint32_t r = 0; r < input->replica_count; r++)
            if (!input->replicas || input->replicas[r].node == BERTH_NO_ID)
                return false;
    }
    return true;
}

static inline uint32_t berthi_largest_input(const berth_task_spec *spec)
{
    uint32_t largest = 0;
    for (uint32_t i = 1; i < spec->input_count; i++)
        if (spec->inputs[i].bytes > spec->inputs[largest].bytes)
            largest = i;
    return largest;
}

static inline const berth_input *berthi_cached_input(const berth_task_spec *spec)
{
    if (spec->tied || spec->input_count == 0)
        return NULL;
    const berth_input *input = &spec->inputs[berthi_largest_input(spec)];
    return input->replica_count == 0 && input->cache_key ? input : NULL;
}

/* Give the tasks with cache keys their nodes, among those with slots now. What waits and runs
 * counts as load, and a node always has room for two tasks a slot, so a quiet cluster keeps full
 * affinity. */
static inline bool berthi_batch_find_homes(berthi_task_batch *batch, berthi_scratch *scratch)
{
    const berthi_id_map *all = &batch->scheduler->nodes;
    uint32_t count = 0, node_count = 0;
    for (uint32_t t = 0; t < batch->count; t++)
        count += berthi_cached_input(&batch->spec[t]) != NULL;
    if (count == 0 || batch->scheduler->slots == 0)
        return true;
    berthi_keyed_load *load = BERTHI_TAKE(scratch, berthi_keyed_load, count);
    berthi_hashed_node *hashed = BERTHI_TAKE(scratch, berthi_hashed_node, all->index.used);
    berthi_node **node = BERTHI_TAKE(scratch, berthi_node *, all->index.used);
    uint32_t *chosen = BERTHI_TAKE(scratch, uint32_t, batch->count);
    batch->home = BERTHI_TAKE_ZEROED(scratch, berthi_node *, batch->count);
    if (scratch->failed)
        return false;
    double mean = 0;
    for (uint32_t t = 0, at = 0; t < batch->count; t++) {
        const berth_input *input = berthi_cached_input(&batch->spec[t]);
        if (input) {
            load[at] = berthi_keyed_load_of(input->cache_key, input->bytes, t);
            mean += load[at++].bytes / count;
        }
    }
    for (uint32_t slot = 1; slot <= all->index.used; slot++) {
        berthi_node *one = node[node_count] = (berthi_node *)all->object[slot];
        if (one->present && one->slots > 0)
            hashed[node_count++] = berthi_hashed_node_of(
                one->cache_key, one->slots, berthi_most(one->backlog, 0) + one->running * mean);
    }
    berthi_bound_loads(load, count, hashed, node_count, BERTHI_USUAL_BOUND, 2 * mean, chosen);
    for (uint32_t t = 0; t < batch->count; t++)
        if (berthi_cached_input(&batch->spec[t]))
            batch->home[t] = node[chosen[t]];
    return true;
}

static inline berthi_queue *berthi_batch_queue(berthi_task_batch *batch, uint64_t node_id,
                                               berthi_disk_kind kind, uint64_t disk_id)
{
    berthi_node *node = berthi_node_named(batch->scheduler, node_id);
    berthi_disk *disk = node ? berthi_disk_named(batch->scheduler, node, kind, disk_id) : NULL;
    return berthi_queue_of(batch->scheduler, batch->job, disk);
}

/* The queue of a task that does not wait at the replicas of its largest input. */
static inline berthi_queue *berthi_batch_other_queue(berthi_task_batch *batch, uint32_t index)
{
    if (batch->spec[index].tied)
        return berthi_batch_queue(batch, batch->spec[index].node, BERTHI_NODE_ONLY, BERTH_NO_ID);
    if (batch->home && batch->home[index])
        return berthi_batch_queue(batch, batch->home[index]->id, BERTHI_NODE_CACHE, BERTH_NO_ID);
    return berthi_queue_of(batch->scheduler, batch->job, &batch->scheduler->store);
}

static inline bool berthi_batch_promise(berthi_task_batch *batch, berthi_task *task)
{
    const berthi_task_replica *replica = berthi_replicas_of(task, task->entries);
    for (uint32_t r = 0; r < task->entries.replica_count; r++) {
        berthi_queue *queue = replica[r].queue;
        if (queue->promised == 0) {
            if (!berthi_reserve(&batch->scheduler->options.allocator, &batch->promising,
                                batch->promising_count + 1, sizeof(berthi_queue *)))
                return false;
            ((berthi_queue **)batch->promising.items)[batch->promising_count++] = queue;
        }
        queue->promised++;
    }
    return true;
}

/* Copy the next task, with a queue for each replica. */
static inline bool berthi_batch_make_task(berthi_task_batch *batch)
{
    uint32_t index = batch->made, replicas = 0;
    const berth_task_spec *spec = &batch->spec[index];
    for (uint32_t i = 0; i < spec->input_count; i++)
        replicas += spec->inputs[i].replica_count;
    size_t size = sizeof(berthi_task) + spec->input_count * sizeof(berthi_task_input) +
                  (replicas + 1) * sizeof(berthi_task_replica);
    const berth_allocator *allocator = &batch->scheduler->options.allocator;
    if (!berthi_reserve(allocator, &batch->scheduler->sources, spec->input_count,
                        sizeof(berth_read_source)))
        return false;
    berthi_task *task = (berthi_task *)berthi_resize(allocator, NULL, size, 1);
    if (!task)
        return false;
    batch->task[batch->made++] = task;
    BERTHI_ZERO(*task);
    task->id = spec->id;
    task->compute_seconds = spec->compute_seconds;
    task->input_count = spec->input_count;
    task->lead = berthi_largest_input(spec);
    for (uint32_t i = 0; i < spec->input_count; i++) {
        const berth_input *given = &spec->inputs[i];
        berthi_task_input input = {(double)given->bytes, task->replica_count, given->replica_count};
        berthi_inputs_of(task)[i] = input;
        task->bytes += input.bytes;
        task->replica_count += input.replica_count;
        for (uint32_t r = 0; r < input.replica_count; r++) {
            berth_replica at = given->replicas[r];
            berthi_disk_kind kind =
                at.disk == BERTH_NO_ID ? BERTHI_UNNAMED_DISKS : BERTHI_REAL_DISK;
            berthi_queue *queue = berthi_batch_queue(batch, at.node, kind, at.disk);
            if (!queue)
                return false;
            berthi_replicas_of(task, input)[r].queue = queue;
        }
    }
    if (!spec->tied && spec->input_count > 0 && spec->inputs[task->lead].replica_count > 0) {
        task->entries = berthi_inputs_of(task)[task->lead];
    } else {
        berthi_task_input elsewhere = {task->bytes, replicas, 1};
        task->entries = elsewhere;
        berthi_queue *queue = berthi_batch_other_queue(batch, index);
        if (!queue)
            return false;
        berthi_replicas_of(task, elsewhere)->queue = queue;
    }
    return berthi_batch_promise(batch, task);
}

enum { BERTHI_LENGTH_CLASSES = 128 };

/* Four classes to each doubling, from 0 for the longest. */
static inline uint32_t berthi_length_class(berthi_task *task)
{
    double rate = berthi_task_first_place(task)->load.rate;
    int exponent;
    double fraction = frexp(task->bytes / rate + task->compute_seconds + 1e-5, &exponent);
    double rank = 4.0 * (15 - exponent) + floor(8 * (1 - fraction));
    return (uint32_t)berthi_least(berthi_most(rank, 0), BERTHI_LENGTH_CLASSES - 1);
}

/* Long tasks go first, so that none of them starts last. */
static inline void berthi_batch_sort(const berthi_task_batch *batch, uint8_t *class_of,
                                     berthi_task **sorted)
{
    uint32_t start[BERTHI_LENGTH_CLASSES + 1];
    BERTHI_ZERO(start);
    for (uint32_t t = 0; t < batch->count; t++) {
        class_of[t] = (uint8_t)berthi_length_class(batch->task[t]);
        start[class_of[t] + 1]++;
    }
    for (uint32_t at = 1; at < BERTHI_LENGTH_CLASSES; at++)
        start[at] += start[at - 1];
    for (uint32_t t = 0; t < batch->count; t++)
        sorted[start[class_of[t]]++] = batch->task[t];
}

/* Nodes with the least choice are asked first, or others would take the few tasks that they hold.
 */
static inline void berthi_wake_in_turn(berth_scheduler *scheduler, berthi_queue *const *queue,
                                       size_t count)
{
    const uint32_t plenty = 5;
    for (uint32_t choice = 0; choice <= plenty; choice++)
        for (size_t at = 0; at < count; at++) {
            berthi_node *node = queue[at]->disk->node;
            if (node && (queue[at]->waiting < plenty ? queue[at]->waiting : plenty) == choice) {
                berthi_unlist(&scheduler->changed_nodes, &node->among_changed);
                berthi_node_wake(scheduler, node);
            }
        }
}

static inline void berthi_batch_commit(const berthi_task_batch *batch, berthi_task *const *sorted)
{
    berth_scheduler *scheduler = batch->scheduler;
    berthi_job *job = batch->job;
    berthi_queue **promising = (berthi_queue **)batch->promising.items;
    for (size_t at = 0; at < batch->promising_count; at++)
        berthi_disk_forget_if_old(promising[at]->disk, scheduler->now);
    for (uint32_t t = 0; t < batch->count; t++) {
        if (berthi_task_is_stranded(sorted[t]))
            berthi_task_stray(job, sorted[t]);
        else
            berthi_task_enqueue(sorted[t]);
        job->waiting_bytes += sorted[t]->bytes;
    }
    for (size_t at = 0; at < batch->promising_count; at++)
        berthi_queue_rerank(promising[at]);
    berthi_wake_in_turn(scheduler, promising, batch->promising_count);
    if (!berthi_any_task_waits(scheduler))
        scheduler->event_at = scheduler->now;
    job->progress.waiting += batch->count;
    job->added_at = scheduler->now;
    berthi_job_reorder(scheduler, job);
}

static inline berth_status berthi_batch_add(berth_scheduler *scheduler, berthi_job *job,
                                            const berth_task_spec *spec, uint32_t count, double now)
{
    const berth_allocator *allocator = &scheduler->options.allocator;
    berthi_scratch scratch = berthi_scratch_open(*allocator);
    berthi_task_batch batch = {scheduler, job, spec, count, 0, NULL, NULL, {NULL, 0}, 0};
    batch.task = BERTHI_TAKE(&scratch, berthi_task *, count);
    berthi_task **sorted = BERTHI_TAKE(&scratch, berthi_task *, count);
    uint8_t *class_of = BERTHI_TAKE(&scratch, uint8_t, count);
    bool ok = !scratch.failed && berthi_batch_find_homes(&batch, &scratch);
    while (ok && batch.made < count)
        ok = berthi_batch_make_task(&batch);
    for (size_t at = 0; at < batch.promising_count; at++) {
        berthi_queue *queue = ((berthi_queue **)batch.promising.items)[at];
        ok = ok && berthi_queue_reserve(allocator, queue);
        queue->promised = 0;
    }
    if (ok) {
        berthi_scheduler_tick(scheduler, now);
        berthi_batch_sort(&batch, class_of, sorted);
        berthi_batch_commit(&batch, sorted);
    }
    for (uint32_t t = 0; !ok && t < batch.made; t++)
        berthi_free(allocator, batch.task[t]);
    berthi_free(allocator, batch.promising.items);
    berthi_scratch_close(&scratch);
    return ok ? BERTH_OK : BERTH_NO_MEMORY;
}

#endif
