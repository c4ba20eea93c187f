/* A cache on each node, the index of them all, and the choice of where to read from. */
#ifndef SIM_RUN_CACHES_H
#define SIM_RUN_CACHES_H

#include "engine/engine.h"
#include "model/job.h"
#include "policy/scheduler.h"

struct caches *caches_new(const struct job *job);
void caches_free(struct caches *caches);

/* Before each run, when the index catches up with the last. The scheduler is told of each change in
 * the index, and need not be open yet. The alarm rings when the index is due to hear of one. */
void caches_begin_run(struct caches *caches, const struct scheduler *scheduler,
                      struct engine *engine, uint32_t alarm);

const berth_directory *caches_directory(const struct caches *caches);

/* After the alarm. */
void caches_update_index(struct caches *caches);

enum supplier { NO_SUPPLIER, OWN_NODE, PEER, STORAGE, COMING_COPY };

struct supply {
    enum supplier supplier; /* COMING_COPY: wait, until caches_next_restart names the worker */
    uint32_t disk;
    bool was_misled; /* the index named a peer that no longer has the block */
};

/* A worker begins a read: from its own node's cache, else from a peer's, and else from `stored`,
 * which may be BERTH_NONE. A replica on its own node beats all of them. */
struct supply caches_source(struct caches *caches, uint32_t worker, uint32_t block, uint32_t stored,
                            berth_rng *rng);

/* The worker's read has ended, and its node keeps the block. True if it came from a peer. */
bool caches_end_read(struct caches *caches, uint32_t worker);

/* The worker gives up its read, or its wait, if it has one. */
void caches_cancel_read(struct caches *caches, uint32_t worker);

/* A worker that is to begin its read again, since its peer has evicted the block or the copy that
 * it waited for has come; or BERTH_NONE. Call caches_source for each before asking for the next. */
uint32_t caches_next_restart(struct caches *caches, bool *was_evicted);

/* The node has gone, and its cache with it. */
void caches_lose(struct caches *caches, uint32_t node);

#endif
