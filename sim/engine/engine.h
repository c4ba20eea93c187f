/* The discrete-event engine: workers that read, write and wait on a cluster, in simulated time.
 *
 * It knows no task and no policy. Its driver starts something on a worker, takes the next event,
 * and decides what that worker does next, so a fixed plan, a dispatcher that answers requests and
 * tasks that arrive over time are all loops of this form:
 *
 *     engine_read(engine, worker, disk, bytes);
 *     for (struct event event; engine_next(engine, &event);)
 *         ...start the next step of event.id...
 */
#ifndef SIM_ENGINE_ENGINE_H
#define SIM_ENGINE_ENGINE_H

#include <stdbool.h>
#include <stdint.h>

#include "problem/cluster.h"

enum event_kind {
    EVENT_ALARM,   /* id is the alarm */
    EVENT_READ,    /* id is the worker whose read has ended */
    EVENT_WOKE,    /* id is the worker whose sleep has ended */
    EVENT_WRITTEN, /* id is the worker whose write has ended */
};

struct event {
    enum event_kind kind;
    uint32_t id;
    double time;
};

/* The cluster is borrowed, and must outlive the engine. Time starts at 0. There is room for writes
 * through at most so many disks. */
struct engine *engine_new(const struct cluster *cluster, uint32_t alarm_count,
                          uint32_t longest_pipeline);
void engine_free(struct engine *engine);

/* Let rates lag by this share of a capacity (sharing_lag), once exact ones have proved costly. */
void engine_allow_lag(struct engine *engine, double tolerance);
bool engine_lags(const struct engine *engine);

double engine_now(const struct engine *engine);

/* Start a read on an idle worker: the latency, then a flow from the disk to the worker's node. */
void engine_read(struct engine *engine, uint32_t worker, uint32_t disk, uint64_t bytes);

/* The same, at no more than `pace` bytes a second; and from the memory of the disk's node, if it is
 * there. Either needs a cluster that has paced reads. */
void engine_read_paced(struct engine *engine, uint32_t worker, uint32_t disk, uint64_t bytes,
                       double pace, bool is_in_memory);

/* Start a write for a worker that has none, beside whatever else it does: from flows_at, or from
 * now if that is past, one flow through every disk and link of the pipeline, which is borrowed. */
void engine_write(struct engine *engine, uint32_t worker, struct pipeline pipeline, double bytes,
                  double flows_at);

/* End a worker's write at once, with no event. Gives the bytes that it had yet to move. */
double engine_stop_write(struct engine *engine, uint32_t worker);

/* Keep an idle worker busy until a time that is not in the past: computing, or waiting. */
void engine_sleep(struct engine *engine, uint32_t worker, double until);

/* Make the worker idle at once. What it was doing gives no event. A write goes on. */
void engine_cancel(struct engine *engine, uint32_t worker);

/* From now on the disk has this share of its rate, which is above 0 and at most 1. */
void engine_slow_disk(struct engine *engine, uint32_t disk, double share);

/* Set or move one of the alarms, which belong to no worker: an arrival, say. An alarm at INFINITY
 * never rings. */
void engine_alarm(struct engine *engine, uint32_t alarm, double time);

/* Advance to the next event; false when nothing is pending. Events of one instant come as alarms
 * first, then workers, then writes, each by rising id, and rates are solved once for all of them.
 */
bool engine_next(struct engine *engine, struct event *event);

#endif
