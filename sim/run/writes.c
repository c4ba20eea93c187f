#include "run/writes.h"

#include "base/memory.h"
#include "run/pipelines.h"

/* One worker's writes that are not yet durable. The first flows in stretches, so that a close
 * falls at the end of one. */
struct writer {
    uint32_t first, last; /* first is BERTH_NONE when there are none */
    uint32_t length;      /* of the first's pipeline */
    bool awaited;         /* the last is not closed yet */
    bool closes;          /* it will be, when the present stretch ends */
    double left;          /* of the first, before the present stretch */
    double queued;        /* the bytes of the others */
    double stretch, stretch_start;
    double flows_at; /* when the first's latency is over */
};

struct writes {
    const struct job *job;
    struct engine *engine;
    struct written *written;
    struct pipelines pipelines;
    struct writer *writers;
    uint32_t *disks;   /* each writer's pipeline */
    uint32_t *closing; /* each writer's latest write whose time to close is known */
    uint32_t *next;    /* by write: the same worker's */
    size_t next_capacity, write_capacity, transfer_capacity, disk_capacity, disk_count;
    uint32_t busy_writers;
    bool job_ended;
};

struct writes *writes_new(const struct job *job, struct engine *engine, const bool *down,
                          struct written *written)
{
    struct writes *writes = NEW(struct writes, 1);
    uint32_t workers = job->workers.count;
    *writes = (struct writes){
        .job = job,
        .engine = engine,
        .written = written,
        .pipelines = {.job = job, .down = down},
        .writers = NEW(struct writer, workers),
        .closing = NEW(uint32_t, workers),
        .disks = NEW(uint32_t, (size_t)workers * job->scenario->writing.replicas),
    };
    for (uint32_t worker = 0; worker < workers; worker++)
        writes->writers[worker].first = writes->closing[worker] = BERTH_NONE;
    if (job->scenario->writing.only)
        written->computed = NEW(double, workers);
    return writes;
}

void writes_free(struct writes *writes)
{
    if (!writes)
        return;
    pipelines_forget(&writes->pipelines);
    free(writes->writers);
    free(writes->disks);
    free(writes->closing);
    free(writes->next);
    free(writes);
}

static uint32_t *pipeline_of(const struct writes *writes, uint32_t worker)
{
    return writes->disks + (size_t)worker * writes->job->scenario->writing.replicas;
}

/* With a write rate the buffer is the DataNodes', and a write must first get there. */
static double sent_at(const struct writes *writes, const struct write *write)
{
    const struct cluster *cluster = &writes->job->cluster;
    double rate = writes->job->scenario->writing.rate;
    if (rate > 0 && (writes->writers[write->worker].length > 1 || cluster->store_count > 0))
        rate = fmin(rate, cluster->nic_rate[cluster->worker_node[write->worker]]);
    return write->start + (rate > 0 ? (double)write->bytes / rate : 0);
}

static void close_last(struct writes *writes, uint32_t worker)
{
    struct writer *writer = &writes->writers[worker];
    struct write *last = &writes->written->writes[writer->last];
    writer->awaited = false;
    last->closed = fmax(engine_now(writes->engine), sent_at(writes, last));
    writes->closing[worker] = writer->last;
    engine_sleep(writes->engine, worker, last->closed);
}

/* Begin the first write, or begin it again. */
static void open_first(struct writes *writes, uint32_t worker)
{
    const struct cluster *cluster = &writes->job->cluster;
    struct writer *writer = &writes->writers[worker];
    const struct write *write = &writes->written->writes[writer->first];
    writer->left = (double)write->bytes;
    writer->flows_at = engine_now(writes->engine) + cluster->latency;
    writer->length = pipelines_pick(&writes->pipelines, write->task, cluster->worker_node[worker],
                                    pipeline_of(writes, worker));
}

static void forget_all(struct writes *writes, uint32_t worker)
{
    writes->writers[worker] = (struct writer){.first = BERTH_NONE};
    writes->busy_writers--;
}

static void start_stretch(struct writes *writes, uint32_t worker)
{
    struct writer *writer = &writes->writers[worker];
    double excess =
        writer->left + writer->queued - (double)writing_buffer(&writes->job->scenario->writing);
    if (writer->awaited && (excess <= 0 || writer->length == 0))
        close_last(writes, worker);
    if (writer->length == 0) {
        writes->written->lost_bytes += writer->left + writer->queued;
        forget_all(writes, worker);
        return;
    }
    writer->closes = writer->awaited && excess <= writer->left;
    writer->stretch = writer->closes ? excess : writer->left;
    writer->stretch_start = engine_now(writes->engine);
    engine_write(writes->engine, worker,
                 (struct pipeline){pipeline_of(writes, worker), writer->length}, writer->stretch,
                 writer->flows_at);
}

static void end_stretch(struct writes *writes, uint32_t worker, double moved)
{
    struct writer *writer = &writes->writers[worker];
    struct written *written = writes->written;
    writer->left -= moved;
    if (writes->job_ended)
        return;
    double now = engine_now(writes->engine);
    double flowed_at = fmin(now, fmax(writer->stretch_start, writer->flows_at));
    RESERVE(written->transfers, writes->transfer_capacity, written->transfer_count + 1);
    written->transfers[written->transfer_count++] =
        (struct transfer){.bytes = moved,
                          .latency = flowed_at - writer->stretch_start,
                          .span = {flowed_at, now},
                          .first_disk = writes->disk_count,
                          .length = writer->length,
                          .worker = worker,
                          .awaited = writer->awaited};
    RESERVE(written->disks, writes->disk_capacity, writes->disk_count + writer->length);
    for (uint32_t at = 0; at < writer->length; at++)
        written->disks[writes->disk_count++] = pipeline_of(writes, worker)[at];
}

