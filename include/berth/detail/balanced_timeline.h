/* Internal: a timeline of reads, on which balanced.h rehearses a plan.
 *
 * Each disk and link is a queue that serves its streams equally. A read joins every queue on its
 * way, and ends when all have served it. While only disks limit reads this is max-min sharing; with
 * links it is an estimate that gets each link's total right.
 */
#ifndef BERTH_DETAIL_BALANCED_TIMELINE_H
#define BERTH_DETAIL_BALANCED_TIMELINE_H

#include "balanced_agenda.h"
#include "balanced_site.h"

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

typedef struct berthi_timeline {
    const berthi_site *site;
    berthi_stream_queue *queue; /* by resource */
    berthi_stream *stream;      /* by worker */
    berthi_stream_part *part;   /* BERTHI_STREAM_PARTS a worker */
    berthi_agenda events; /* resources and then workers, so that a tie frees the disks first */
    double now;
    bool inexact; /* whether a link has limited a read */
} berthi_timeline;

static inline berthi_timeline berthi_timeline_make(berthi_scratch *scratch, const berthi_site *site)
{
    berthi_timeline timeline;
    timeline.site = site;
    timeline.queue = BERTHI_TAKE(scratch, berthi_stream_queue, site->resource_count);
    timeline.stream = BERTHI_TAKE(scratch, berthi_stream, site->worker_count);
    timeline.part =
        BERTHI_TAKE(scratch, berthi_stream_part, (size_t)site->worker_count * BERTHI_STREAM_PARTS);
    timeline.events = berthi_agenda_make(scratch, site->resource_count + site->worker_count);
    timeline.now = 0;
    timeline.inexact = false;
    return timeline;
}

static inline void berthi_timeline_wake(berthi_timeline *timeline, uint32_t worker, double time)
{
    berthi_agenda_set(&timeline->events, timeline->site->resource_count + worker, time);
}

static inline void berthi_timeline_retire(berthi_timeline *timeline, uint32_t worker)
{
    berthi_agenda_cancel(&timeline->events, timeline->site->resource_count + worker);
}

