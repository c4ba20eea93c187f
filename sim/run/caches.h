/* A cache on each node, the directory of them all, and the choice of where to read from. */
#ifndef SIM_RUN_CACHES_H
#define SIM_RUN_CACHES_H

#include "model/job.h"
#include "policy/scheduler.h"

struct caches *caches_new(const struct job *job);
void caches_free(struct caches *caches);

/* Before each run: who is told of each change in the directory. It need not be open yet. */
void caches_report_to(struct caches *caches, const struct scheduler *scheduler);

const berth_directory *caches_directory(const struct caches *caches);

/* A worker begins a read. Gives the disk of its own node's cache, else that of the nearest peer's,
 * and else `stored`, which may be BERTH_NONE. A replica on its own node beats all of them. */
uint32_t caches_source(struct caches *caches, uint32_t worker, uint32_t block, uint32_t stored,
                       berth_rng *rng);

/* The worker's read has ended, and its node keeps the block. True if it came from a peer. */
bool caches_end_read(struct caches *caches, uint32_t worker);

/* A worker whose peer has evicted the block of its last read, or BERTH_NONE. Each comes once. */
uint32_t caches_next_stale(struct caches *caches);

/* The node has gone, and its cache with it. */
void caches_lose(struct caches *caches, uint32_t node);

#endif
