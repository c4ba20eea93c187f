/* The steps of a worker: it asks, reads, computes and writes. workers.c takes them as events come.
 */
#ifndef SIM_RUN_WORKER_H
#define SIM_RUN_WORKER_H

#include "engine/engine.h"
#include "run/batches.h"
#include "run/caches.h"
#include "run/idle.h"
#include "run/provisioning.h"
#include "run/trace.h"
#include "run/writes.h"

struct worker {
    uint32_t task; /* BERTH_NONE when idle */
    uint32_t input, disk;
    double began;    /* the present read */
    double retry_at; /* when idle */
    bool reading, writing, lost;
    uint32_t last_read; /* in the trace */
    berth_rng sources;
};

struct floor {
    const struct job *job;
    const struct policy *policy;
    struct trace *trace;
    size_t span_capacity;
    struct engine *engine;
    struct batches *batches;
    struct writes *writes;  /* NULL when the tasks write nothing */
    struct caches *caches;  /* NULL without any */
    struct node_pool *pool; /* NULL without provisioning */
    double provision_at;
    struct worker *workers;
    struct idle idle;
    bool *down;         /* by node */
    uint32_t *arrivals; /* the tasks by arrival; NULL when that is their own order */
    bool *interrupted;  /* by task: whether a failure has taken it from a worker */
    uint64_t bytes_done;
    uint32_t arrived, happened, running, ended;
};

/* Add to the trace's series, if it keeps one. */
void floor_note(const struct floor *floor, enum series_kind kind, double amount);

void floor_ask(struct floor *floor, uint32_t index);
void floor_let_idle_ask(struct floor *floor);
void floor_end_read(struct floor *floor, uint32_t index);

/* The worker has computed, or its write is closed. */
void floor_go_on(struct floor *floor, uint32_t index);

/* After nodes have failed and joined. A read whose source is gone starts again elsewhere, and its
 * time goes on counting. */
void floor_take_stock(struct floor *floor);

#endif
