/* The page cache of each node, which keeps the blocks that its disks served last. */
#ifndef SIM_RUN_PAGE_CACHES_H
#define SIM_RUN_PAGE_CACHES_H

#include <berth/cache.h>

#include "model/page_cache.h"

/* By node, with the warm replicas in them. NULL if the scenario has none. */
berth_cache *page_caches_new(const struct job *job);
void page_caches_free(berth_cache *caches, const struct job *job);

/* The node has served the whole block. A storage server keeps nothing. */
void page_caches_keep(berth_cache *caches, const struct job *job, uint32_t node, uint32_t block);

#endif
