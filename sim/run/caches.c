#include "run/caches.h"

#include <string.h>

#include <berth/cache.h>
#include <berth/source.h>

#include "base/memory.h"

struct node_cache {
    berth_cache cache;
    struct caches *caches;
    uint32_t reader_count; /* on other nodes */
};

struct fetch {
    uint32_t block, source;
    enum supplier supplier;
};

/* That a node's cache has gained or lost a block, on its way to the index. */
struct news {
    double due;
    uint32_t node, block;
    bool is_kept;
};

struct caches {
    const struct job *job;
    const struct scheduler *scheduler;
    struct engine *engine;
    uint32_t alarm;
    berth_directory directory;
    struct node_cache *of_node; /* by node */
    struct fetch *fetches;      /* by worker */
    uint32_t *holders;          /* scratch */

    /* The workers, and then the heads of the rings that they are in: for each node those that read
     * from it, those whose block it has evicted, and by load, for each block, those that wait. */
    berthi_link *rings;
    uint32_t *coming;  /* by load, for each block: the reads that will make a copy; or NULL */
    uint32_t *stirred; /* the blocks for which a waiting worker may now have a source */
    size_t stirred_count, stirred_capacity;
    uint32_t retrying; /* the waiting worker that was last told to begin again */

    struct news *news;
    size_t news_heard, news_count, news_capacity;
};

static uint32_t reader_head(const struct caches *caches, uint32_t node)
{
    return caches->job->cluster.worker_count + node;
}

static uint32_t evicted_head(const struct caches *caches)
{
    return reader_head(caches, caches->job->cluster.node_count);
}

static uint32_t waiter_head(const struct caches *caches, uint32_t block)
{
    return evicted_head(caches) + 1 + block;
}

static void stir(struct caches *caches, uint32_t block)
{
    if (!caches->coming || berthi_ring_is_alone(caches->rings, waiter_head(caches, block)))
        return;
    RESERVE(caches->stirred, caches->stirred_capacity, caches->stirred_count + 1);
    caches->stirred[caches->stirred_count++] = block;
}

static void hear(struct caches *caches, struct news news)
{
    if (news.is_kept)
        require(berth_directory_add(&caches->directory, news.node, news.block));
    else
        berth_directory_remove(&caches->directory, news.node, news.block);
    if (caches->scheduler->recache)
        caches->scheduler->recache(caches->scheduler->state, news.node, news.block);
    stir(caches, news.block);
}

static void tell_index(struct caches *caches, uint32_t node, uint32_t block, bool is_kept)
{
    double delay = caches->job->scenario->diffusion.index_delay;
    struct news news = {engine_now(caches->engine) + delay, node, block, is_kept};
    if (delay == 0) {
        hear(caches, news);
        return;
    }
    if (caches->news_heard == caches->news_count)
        engine_alarm(caches->engine, caches->alarm, news.due);
    RESERVE(caches->news, caches->news_capacity, caches->news_count + 1);
    caches->news[caches->news_count++] = news;
}

void caches_update_index(struct caches *caches)
{
    double now = engine_now(caches->engine);
    while (caches->news_heard < caches->news_count && caches->news[caches->news_heard].due <= now)
        hear(caches, caches->news[caches->news_heard++]);
    size_t left = caches->news_count - caches->news_heard;
    if (left > 0)
        engine_alarm(caches->engine, caches->alarm, caches->news[caches->news_heard].due);
    if (left > caches->news_heard)
        return;
    memmove(caches->news, caches->news + caches->news_heard, left * sizeof *caches->news);
    caches->news_count = left;
    caches->news_heard = 0;
}

static void evicted(void *context, uint64_t block)
{
    const struct node_cache *own = context;
    struct caches *caches = own->caches;
    uint32_t node = (uint32_t)(own - caches->of_node), head = reader_head(caches, node);
    tell_index(caches, node, (uint32_t)block, false);
    for (uint32_t worker = caches->rings[head].next, next; worker != head; worker = next) {
        next = caches->rings[worker].next;
        if (caches->fetches[worker].block == block) {
            berthi_ring_remove(caches->rings, worker);
            berthi_ring_append(caches->rings, evicted_head(caches), worker);
        }
    }
}

