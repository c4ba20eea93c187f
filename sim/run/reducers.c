/* Every reducer fetches from every task, which is too many flows. So a job's outputs are laid end
 * to end, disk by disk, and cut into equal slices, of which each reducer gets a few at random. Each
 * disk then serves, and each reducer gets, exactly what it would have. */
#include "run/reducers.h"

#include "base/memory.h"
#include "base/order.h"
#include "model/shuffle.h"
#include "run/state.h"

/* Spark keeps five requests under way, of about a tenth of a 128 MiB partition each. */
enum { STREAMS = 5, MOST_SLICES = 10 };

struct source {
    double end; /* of its bytes, along all of them */
    uint32_t disk;
};

struct shuffle {
    uint32_t spilled, started, ended; /* tasks, reducers, reducers */
    uint32_t source_count, slices_each;
    struct source *sources;
    uint32_t *slices; /* [reducers * slices_each] */
};

struct slot {
    enum worker_state state;
    uint32_t batch, reducer;
    uint32_t next_slice, source, fetching;
    double at, until; /* what is left of the present slice */
    double began, fetched;
};

struct flow {
    struct read read;
    double began;
};

struct reducers {
    struct job widened;
    struct shuffle *shuffles; /* by batch */
    struct slot *slots;       /* by worker */
    struct flow *flows;       /* by worker of the widened job */
    double *output_disk;      /* by task; as numbers to sort by */
    uint32_t *next_disk;      /* by node */
    berthi_link *free_slots;  /* the slots, and then the head of the free ones */
    uint32_t *due;            /* the batches whose tasks have all ended, in that order */
    uint32_t first_due, due_count, unfinished;
};

/* Each node's first slot comes before any node's second. */
static void line_up(struct reducers *reducers, const struct job *job)
{
    const struct cluster *cluster = &job->cluster;
    uint32_t count = cluster->worker_count, *taken = NEW(uint32_t, cluster->node_count);
    double *turn = NEW(double, count);
    berth_rng rng = berth_rng_seed(stream_seed(job->scenario, job->run, STREAM_SHUFFLE));
    for (uint32_t worker = 0; worker < count; worker++)
        turn[worker] = taken[cluster->worker_node[worker]]++ + berth_rng_unit(&rng);
    uint32_t *order = rising_order(turn, count);
    berthi_ring_reset(reducers->free_slots, 0, count + 1);
    for (uint32_t i = 0; i < count; i++)
        berthi_ring_append(reducers->free_slots, count, order[i]);
    free(order);
    free(turn);
    free(taken);
}

struct reducers *reducers_new(const struct job *job)
{
    if (!job->reduces)
        return NULL;
    uint32_t workers = job->cluster.worker_count, all = workers * (1 + STREAMS);
    struct reducers *reducers = NEW(struct reducers, 1);
    *reducers = (struct reducers){.widened = *job,
                                  .shuffles = NEW(struct shuffle, job->batch_count),
                                  .slots = NEW(struct slot, workers),
                                  .flows = NEW(struct flow, all),
                                  .output_disk = NEW(double, job->work.tasks.count),
                                  .next_disk = NEW(uint32_t, job->cluster.node_count),
                                  .free_slots = NEW(berthi_link, workers + 1),
                                  .due = NEW(uint32_t, job->batch_count)};
    struct cluster *cluster = &reducers->widened.cluster;
    cluster->worker_count = all;
    cluster->worker_node = NEW(uint32_t, all);
    for (uint32_t stream = 0; stream < all; stream++)
        cluster->worker_node[stream] = job->cluster.worker_node[stream % workers];
    reducers->widened.workers = cluster_workers(cluster);
    for (uint32_t batch = 0; batch < job->batch_count; batch++)
        reducers->unfinished += job->reduces[batch].reducers > 0;
    line_up(reducers, job);
    return reducers;
}

const struct job *reducers_widened_job(const struct reducers *reducers)
{
    return &reducers->widened;
}

static void start_flow(struct loop *loop, uint32_t stream, uint32_t task, uint32_t disk,
                       double bytes)
{
    struct read read = {.bytes = (uint64_t)fmin(bytes, 0x1p63),
                        .task = task,
                        .block = BERTH_NONE,
                        .worker = stream % loop->job->cluster.worker_count,
                        .disk = disk};
    loop->reducers->flows[stream] = (struct flow){read, engine_now(loop->engine)};
    engine_read(loop->engine, stream, disk, read.bytes);
}

static void end_flow(const struct loop *loop, uint32_t stream, enum step_kind kind)
{
    const struct flow *flow = &loop->reducers->flows[stream];
    notify(loop, &(struct step){kind, .task = flow->read.task, .worker = flow->read.worker,
                                .since = flow->began, .read = &flow->read});
}

