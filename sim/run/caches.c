#include "run/caches.h"

#include <berth/cache.h>
#include <berth/source.h>

#include "base/memory.h"

struct node_cache {
    berth_cache cache;
    struct caches *caches;
};

enum supplier { OWN_NODE, PEER, STORAGE };

struct fetch {
    uint32_t block;
    enum supplier supplier;
};

struct caches {
    const struct job *job;
    const struct scheduler *scheduler;
    berth_directory directory;
    struct node_cache *of_node; /* by node */
    struct fetch *fetches;      /* by worker */
    berthi_link *readers; /* the workers; for each node a head of its peer reads; the stale head */
    uint32_t *holders;    /* scratch */
};

static uint32_t stale_head(const struct caches *caches)
{
    return caches->job->cluster.worker_count + caches->job->cluster.node_count;
}

static void announce(const struct caches *caches, uint32_t node, uint32_t block)
{
    if (caches->scheduler->recache)
        caches->scheduler->recache(caches->scheduler->state, node, block);
}

static void evicted(void *context, uint64_t block)
{
    const struct node_cache *own = context;
    struct caches *caches = own->caches;
    uint32_t node = (uint32_t)(own - caches->of_node);
    uint32_t head = caches->job->cluster.worker_count + node;
    berth_directory_remove(&caches->directory, node, (uint32_t)block);
    announce(caches, node, (uint32_t)block);
    for (uint32_t worker = caches->readers[head].next, next; worker != head; worker = next) {
        next = caches->readers[worker].next;
        if (caches->fetches[worker].block == block) {
            berthi_ring_remove(caches->readers, worker);
            berthi_ring_append(caches->readers, stale_head(caches), worker);
        }
    }
}

struct caches *caches_new(const struct job *job)
{
    const struct diffusion *diffusion = &job->scenario->diffusion;
    uint32_t nodes = job->cluster.node_count, workers = job->cluster.worker_count;
    struct caches *caches = NEW(struct caches, 1);
    *caches = (struct caches){
        job, .of_node = NEW(struct node_cache, nodes), .fetches = NEW(struct fetch, workers),
        .readers = NEW(berthi_link, (size_t)workers + nodes + 1), .holders = NEW(uint32_t, nodes)};
    berthi_ring_reset(caches->readers, 0, stale_head(caches) + 1);
    require(berth_directory_init(&caches->directory, job->work.layout->block_count, nodes,
                                 &(berth_directory_options){program_allocator}));
    for (uint32_t node = 0; node < nodes; node++) {
        struct node_cache *own = &caches->of_node[node];
        berth_cache_options options = {.bytes = diffusion->cache_bytes,
                                       .eviction = (berth_eviction)diffusion->eviction,
                                       .seed = berth_rng_derive(~job->work.source_seed, node),
                                       .evicted = evicted,
                                       .context = own,
                                       .allocator = program_allocator};
        own->caches = caches;
        require(berth_cache_init(&own->cache, &options));
    }
    return caches;
}

void caches_report_to(struct caches *caches, const struct scheduler *scheduler)
{
    caches->scheduler = scheduler;
}

void caches_free(struct caches *caches)
{
    if (!caches)
        return;
    for (uint32_t node = 0; node < caches->job->cluster.node_count; node++)
        berth_cache_free(&caches->of_node[node].cache);
    berth_directory_free(&caches->directory);
    free(caches->of_node);
    free(caches->fetches);
    free(caches->readers);
    free(caches->holders);
    free(caches);
}

const berth_directory *caches_directory(const struct caches *caches)
{
    return &caches->directory;
}

static uint32_t disk_for(const struct cluster *cluster, uint32_t node, uint32_t block)
{
    return cluster->first_disk[node] +
           (uint32_t)(berthi_mix(block) % cluster_node_disks(cluster, node));
}

static uint32_t nearest_peer(struct caches *caches, uint32_t node, uint32_t block, berth_rng *rng)
{
    const berth_layout *layout = caches->job->work.layout;
    uint32_t start[] = {
        0, berth_directory_holders(&caches->directory, block, caches->holders, layout->node_count)};
    berth_layout copies = {1, layout->node_count, start, caches->holders, NULL, layout->node_rack};
    return start[1] > 0 ? caches->holders[berth_nearest_replica(&copies, 0, node, rng)]
                        : BERTH_NONE;
}

uint32_t caches_source(struct caches *caches, uint32_t worker, uint32_t block, uint32_t stored,
                       berth_rng *rng)
{
    const struct cluster *cluster = &caches->job->cluster;
    uint32_t node = cluster->worker_node[worker];
    struct fetch *fetch = &caches->fetches[worker];
    berthi_ring_remove(caches->readers, worker);
    *fetch = (struct fetch){block, OWN_NODE};
    if (stored != BERTH_NONE && cluster->disk_node[stored] == node)
        return stored;
    if (berth_cache_touch(&caches->of_node[node].cache, block))
        return disk_for(cluster, node, block);
    uint32_t peer = nearest_peer(caches, node, block, rng);
    fetch->supplier = peer == BERTH_NONE ? STORAGE : PEER;
    if (peer == BERTH_NONE)
        return stored;
    berthi_ring_append(caches->readers, cluster->worker_count + peer, worker);
    return disk_for(cluster, peer, block);
}

bool caches_end_read(struct caches *caches, uint32_t worker)
{
    const struct job *job = caches->job;
    struct fetch fetch = caches->fetches[worker];
    uint32_t node = job->cluster.worker_node[worker];
    berthi_ring_remove(caches->readers, worker);
    if (fetch.supplier != OWN_NODE &&
        berth_cache_admit(&caches->of_node[node].cache, fetch.block,
                          berth_block_bytes(job->work.layout, fetch.block)) == BERTH_OK) {
        require(berth_directory_add(&caches->directory, node, fetch.block));
        announce(caches, node, fetch.block);
    }
    return fetch.supplier == PEER;
}

uint32_t caches_next_stale(struct caches *caches)
{
    uint32_t worker = caches->readers[stale_head(caches)].next;
    if (worker == stale_head(caches))
        return BERTH_NONE;
    berthi_ring_remove(caches->readers, worker);
    return worker;
}

void caches_lose(struct caches *caches, uint32_t node)
{
    berth_cache_clear(&caches->of_node[node].cache);
}
