#include "commands/cache/caching.h"

#include <berth/cache.h>
#include <berth/detail/containers/heap.h>
#include <berth/twomark.h>

#include "base/memory.h"
#include "base/parallel.h"

_Static_assert((int)CACHE_SIEVE == (int)BERTH_EVICT_SIEVE, "the first policies are the toolkit's");

const char *const cache_policy_names[] = {"lru",    "fifo",     "lfu",   "random", "sieve",
                                          "belady", "coop-lru", "2mark", NULL};

static uint32_t store_of(const struct caching *caching, uint32_t request)
{
    const uint32_t *store = caching->requests->store;
    if (caching->store_count <= 1)
        return 0;
    return store ? store[request] : request % caching->store_count;
}

static uint64_t room_for(const struct caching *caching, uint32_t request)
{
    return caching->in_bytes ? caching->requests->bytes[request] : 1;
}

static void count_miss(const struct caching *caching, struct cache_trial *trial, uint32_t request)
{
    trial->misses++;
    trial->missed_bytes += caching->requests->bytes ? caching->requests->bytes[request] : 0;
}

static void drop_copy(void *copies, uint64_t object)
{
    ((uint32_t *)copies)[object]--;
}

/* An object takes one byte where sizes are in objects, so that an index grows only as it fills. */
static void run_indexes(const struct caching *caching, struct cache_trial *trial)
{
    const struct requests *requests = caching->requests;
    bool cooperates = trial->policy == CACHE_COOPERATIVE_LRU;
    uint32_t *copies = NEW(uint32_t, requests->object_count);
    berth_cache *caches = NEW(berth_cache, caching->store_count);
    berth_cache_options options = {.bytes = trial->size,
                                   .eviction =
                                       cooperates ? BERTH_EVICT_LRU : (berth_eviction)trial->policy,
                                   .evicted = drop_copy,
                                   .context = copies,
                                   .allocator = program_allocator};
    for (uint32_t store = 0; store < caching->store_count; store++) {
        options.seed = berth_rng_derive(caching->seed, store);
        require(berth_cache_init(&caches[store], &options));
    }
    for (uint32_t request = 0; request < requests->count; request++) {
        berth_cache *cache = &caches[store_of(caching, request)];
        uint32_t object = requests->object[request];
        if (berth_cache_touch(cache, object))
            continue;
        count_miss(caching, trial, request);
        ++*(cooperates && copies[object] > 0 ? &trial->moves : &trial->loads);
        bool admitted = berth_cache_admit(cache, object, room_for(caching, request)) == BERTH_OK;
        copies[object] += admitted;
    }
    for (uint32_t store = 0; store < caching->store_count; store++)
        berth_cache_free(&caches[store]);
    free(caches);
    free(copies);
}

/* What Belady's rule knows of the future. */
struct foresight {
    uint32_t *first;     /* [stores]: each one's first request, or BERTH_NONE */
    uint32_t *following; /* [requests]: the same store's next */
    uint32_t *again;     /* [requests]: its next for the same object */
};

static struct foresight foresee(const struct caching *caching)
{
    const struct requests *requests = caching->requests;
    struct foresight sight = {NEW(uint32_t, caching->store_count), NEW(uint32_t, requests->count),
                              NEW(uint32_t, requests->count)};
    memset(sight.first, 0xff, caching->store_count * sizeof *sight.first);
    for (uint32_t request = requests->count; request-- > 0;) {
        sight.following[request] = sight.first[store_of(caching, request)];
        sight.first[store_of(caching, request)] = request;
        sight.again[request] = BERTH_NONE;
    }
    uint32_t *latest = NEW(uint32_t, requests->object_count);
    memset(latest, 0xff, requests->object_count * sizeof *latest);
    for (uint32_t store = 0; store < caching->store_count; store++) {
        for (uint32_t at = sight.first[store]; at != BERTH_NONE; at = sight.following[at]) {
            uint32_t before = latest[requests->object[at]];
            if (before != BERTH_NONE && store_of(caching, before) == store)
                sight.again[before] = at;
            latest[requests->object[at]] = at;
        }
    }
    free(latest);
    return sight;
}

static void run_belady(const struct caching *caching, const struct foresight *sight,
                       struct cache_trial *trial)
{
    berthi_scratch memory = berthi_scratch_open(program_allocator);
    berthi_heap held = berthi_heap_make(&memory, caching->requests->object_count);
    uint64_t *takes = BERTHI_TAKE(&memory, uint64_t, caching->requests->object_count);
    if (memory.failed)
        out_of_memory();
    for (uint32_t store = 0; store < caching->store_count; store++) {
        uint64_t room = trial->size;
        for (uint32_t at = sight->first[store]; at != BERTH_NONE; at = sight->following[at]) {
            uint32_t object = caching->requests->object[at];
            if (!berthi_heap_has(&held, object)) {
                count_miss(caching, trial, at);
                takes[object] = room_for(caching, at);
                if (takes[object] > trial->size)
                    continue;
                while (room < takes[object])
                    room += takes[berthi_heap_pop(&held)];
                room -= takes[object];
            }
            berthi_heap_set(&held, object, -(double)sight->again[at]);
        }
        while (held.count > 0)
            berthi_heap_remove(&held, held.entry[held.count - 1].id);
    }
    trial->loads = trial->misses;
    berthi_scratch_close(&memory);
}

static void run_twomark(const struct caching *caching, struct cache_trial *trial)
{
    const struct requests *requests = caching->requests;
    uint64_t each = room_for(caching, 0), size = each ? trial->size / each : UINT64_MAX;
    berth_twomark stores;
    require(
        berth_twomark_init(&stores, caching->store_count,
                           size < requests->object_count ? (uint32_t)size : requests->object_count,
                           &(berth_twomark_options){caching->storage_cost, program_allocator}));
    for (uint32_t request = 0; request < requests->count; request++) {
        berth_twomark_steps steps;
        require(berth_twomark_request(&stores, store_of(caching, request),
                                      requests->object[request], &steps));
        if (steps.count > 0)
            count_miss(caching, trial, request);
        for (uint32_t step = 0; step < steps.count; step++) {
            berth_twomark_move move = steps.action[step].move;
            trial->loads += move == BERTH_TWOMARK_LOAD;
            trial->moves += move == BERTH_TWOMARK_TRANSFER || move == BERTH_TWOMARK_EXCHANGE;
        }
    }
    berth_twomark_free(&stores);
}

struct work {
    const struct caching *caching;
    struct foresight sight;
};

static void run_trial(void *context, uint32_t index)
{
    const struct work *work = context;
    struct cache_trial trial = work->caching->trials[index]; /* apart from other threads' lines */
    if (trial.policy == CACHE_BELADY)
        run_belady(work->caching, &work->sight, &trial);
    else if (trial.policy == CACHE_TWOMARK)
        run_twomark(work->caching, &trial);
    else
        run_indexes(work->caching, &trial);
    work->caching->trials[index] = trial;
}

void caching_run(const struct caching *caching, uint32_t threads)
{
    struct work work = {.caching = caching};
    uint32_t count = caching->policy_count * caching->size_count;
    for (uint32_t index = 0; index < count && !work.sight.first; index++)
        if (caching->trials[index].policy == CACHE_BELADY)
            work.sight = foresee(caching);
    parallel_for(count, threads, "trials", run_trial, &work);
    free(work.sight.first);
    free(work.sight.following);
    free(work.sight.again);
}