static double task_output(const struct job *job, const struct reduce_stage *stage, uint32_t task)
{
    uint64_t weight = task_weight(&job->work, task);
    return job->scenario->shuffling.is_recorded
               ? round(stage->bytes * ((double)weight / stage->map_weight))
               : (double)output_bytes(job->scenario->shuffling.size, weight);
}

static void cut_slices(struct loop *loop, uint32_t batch)
{
    const struct job *job = loop->job;
    struct shuffle *shuffle = &loop->reducers->shuffles[batch];
    uint32_t first = job->batch_start[batch], tasks = job->batch_start[batch + 1] - first;
    const double *disk = loop->reducers->output_disk + first;
    uint32_t *order = rising_order(disk, tasks);
    shuffle->sources = NEW(struct source, tasks);
    double end = 0;
    for (uint32_t i = 0; i < tasks; i++) {
        shuffle->source_count += i == 0 || disk[order[i]] != disk[order[i - 1]];
        end += task_output(job, &job->reduces[batch], first + order[i]);
        shuffle->sources[shuffle->source_count - 1] =
            (struct source){end, (uint32_t)disk[order[i]]};
    }
    free(order);

    shuffle->slices_each =
        shuffle->source_count < MOST_SLICES ? shuffle->source_count : MOST_SLICES;
    uint32_t count = job->reduces[batch].reducers * shuffle->slices_each;
    shuffle->slices = NEW(uint32_t, count);
    for (uint32_t slice = 0; slice < count; slice++)
        shuffle->slices[slice] = slice;
    berth_rng rng = berth_rng_seed(
        berth_rng_derive(stream_seed(job->scenario, job->run, STREAM_SHUFFLE), batch));
    berth_rng_shuffle(&rng, shuffle->slices, count);
}

static void take_slice(struct slot *slot, const struct shuffle *shuffle, uint32_t reducers)
{
    double bytes = shuffle->sources[shuffle->source_count - 1].end;
    double count = (double)reducers * shuffle->slices_each;
    uint32_t slice = shuffle->slices[slot->reducer * shuffle->slices_each + slot->next_slice++];
    slot->at = round(bytes * (slice / count));
    slot->until = round(bytes * ((slice + 1) / count));
    slot->source = 0;
    for (uint32_t last = shuffle->source_count - 1; slot->source < last;) {
        uint32_t middle = slot->source + (last - slot->source) / 2;
        if (shuffle->sources[middle].end > slot->at)
            last = middle;
        else
            slot->source = middle + 1;
    }
}

/* A slice that spans disks is a fetch from each. */
static void fetch_next(struct loop *loop, struct slot *slot, uint32_t stream)
{
    const struct shuffle *shuffle = &loop->reducers->shuffles[slot->batch];
    while (slot->at >= slot->until && slot->next_slice < shuffle->slices_each)
        take_slice(slot, shuffle, loop->job->reduces[slot->batch].reducers);
    if (slot->at >= slot->until)
        return;
    while (shuffle->sources[slot->source].end <= slot->at)
        slot->source++;
    const struct source *source = &shuffle->sources[slot->source];
    double end = fmin(source->end, slot->until);
    start_flow(loop, stream, loop->job->batch_start[slot->batch], source->disk, end - slot->at);
    slot->at = end;
    slot->fetching++;
}

static void compute_if_fetched(struct loop *loop, uint32_t index)
{
    const struct cluster *cluster = &loop->job->cluster;
    struct slot *slot = &loop->reducers->slots[index];
    if (slot->fetching > 0)
        return;
    slot->state = COMPUTING;
    slot->fetched = engine_now(loop->engine);
    engine_sleep(loop->engine, cluster->worker_count + index,
                 slot->fetched + reduce_compute(loop->job, slot->batch, slot->reducer) /
                                     cluster->node_speed[cluster->worker_node[index]]);
}

static void start_reducers(struct loop *loop)
{
    struct reducers *reducers = loop->reducers;
    const struct cluster *cluster = &loop->job->cluster;
    uint32_t workers = cluster->worker_count;
    for (uint32_t index = reducers->free_slots[workers].next, next;
         index != workers && reducers->first_due < reducers->due_count; index = next) {
        next = reducers->free_slots[index].next;
        if (loop->down[cluster->worker_node[index]])
            continue;
        berthi_ring_remove(reducers->free_slots, index);
        uint32_t batch = reducers->due[reducers->first_due];
        struct slot *slot = &reducers->slots[index];
        *slot = (struct slot){STARTING, batch, reducers->shuffles[batch].started++,
                              .began = engine_now(loop->engine)};
        reducers->first_due += slot->reducer + 1 == loop->job->reduces[batch].reducers;
        engine_sleep(loop->engine, workers + index, slot->began + loop->job->scenario->task_start);
    }
}

