/* What the nodes' page caches hold when a run starts, and what they may come to hold. */
#ifndef SIM_MODEL_PAGE_CACHE_H
#define SIM_MODEL_PAGE_CACHE_H

#include "model/job.h"

static inline bool page_cache_fits(const struct job *job, uint32_t block)
{
    uint64_t room = job->scenario->page_cache.bytes;
    return room > 0 && berth_block_bytes(job->work.layout, block) <= room;
}

/* By replica: whether it is in its node's page cache at the start. The caller frees them. */
bool *warm_replicas(const struct job *job);

#endif
