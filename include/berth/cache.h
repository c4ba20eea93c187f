/* The index of a cache: which objects it holds, and which to evict. The bytes are the caller's.
 *
 *     berth_cache cache;
 *     berth_cache_init(&cache, &(berth_cache_options){.bytes = 4000000000, .evicted = unlink_it});
 *     if (!berth_cache_touch(&cache, object))
 *         ...fetch it, and then... berth_cache_admit(&cache, object, bytes);
 *     berth_cache_free(&cache);
 *
 * An object is any 64-bit number. A request takes constant expected time; for SIEVE, amortised.
 * A cache is for one thread at a time.
 */
#ifndef BERTH_CACHE_H
#define BERTH_CACHE_H

#include "detail/containers/hash_index.h"
#include "rng.h"

typedef enum berth_eviction {
    BERTH_EVICT_LRU,
    BERTH_EVICT_FIFO,
    BERTH_EVICT_LFU, /* forgets a count on eviction; among equals, the least recently used */
    BERTH_EVICT_RANDOM,
    BERTH_EVICT_SIEVE /* Zhang, Yang, Yue, Vigfusson and Rashmi, SIEVE is Simpler than LRU, 2024 */
} berth_eviction;

/* At least one of the two limits is needed, and both may be given. */
typedef struct berth_cache_options {
    uint32_t objects; /* at most 2^30; 0 is no limit */
    uint64_t bytes;   /* 0 is no limit */
    berth_eviction eviction;
    uint64_t seed;
    /* Told of each eviction, once the object is gone. It must not change this cache. */
    void (*evicted)(void *context, uint64_t object);
    void *context;
    berth_allocator allocator;
} berth_cache_options;

/* A slot's value is its tier for LFU, its place in members_ for random, and for SIEVE whether it
 * has been visited. Slot 0 is the head of the order, and alone in tier 0. */
typedef struct berth_cache {
    berth_cache_options options_;
    berthi_hash_index slots_;
    struct berthi_link *order_; /* the next victim first; for SIEVE, the oldest */
    uint64_t *sizes_;
    struct berthi_tier *tiers_;
    uint32_t *members_;
    uint64_t bytes_;
    uint32_t hand_, tiers_used_, spare_tier_;
    berth_rng rng_;
} berth_cache;

/* Make an empty cache.
 *
 * Fails:  BERTH_INVALID without a limit, or for an unknown eviction; BERTH_TOO_LARGE;
 *         BERTH_NO_MEMORY. The cache is then untouched.
 * Cost:   40 to 64 bytes an object, and up to 64 KiB. With a limit in objects, nothing is allocated
 *         after this call. With only one in bytes, the index grows when it holds more objects than
 *         it ever has.
 */
static inline berth_status berth_cache_init(berth_cache *cache, const berth_cache_options *options);

static inline void berth_cache_free(berth_cache *cache);

static inline uint32_t berth_cache_count(const berth_cache *cache);

static inline uint64_t berth_cache_bytes(const berth_cache *cache);

/* Whether the object is there. This is not a use of it. */
static inline bool berth_cache_has(const berth_cache *cache, uint64_t object);

/* Use the object if it is there, and say whether it was: true is a hit. */
static inline bool berth_cache_touch(berth_cache *cache, uint64_t object);

/* Add an object, evicting as many others as it takes. One that is there already stays as it is.
 *
 * Fails:  BERTH_TOO_LARGE if it is larger than the whole cache; BERTH_NO_MEMORY, only without a
 *         limit in objects. Nothing has then been evicted.
 */
static inline berth_status berth_cache_admit(berth_cache *cache, uint64_t object, uint64_t bytes);

/* Take an object out, and say whether it was there. This is not an eviction. */
static inline bool berth_cache_remove(berth_cache *cache, uint64_t object);

/* Evict every object. */
static inline void berth_cache_clear(berth_cache *cache);

#include "detail/cache/cache.h"

#endif