struct caches *caches_new(const struct job *job)
{
    const struct diffusion *diffusion = &job->scenario->diffusion;
    uint32_t nodes = job->cluster.node_count, blocks = job->work.layout->block_count;
    struct caches *caches = NEW(struct caches, 1);
    *caches = (struct caches){job, .of_node = NEW(struct node_cache, nodes),
                              .fetches = NEW(struct fetch, job->cluster.worker_count),
                              .holders = NEW(uint32_t, nodes), .retrying = BERTH_NONE};
    if (diffusion->peer_choice == PEER_BY_LOAD)
        caches->coming = NEW(uint32_t, blocks);
    uint32_t links = waiter_head(caches, caches->coming ? blocks : 0);
    caches->rings = NEW(berthi_link, links);
    berthi_ring_reset(caches->rings, 0, links);
    require(berth_directory_init(&caches->directory, blocks, nodes,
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

void caches_begin_run(struct caches *caches, const struct scheduler *scheduler,
                      struct engine *engine, uint32_t alarm)
{
    caches->scheduler = scheduler;
    caches->engine = engine;
    caches->alarm = alarm;
    while (caches->news_heard < caches->news_count)
        hear(caches, caches->news[caches->news_heard++]);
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
    free(caches->holders);
    free(caches->rings);
    free(caches->coming);
    free(caches->stirred);
    free(caches->news);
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

/* The nearest of the other nodes that the index names; by load, of those with the fewest readers.
 */
static uint32_t choose_peer(struct caches *caches, uint32_t node, uint32_t block, berth_rng *rng)
{
    const berth_layout *layout = caches->job->work.layout;
    uint32_t *holders = caches->holders, start[] = {0, 0}, fewest = UINT32_MAX;
    uint32_t count =
        berth_directory_holders(&caches->directory, block, holders, layout->node_count);
    for (uint32_t i = 0; i < count; i++) {
        uint32_t readers = caches->coming ? caches->of_node[holders[i]].reader_count : 0;
        if (holders[i] == node || readers > fewest)
            continue;
        start[1] = readers < fewest ? 0 : start[1];
        fewest = readers;
        holders[start[1]++] = holders[i];
    }
    berth_layout copies = {1, layout->node_count, start, holders, NULL, layout->node_rack};
    return start[1] > 0 ? holders[berth_nearest_replica(&copies, 0, node, rng)] : BERTH_NONE;
}

void caches_cancel_read(struct caches *caches, uint32_t worker)
{
    struct fetch *fetch = &caches->fetches[worker];
    berthi_ring_remove(caches->rings, worker);
    if (fetch->supplier == PEER || fetch->supplier == STORAGE) {
        caches->of_node[fetch->source].reader_count--;
        if (caches->coming)
            caches->coming[fetch->block]--;
        stir(caches, fetch->block);
    }
    fetch->supplier = NO_SUPPLIER;
}

static bool is_busy(const struct caches *caches, uint32_t node)
{
    return caches->of_node[node].reader_count > 0;
}

/* Readers that shared a busy peer would all end late and together. If they wait, each copy that
 * arrives is one more source, and the holders double with every round. */
static struct supply from_elsewhere(struct caches *caches, uint32_t node, uint32_t block,
                                    uint32_t stored, berth_rng *rng)
{
    const struct cluster *cluster = &caches->job->cluster;
    uint32_t peer = choose_peer(caches, node, block, rng);
    enum supplier storage = stored == BERTH_NONE ? NO_SUPPLIER : STORAGE;
    if (peer == BERTH_NONE || !berth_cache_has(&caches->of_node[peer].cache, block))
        return (struct supply){storage, stored, peer != BERTH_NONE};
    if (caches->coming && is_busy(caches, peer) && caches->coming[block] > 0)
        return (struct supply){storage == STORAGE && !is_busy(caches, cluster->disk_node[stored])
                                   ? STORAGE
                                   : COMING_COPY,
                               stored, false};
    return (struct supply){PEER, disk_for(cluster, peer, block), false};
}

static void begin_fetch(struct caches *caches, uint32_t worker, uint32_t source)
{
    struct fetch *fetch = &caches->fetches[worker];
    fetch->source = source;
    caches->of_node[source].reader_count++;
    if (caches->coming)
        caches->coming[fetch->block]++;
    if (fetch->supplier == PEER)
        berthi_ring_append(caches->rings, reader_head(caches, source), worker);
}

/* One that was told to begin again in vain keeps its place, and those behind it need not try. */
static void wait_for_copy(struct caches *caches, uint32_t worker, uint32_t block)
{
    if (worker != caches->retrying) {
        berthi_ring_append(caches->rings, waiter_head(caches, block), worker);
        return;
    }
    berthi_ring_put_after(caches->rings, waiter_head(caches, block), worker);
    caches->stirred_count--;
}

struct supply caches_source(struct caches *caches, uint32_t worker, uint32_t block, uint32_t stored,
                            berth_rng *rng)
{
    const struct cluster *cluster = &caches->job->cluster;
    uint32_t node = cluster->worker_node[worker];
    struct supply supply = {OWN_NODE, stored, false};
    caches_cancel_read(caches, worker);
    if (stored == BERTH_NONE || cluster->disk_node[stored] != node) {
        if (berth_cache_touch(&caches->of_node[node].cache, block))
            supply.disk = disk_for(cluster, node, block);
        else
            supply = from_elsewhere(caches, node, block, stored, rng);
    }
    caches->fetches[worker] = (struct fetch){block, .supplier = supply.supplier};
    if (supply.supplier == COMING_COPY)
        wait_for_copy(caches, worker, block);
    else if (supply.supplier == PEER || supply.supplier == STORAGE)
        begin_fetch(caches, worker, cluster->disk_node[supply.disk]);
    caches->retrying = BERTH_NONE;
    return supply;
}

bool caches_end_read(struct caches *caches, uint32_t worker)
{
    const struct job *job = caches->job;
    struct fetch fetch = caches->fetches[worker];
    uint32_t node = job->cluster.worker_node[worker];
    caches_cancel_read(caches, worker);
    if (fetch.supplier != OWN_NODE &&
        berth_cache_admit(&caches->of_node[node].cache, fetch.block,
                          berth_block_bytes(job->work.layout, fetch.block)) == BERTH_OK)
        tell_index(caches, node, fetch.block, true);
    return fetch.supplier == PEER;
}

uint32_t caches_next_restart(struct caches *caches, bool *was_evicted)
{
    *was_evicted = !berthi_ring_is_alone(caches->rings, evicted_head(caches));
    if (*was_evicted)
        return caches->rings[evicted_head(caches)].next;
    for (; caches->stirred_count > 0; caches->stirred_count--) {
        uint32_t head = waiter_head(caches, caches->stirred[caches->stirred_count - 1]);
        if (!berthi_ring_is_alone(caches->rings, head))
            return caches->retrying = caches->rings[head].next;
    }
    return BERTH_NONE;
}

void caches_lose(struct caches *caches, uint32_t node)
{
    berth_cache_clear(&caches->of_node[node].cache);
}