bool reducers_spill(struct loop *loop, uint32_t worker)
{
    const struct cluster *cluster = &loop->job->cluster;
    uint32_t task = loop->workers[worker].task, node = cluster->worker_node[worker];
    const struct reduce_stage *stage = reduce_stage_of(loop->job, task);
    if (!stage)
        return false;
    uint32_t disk = cluster->first_disk[node] +
                    loop->reducers->next_disk[node]++ % cluster_node_disks(cluster, node);
    loop->reducers->output_disk[task] = disk;
    start_flow(loop, worker, task, disk, task_output(loop->job, stage, task));
    return true;
}

void reducers_end_spill(struct loop *loop, uint32_t worker)
{
    struct reducers *reducers = loop->reducers;
    const uint32_t *start = loop->job->batch_start;
    uint32_t batch = job_batch_of(loop->job, loop->workers[worker].task);
    end_flow(loop, worker, SPILL_ENDED);
    if (++reducers->shuffles[batch].spilled < start[batch + 1] - start[batch])
        return;
    cut_slices(loop, batch);
    reducers->due[reducers->due_count++] = batch;
    start_reducers(loop);
}

static void forget_slices(struct shuffle *shuffle)
{
    free(shuffle->sources);
    free(shuffle->slices);
    *shuffle = (struct shuffle){0};
}

static void end_reducer(struct loop *loop, uint32_t index)
{
    struct reducers *reducers = loop->reducers;
    const struct slot *slot = &reducers->slots[index];
    notify(loop, &(struct step){REDUCER_ENDED, .task = loop->job->batch_start[slot->batch],
                                .worker = index, .since = slot->began, .fetched = slot->fetched});
    if (++reducers->shuffles[slot->batch].ended == loop->job->reduces[slot->batch].reducers) {
        forget_slices(&reducers->shuffles[slot->batch]);
        reducers->unfinished--;
        end_job_if_done(loop);
    }
    berthi_ring_append(reducers->free_slots, loop->job->cluster.worker_count, index);
    start_reducers(loop);
}

void reducers_go_on(struct loop *loop, uint32_t stream)
{
    const struct job *job = loop->job;
    uint32_t index = stream % job->cluster.worker_count;
    struct slot *slot = &loop->reducers->slots[index];
    const struct reduce_stage *stage = &job->reduces[slot->batch];
    if (slot->state == STARTING) {
        slot->state = READING;
        for (uint32_t each = 1; each <= STREAMS; each++)
            fetch_next(loop, slot, each * job->cluster.worker_count + index);
        compute_if_fetched(loop, index);
    } else if (slot->state == READING) {
        end_flow(loop, stream, FETCH_ENDED);
        slot->fetching--;
        fetch_next(loop, slot, stream);
        compute_if_fetched(loop, index);
    } else if (slot->state == COMPUTING && loop->writes) {
        const uint32_t *start = &job->batch_start[slot->batch];
        slot->state = WRITING;
        writes_start(loop->writes, stream, start[0] + slot->reducer % (start[1] - start[0]),
                     (uint64_t)fmin(round(stage->output_bytes / stage->reducers), 0x1p63));
    } else {
        end_reducer(loop, index);
    }
}

bool reducers_have_work(const struct reducers *reducers)
{
    return reducers && reducers->unfinished > 0;
}

void reducers_close(struct loop *loop)
{
    struct reducers *reducers = loop->reducers;
    if (!reducers)
        return;
    for (uint32_t i = 0; i < loop->written->count; i++) {
        struct write *write = &loop->written->writes[i];
        write->is_of_reducer = write->worker >= loop->job->cluster.worker_count;
        write->worker %= loop->job->cluster.worker_count;
    }
    for (size_t i = 0; i < loop->written->transfer_count; i++) {
        struct transfer *transfer = &loop->written->transfers[i];
        transfer->awaited &= transfer->worker < loop->job->cluster.worker_count;
        transfer->worker %= loop->job->cluster.worker_count;
    }
    for (uint32_t batch = 0; batch < loop->job->batch_count; batch++)
        forget_slices(&reducers->shuffles[batch]);
    free(reducers->widened.cluster.worker_node);
    free(reducers->shuffles);
    free(reducers->slots);
    free(reducers->flows);
    free(reducers->output_disk);
    free(reducers->next_disk);
    free(reducers->free_slots);
    free(reducers->due);
    free(reducers);
}
