#include "model/page_cache.h"

#include "base/memory.h"

bool *warm_replicas(const struct job *job)
{
    const struct page_cache *cache = &job->scenario->page_cache;
    const berth_layout *layout = job->work.layout;
    bool *is_warm = NEW(bool, berth_replica_count(layout));
    if (cache->warm_share == 0)
        return is_warm;
    uint32_t *blocks = NEW(uint32_t, layout->block_count);
    uint64_t *used = NEW(uint64_t, layout->node_count);
    berth_rng rng = berth_rng_seed(stream_seed(job->scenario, job->run, STREAM_PAGE_CACHE));
    for (uint32_t block = 0; block < layout->block_count; block++)
        blocks[block] = block;
    berth_rng_shuffle(&rng, blocks, layout->block_count);
    for (const uint32_t *block = blocks; block < blocks + layout->block_count; block++) {
        uint64_t bytes = berth_block_bytes(layout, *block);
        for (uint32_t r = layout->replica_start[*block]; r < layout->replica_start[*block + 1];
             r++) {
            uint32_t node = layout->replica_node[r];
            is_warm[r] = berth_rng_unit(&rng) < cache->warm_share &&
                         bytes <= cache->bytes - used[node] && !dataset_is_store(job->data, node);
            used[node] += is_warm[r] ? bytes : 0;
        }
    }
    free(blocks);
    free(used);
    return is_warm;
}
