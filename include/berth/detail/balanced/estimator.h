/* Internal: estimates when reads end, so that balanced.h can time a plan.
 *
 * Each disk and link is a queue that serves its streams equally. A read joins every queue on its
 * way, and ends when all have served it. While only disks limit reads this is max-min sharing; with
 * links it is an estimate that gets each link's total right.
 */
#ifndef BERTH_DETAIL_BALANCED_ESTIMATOR_H
#define BERTH_DETAIL_BALANCED_ESTIMATOR_H

#include "cluster.h"
#include "event_queue.h"

enum { BERTHI_STREAM_PARTS = 1 + BERTHI_ROUTE_LINKS };

/* A read's place in one queue: a node of that queue's skew heap. */
typedef struct berthi_stream_part {
    double due; /* on the queue's clock */
    uint32_t left, right;
} berthi_stream_part;

typedef struct berthi_stream_queue {
    double clock; /* bytes that one stream would have been served, up to `updated` */
    double updated, pace;
    double clear_at; /* of a disk: about when it will have served all its claims */
    uint32_t root;
    uint32_t claims;         /* reads that have been issued and have not ended */
    uint32_t open;           /* of those, the ones past their latency */
    uint32_t serving, local; /* of those, the ones that it has yet to serve; and the local ones */
} berthi_stream_queue;

typedef enum berthi_stream_phase {
    BERTHI_BETWEEN,
    BERTHI_ISSUED,
    BERTHI_FLOWING
} berthi_stream_phase;

/* A worker's present read. */
typedef struct berthi_stream {
    double bytes, soonest;
    uint32_t queue[BERTHI_STREAM_PARTS]; /* the disk, then the links */
    uint32_t parts, unserved;
    berthi_stream_phase phase;
    bool local;
} berthi_stream;

typedef struct berthi_estimator {
    const berthi_cluster *cluster;
    berthi_stream_queue *queue; /* by resource */
    berthi_stream *stream;      /* by worker */
    berthi_stream_part *part;   /* BERTHI_STREAM_PARTS a worker */
    berthi_event_queue events; /* resources and then workers, so that a tie frees the disks first */
    double now;
    bool inexact; /* whether a link has limited a read */
} berthi_estimator;

static inline berthi_estimator berthi_estimator_make(berthi_scratch *scratch,
                                                     const berthi_cluster *cluster)
{
    berthi_estimator estimator;
    estimator.cluster = cluster;
    estimator.queue = BERTHI_TAKE(scratch, berthi_stream_queue, cluster->resource_count);
    estimator.stream = BERTHI_TAKE(scratch, berthi_stream, cluster->worker_count);
    estimator.part = BERTHI_TAKE(scratch, berthi_stream_part,
                                 (size_t)cluster->worker_count * BERTHI_STREAM_PARTS);
    estimator.events =
        berthi_event_queue_make(scratch, cluster->resource_count + cluster->worker_count);
    estimator.now = 0;
    estimator.inexact = false;
    return estimator;
}

static inline void berthi_estimator_wake(berthi_estimator *estimator, uint32_t worker, double time)
{
    berthi_event_queue_set(&estimator->events, estimator->cluster->resource_count + worker, time);
}

static inline void berthi_estimator_retire(berthi_estimator *estimator, uint32_t worker)
{
    berthi_event_queue_cancel(&estimator->events, estimator->cluster->resource_count + worker);
}

/* Afterwards every worker is retired. `whole` says that all will be woken together. */
static inline void berthi_estimator_reset(berthi_estimator *estimator, bool whole)
{
    const berthi_cluster *cluster = estimator->cluster;
    berthi_event_queue_clear(&estimator->events, whole && cluster->worker_count > 256);
    memset(estimator->queue, 0, cluster->resource_count * sizeof *estimator->queue);
    for (uint32_t resource = 0; resource < cluster->resource_count; resource++)
        estimator->queue[resource].root = BERTH_NONE;
    for (uint32_t worker = 0; worker < cluster->worker_count; worker++)
        estimator->stream[worker].phase = BERTHI_BETWEEN;
    estimator->now = 0;
    estimator->inexact = false;
}