/* Afterwards every worker is retired. `whole` says that all will be woken together. */
static inline void berthi_timeline_reset(berthi_timeline *timeline, bool whole)
{
    const berthi_site *site = timeline->site;
    berthi_agenda_clear(&timeline->events, whole && site->worker_count > 256);
    memset(timeline->queue, 0, site->resource_count * sizeof *timeline->queue);
    for (uint32_t resource = 0; resource < site->resource_count; resource++)
        timeline->queue[resource].root = BERTH_NONE;
    for (uint32_t worker = 0; worker < site->worker_count; worker++)
        timeline->stream[worker].phase = BERTHI_BETWEEN;
    timeline->now = 0;
    timeline->inexact = false;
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
static inline berthi_stream_queue *berthi_timeline_touch(berthi_timeline *timeline,
                                                         uint32_t resource)
{
    berthi_stream_queue *queue = &timeline->queue[resource];
    if (queue->serving > 0)
        queue->clock += (timeline->now - queue->updated) / queue->pace;
    else
        queue->clock = 0;
    queue->updated = timeline->now;
    return queue;
}

/* After they have changed, find its pace and its next event. */
static inline void berthi_timeline_reckon(berthi_timeline *timeline, uint32_t resource)
{
    const berthi_site *site = timeline->site;
    berthi_stream_queue *queue = &timeline->queue[resource];
    if (queue->serving == 0) {
        berthi_agenda_cancel(&timeline->events, resource);
        return;
    }
    queue->pace = site->pace[resource] * queue->serving;
    if (resource < site->disk_count && queue->open > 1)
        queue->pace /= site->shared[resource];
    if (queue->local == 0)
        queue->pace = berthi_greater(queue->pace, site->stream_pace);
    double bytes = berthi_greater(timeline->part[queue->root].due - queue->clock, 0);
    berthi_agenda_set(&timeline->events, resource, timeline->now + bytes * queue->pace);
}

static inline void berthi_timeline_flow(berthi_timeline *timeline, uint32_t worker)
{
    berthi_stream *stream = &timeline->stream[worker];
    stream->phase = BERTHI_FLOWING;
    stream->unserved = stream->parts;
    stream->soonest =
        timeline->now + (stream->local ? 0 : stream->bytes * timeline->site->stream_pace);
    berthi_timeline_retire(timeline, worker);
    for (uint32_t i = 0; i < stream->parts; i++) {
        berthi_stream_queue *queue = berthi_timeline_touch(timeline, stream->queue[i]);
        uint32_t id = worker * BERTHI_STREAM_PARTS + i;
        berthi_stream_part part = {queue->clock + stream->bytes, BERTH_NONE, BERTH_NONE};
        timeline->part[id] = part;
        queue->root = berthi_parts_merge(timeline->part, queue->root, id);
        queue->open++;
        queue->serving++;
        queue->local += stream->local;
        berthi_timeline_reckon(timeline, stream->queue[i]);
    }
}

/* What a read would do if it were issued at some time from now on. */
typedef struct berthi_forecast {
    double seconds; /* that it takes, without latency */
    double disk;    /* that it adds to its disk's work */
    double harm;    /* by which it delays other reads, in all */
} berthi_forecast;

static inline berthi_forecast berthi_timeline_forecast(const berthi_timeline *timeline,
                                                       uint32_t node, uint32_t disk, double bytes,
                                                       double time)
{
    const berthi_site *site = timeline->site;
    const berthi_stream_queue *queue = &timeline->queue[disk];
    double alone = bytes * site->pace[disk], least = alone, crowded = 0;
    if (site->disk_node[disk] != node) {
        uint32_t link[BERTHI_ROUTE_LINKS], links = berthi_site_route(site, disk, node, link);
        least = bytes * berthi_site_remote_pace(site, disk, link, links);
        for (uint32_t i = 0; i < links; i++)
            crowded = berthi_greater(crowded, bytes * site->pace[link[i]] *
                                                  (timeline->queue[link[i]].claims + 1));
    }
    berthi_forecast forecast = {least, least, 0};
    double ahead = queue->claims ? queue->clear_at - time - site->latency : 0;
    if (ahead > 0) {
        double overlap = berthi_lesser(ahead, alone * queue->claims);
        double loss = (berthi_lesser(ahead, alone) + overlap) * (1 / site->shared[disk] - 1);
        forecast.seconds = berthi_greater(least, alone + overlap + loss);
        forecast.disk = berthi_greater(least, alone + loss);
        forecast.harm = berthi_greater(overlap + loss, 0);
    }
    forecast.harm += berthi_greater(crowded - forecast.seconds, 0);
    forecast.seconds = berthi_greater(forecast.seconds, crowded);
    return forecast;
}

static inline void berthi_timeline_read(berthi_timeline *timeline, uint32_t worker, uint32_t disk,
                                        double bytes)
{
    const berthi_site *site = timeline->site;
    uint32_t node = berthi_site_home(site, worker);
    berthi_stream_queue *queue = &timeline->queue[disk];
    double start = timeline->now + site->latency;
    double adds = berthi_timeline_forecast(timeline, node, disk, bytes, timeline->now).disk;
    queue->clear_at = (queue->claims ? berthi_greater(queue->clear_at, start) : start) + adds;
    berthi_stream *stream = &timeline->stream[worker];
    stream->bytes = bytes;
    stream->local = site->disk_node[disk] == node;
    stream->queue[0] = disk;
    stream->parts = stream->local ? 1 : 1 + berthi_site_route(site, disk, node, stream->queue + 1);
    stream->phase = BERTHI_ISSUED;
    for (uint32_t i = 0; i < stream->parts; i++)
        timeline->queue[stream->queue[i]].claims++;
    if (site->latency > 0)
        berthi_timeline_wake(timeline, worker, start);
    else
        berthi_timeline_flow(timeline, worker);
}

static inline void berthi_timeline_close(berthi_timeline *timeline, uint32_t worker)
{
    berthi_stream *stream = &timeline->stream[worker];
    stream->phase = BERTHI_BETWEEN;
    for (uint32_t i = 0; i < stream->parts; i++) {
        timeline->queue[stream->queue[i]].claims--;
        timeline->queue[stream->queue[i]].open--;
    }
    if (timeline->queue[stream->queue[0]].open == 1) {
        berthi_timeline_touch(timeline, stream->queue[0]);
        berthi_timeline_reckon(timeline, stream->queue[0]);
    }
}

/* A queue has served its first stream. */
static inline void berthi_timeline_serve(berthi_timeline *timeline, uint32_t resource)
{
    berthi_stream_queue *queue = berthi_timeline_touch(timeline, resource);
    const berthi_stream_part *part = &timeline->part[queue->root];
    uint32_t worker = queue->root / BERTHI_STREAM_PARTS;
    berthi_stream *stream = &timeline->stream[worker];
    queue->clock = part->due;
    queue->root = berthi_parts_merge(timeline->part, part->left, part->right);
    queue->serving--;
    queue->local -= stream->local;
    berthi_timeline_reckon(timeline, resource);
    if (--stream->unserved > 0)
        return;
    timeline->inexact |= resource >= timeline->site->disk_count;
    if (stream->soonest <= timeline->now)
        berthi_timeline_close(timeline, worker);
    berthi_timeline_wake(timeline, worker, berthi_greater(stream->soonest, timeline->now));
}

/* Advance to the next worker that has ended a read or woken; BERTH_NONE when all have retired. The
 * caller then has it read, wake later or retire. */
static inline uint32_t berthi_timeline_next(berthi_timeline *timeline)
{
    for (const berthi_heap_entry *event;
         (event = berthi_agenda_first(&timeline->events)) != NULL;) {
        uint32_t id = event->id, worker = id - timeline->site->resource_count;
        timeline->now = event->key;
        if (id < timeline->site->resource_count) {
            berthi_timeline_serve(timeline, id);
        } else if (timeline->stream[worker].phase == BERTHI_ISSUED) {
            berthi_timeline_flow(timeline, worker);
        } else {
            if (timeline->stream[worker].phase == BERTHI_FLOWING)
                berthi_timeline_close(timeline, worker);
            return worker;
        }
    }
    return BERTH_NONE;
}

#endif