static void cut_stretch(struct writes *writes, uint32_t worker)
{
    double left = engine_stop_write(writes->engine, worker);
    end_stretch(writes, worker, fmax(0, writes->writers[worker].stretch - left));
}

/* Move on from a first write that is whole. False if there is no other. */
static bool retire_first(struct writes *writes, uint32_t worker)
{
    struct writer *writer = &writes->writers[worker];
    struct write *first = &writes->written->writes[writer->first];
    first->durable = fmax(engine_now(writes->engine), sent_at(writes, first));
    if (writer->first == writer->last) {
        if (writer->awaited)
            close_last(writes, worker);
        forget_all(writes, worker);
        return false;
    }
    writer->first = writes->next[writer->first];
    writer->queued -= (double)writes->written->writes[writer->first].bytes;
    open_first(writes, worker);
    return true;
}

static void resume(struct writes *writes, uint32_t worker)
{
    if (writes->writers[worker].left > 0 || retire_first(writes, worker))
        start_stretch(writes, worker);
}

void writes_start(struct writes *writes, uint32_t worker, uint32_t task, uint64_t bytes)
{
    struct written *written = writes->written;
    struct writer *writer = &writes->writers[worker];
    double now = engine_now(writes->engine);
    if (bytes == 0) {
        engine_sleep(writes->engine, worker, now);
        return;
    }
    uint32_t index = written->count++;
    RESERVE(written->writes, writes->write_capacity, written->count);
    RESERVE(writes->next, writes->next_capacity, written->count);
    written->writes[index] =
        (struct write){.bytes = bytes, .start = now, .task = task, .worker = worker};
    if (writer->first == BERTH_NONE) {
        writes->busy_writers++;
        writer->first = index;
        open_first(writes, worker);
    } else {
        cut_stretch(writes, worker);
        writes->next[writer->last] = index;
        writer->queued += (double)bytes;
    }
    writer->last = index;
    writer->awaited = true;
    resume(writes, worker);
}

void writes_go_on(struct writes *writes, uint32_t worker)
{
    end_stretch(writes, worker, writes->writers[worker].stretch);
    if (writes->writers[worker].closes)
        close_last(writes, worker);
    resume(writes, worker);
}

/* A writer that fails while it is still sending has not closed after all. */
static void take_back_close(struct writes *writes, uint32_t worker)
{
    double now = engine_now(writes->engine);
    uint32_t index = writes->closing[worker];
    if (index == BERTH_NONE || writes->written->writes[index].closed <= now)
        return;
    writes->written->writes[index].closed = now;
    writes->written->writes[index].durable = 0;
    writes->writers[worker].awaited = writes->writers[worker].first != BERTH_NONE;
}

/* A write that was not closed is no loss, since its task is run again. */
static void lose_buffer(struct writes *writes, uint32_t worker)
{
    struct writer *writer = &writes->writers[worker];
    struct write *last = &writes->written->writes[writer->last];
    cut_stretch(writes, worker);
    double unwritten = writer->left + writer->queued;
    if (writer->awaited) {
        last->closed = engine_now(writes->engine);
        unwritten -= (double)last->bytes;
    }
    writes->written->lost_bytes += fmax(0, unwritten);
    forget_all(writes, worker);
}

static void drop_failed_targets(struct writes *writes, uint32_t worker)
{
    struct writer *writer = &writes->writers[worker];
    uint32_t *disks = pipeline_of(writes, worker), live[MOST_WRITE_REPLICAS], count = 0;
    for (uint32_t at = 0; at < writer->length; at++)
        if (!writes->pipelines.down[writes->job->cluster.disk_node[disks[at]]])
            live[count++] = disks[at];
    if (count == writer->length)
        return;
    cut_stretch(writes, worker);
    memcpy(disks, live, count * sizeof *live);
    writer->length = count;
    if (count == 0)
        open_first(writes, worker);
    resume(writes, worker);
}

void writes_follow_nodes(struct writes *writes)
{
    const struct cluster *cluster = &writes->job->cluster;
    pipelines_forget(&writes->pipelines);
    for (uint32_t worker = 0; worker < cluster->worker_count; worker++) {
        bool is_down = writes->pipelines.down[cluster->worker_node[worker]];
        if (is_down)
            take_back_close(writes, worker);
        if (writes->writers[worker].first == BERTH_NONE)
            continue;
        if (is_down)
            lose_buffer(writes, worker);
        else
            drop_failed_targets(writes, worker);
    }
}

void writes_end_job(struct writes *writes)
{
    for (uint32_t worker = 0; worker < writes->job->workers.count; worker++)
        if (writes->writers[worker].first != BERTH_NONE) {
            cut_stretch(writes, worker);
            resume(writes, worker);
        }
    writes->job_ended = true;
}

bool writes_are_draining(const struct writes *writes)
{
    return writes->busy_writers > 0;
}