static inline uint32_t berthi_parts_merge(berthi_stream_part *part, uint32_t one, uint32_t other)
{
    uint32_t root, *hole = &root;
    while (one != BERTH_NONE && other != BERTH_NONE) {
        uint32_t least = part[other].due < part[one].due ? other : one;
        other = least == one ? other : one;
        one = part[least].right;
        part[least].right = part[least].left;
        *hole = least;
        hole = &part[least].left;
    }
    *hole = one != BERTH_NONE ? one : other;
    return root;
}

/* Bring a queue's clock up to now, before its streams change. */
static inline berthi_stream_queue *berthi_estimator_touch(berthi_estimator *estimator,
                                                          uint32_t resource)
{
    berthi_stream_queue *queue = &estimator->queue[resource];
    if (queue->serving > 0)
        queue->clock += (estimator->now - queue->updated) / queue->pace;
    else
        queue->clock = 0;
    queue->updated = estimator->now;
    return queue;
}

/* After they have changed, find its pace and its next event. */
static inline void berthi_estimator_reckon(berthi_estimator *estimator, uint32_t resource)
{
    const berthi_cluster *cluster = estimator->cluster;
    berthi_stream_queue *queue = &estimator->queue[resource];
    if (queue->serving == 0) {
        berthi_event_queue_cancel(&estimator->events, resource);
        return;
    }
    queue->pace = cluster->pace[resource] * queue->serving;
    if (resource < cluster->disk_count && queue->open > 1)
        queue->pace /= cluster->shared[resource];
    if (queue->local == 0)
        queue->pace = berthi_greater(queue->pace, cluster->stream_pace);
    double bytes = berthi_greater(estimator->part[queue->root].due - queue->clock, 0);
    berthi_event_queue_set(&estimator->events, resource, estimator->now + bytes * queue->pace);
}

static inline void berthi_estimator_flow(berthi_estimator *estimator, uint32_t worker)
{
    berthi_stream *stream = &estimator->stream[worker];
    stream->phase = BERTHI_FLOWING;
    stream->unserved = stream->parts;
    stream->soonest =
        estimator->now + (stream->local ? 0 : stream->bytes * estimator->cluster->stream_pace);
    berthi_estimator_retire(estimator, worker);
    for (uint32_t i = 0; i < stream->parts; i++) {
        berthi_stream_queue *queue = berthi_estimator_touch(estimator, stream->queue[i]);
        uint32_t id = worker * BERTHI_STREAM_PARTS + i;
        berthi_stream_part part = {queue->clock + stream->bytes, BERTH_NONE, BERTH_NONE};
        estimator->part[id] = part;
        queue->root = berthi_parts_merge(estimator->part, queue->root, id);
        queue->open++;
        queue->serving++;
        queue->local += stream->local;
        berthi_estimator_reckon(estimator, stream->queue[i]);
    }
}

/* What a read would do if it were issued at some time from now on. */
typedef struct berthi_forecast {
    double seconds; /* that it takes, without latency */
    double disk;    /* that it adds to its disk's work */
    double harm;    /* by which it delays other reads, in all */
} berthi_forecast;

static inline berthi_forecast berthi_estimator_forecast(const berthi_estimator *estimator,
                                                        uint32_t node, uint32_t disk, double bytes,
                                                        double time)
{
    const berthi_cluster *cluster = estimator->cluster;
    const berthi_stream_queue *queue = &estimator->queue[disk];
    double alone = bytes * cluster->pace[disk], least = alone, crowded = 0;
    if (cluster->disk_node[disk] != node) {
        uint32_t link[BERTHI_ROUTE_LINKS], links = berthi_cluster_route(cluster, disk, node, link);
        least = bytes * berthi_cluster_remote_pace(cluster, disk, link, links);
        for (uint32_t i = 0; i < links; i++)
            crowded = berthi_greater(crowded, bytes * cluster->pace[link[i]] *
                                                  (estimator->queue[link[i]].claims + 1));
    }
    berthi_forecast forecast = {least, least, 0};
    double ahead = queue->claims ? queue->clear_at - time - cluster->latency : 0;
    if (ahead > 0) {
        double overlap = berthi_lesser(ahead, alone * queue->claims);
        double loss = (berthi_lesser(ahead, alone) + overlap) * (1 / cluster->shared[disk] - 1);
        forecast.seconds = berthi_greater(least, alone + overlap + loss);
        forecast.disk = berthi_greater(least, alone + loss);
        forecast.harm = berthi_greater(overlap + loss, 0);
    }
    forecast.harm += berthi_greater(crowded - forecast.seconds, 0);
    forecast.seconds = berthi_greater(forecast.seconds, crowded);
    return forecast;
}

