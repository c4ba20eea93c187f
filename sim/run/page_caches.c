#include "run/page_caches.h"

#include "base/memory.h"

void page_caches_keep(berth_cache *caches, const struct job *job, uint32_t node, uint32_t block)
{
    if (page_cache_fits(job, block) && !dataset_is_store(job->data, node) &&
        !berth_cache_touch(&caches[node], block))
        require(
            berth_cache_admit(&caches[node], block, berth_block_bytes(job->work.layout, block)));
}

berth_cache *page_caches_new(const struct job *job)
{
    const berth_layout *layout = job->work.layout;
    berth_cache_options options = {.bytes = job->scenario->page_cache.bytes,
                                   .eviction = BERTH_EVICT_LRU,
                                   .allocator = program_allocator};
    if (options.bytes == 0)
        return NULL;
    berth_cache *caches = NEW(berth_cache, job->cluster.node_count);
    for (uint32_t node = 0; node < job->cluster.node_count; node++)
        require(berth_cache_init(&caches[node], &options));
    bool *is_warm = warm_replicas(job);
    for (uint32_t block = 0; block < layout->block_count; block++)
        for (uint32_t r = layout->replica_start[block]; r < layout->replica_start[block + 1]; r++)
            if (is_warm[r])
                page_caches_keep(caches, job, layout->replica_node[r], block);
    free(is_warm);
    return caches;
}

void page_caches_free(berth_cache *caches, const struct job *job)
{
    for (uint32_t node = 0; caches && node < job->cluster.node_count; node++)
        berth_cache_free(&caches[node]);
    free(caches);
}