static inline void berthi_estimator_read(berthi_estimator *estimator, uint32_t worker,
                                         uint32_t disk, double bytes)
{
    const berthi_cluster *cluster = estimator->cluster;
    uint32_t node = berthi_cluster_home(cluster, worker);
    berthi_stream_queue *queue = &estimator->queue[disk];
    double start = estimator->now + cluster->latency;
    double adds = berthi_estimator_forecast(estimator, node, disk, bytes, estimator->now).disk;
    queue->clear_at = (queue->claims ? berthi_greater(queue->clear_at, start) : start) + adds;
    berthi_stream *stream = &estimator->stream[worker];
    stream->bytes = bytes;
    stream->local = cluster->disk_node[disk] == node;
    stream->queue[0] = disk;
    stream->parts =
        stream->local ? 1 : 1 + berthi_cluster_route(cluster, disk, node, stream->queue + 1);
    stream->phase = BERTHI_ISSUED;
    for (uint32_t i = 0; i < stream->parts; i++)
        estimator->queue[stream->queue[i]].claims++;
    if (cluster->latency > 0)
        berthi_estimator_wake(estimator, worker, start);
    else
        berthi_estimator_flow(estimator, worker);
}

static inline void berthi_estimator_close(berthi_estimator *estimator, uint32_t worker)
{
    berthi_stream *stream = &estimator->stream[worker];
    stream->phase = BERTHI_BETWEEN;
    for (uint32_t i = 0; i < stream->parts; i++) {
        estimator->queue[stream->queue[i]].claims--;
        estimator->queue[stream->queue[i]].open--;
    }
    if (estimator->queue[stream->queue[0]].open == 1) {
        berthi_estimator_touch(estimator, stream->queue[0]);
        berthi_estimator_reckon(estimator, stream->queue[0]);
    }
}

/* A queue has served its first stream. */
static inline void berthi_estimator_serve(berthi_estimator *estimator, uint32_t resource)
{
    berthi_stream_queue *queue = berthi_estimator_touch(estimator, resource);
    const berthi_stream_part *part = &estimator->part[queue->root];
    uint32_t worker = queue->root / BERTHI_STREAM_PARTS;
    berthi_stream *stream = &estimator->stream[worker];
    queue->clock = part->due;
    queue->root = berthi_parts_merge(estimator->part, part->left, part->right);
    queue->serving--;
    queue->local -= stream->local;
    berthi_estimator_reckon(estimator, resource);
    if (--stream->unserved > 0)
        return;
    estimator->inexact |= resource >= estimator->cluster->disk_count;
    if (stream->soonest <= estimator->now)
        berthi_estimator_close(estimator, worker);
    berthi_estimator_wake(estimator, worker, berthi_greater(stream->soonest, estimator->now));
}

/* Advance to the next worker that has ended a read or woken; BERTH_NONE when all have retired. The
 * caller then has it read, wake later or retire. */
static inline uint32_t berthi_estimator_next(berthi_estimator *estimator)
{
    for (const berthi_heap_entry *event;
         (event = berthi_event_queue_first(&estimator->events)) != NULL;) {
        uint32_t id = event->id, worker = id - estimator->cluster->resource_count;
        estimator->now = event->key;
        if (id < estimator->cluster->resource_count) {
            berthi_estimator_serve(estimator, id);
        } else if (estimator->stream[worker].phase == BERTHI_ISSUED) {
            berthi_estimator_flow(estimator, worker);
        } else {
            if (estimator->stream[worker].phase == BERTHI_FLOWING)
                berthi_estimator_close(estimator, worker);
            return worker;
        }
    }
    return BERTH_NONE;
}

#endif
