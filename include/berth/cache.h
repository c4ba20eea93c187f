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
#include "detail/containers/ring.h"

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

/* For LFU: the objects with one count of uses, which stand together in the order. */
typedef struct berthi_tier {
    uint64_t uses;
    uint32_t last; /* a slot; in a tier that is not in use, the next such tier */
} berthi_tier;

/* A slot's value is its tier for LFU, its place in members_ for random, and for SIEVE whether it
 * has been visited. Slot 0 is the head of the order, and alone in tier 0. */
typedef struct berth_cache {
    berth_cache_options options_;
    berthi_hash_index slots_;
    berthi_link *order_; /* the next victim first; for SIEVE, the oldest */
    uint64_t *sizes_;
    berthi_tier *tiers_;
    uint32_t *members_;
    uint64_t bytes_;
    uint32_t hand_, tiers_used_, spare_tier_;
    berth_rng rng_;
} berth_cache;

static inline bool berthi_cache_grow(berth_cache *cache, uint32_t capacity)
{
    const berth_allocator *allocator = &cache->options_.allocator;
    size_t count = (size_t)capacity + 1;
    bool ok = true;
    BERTHI_REGROW(allocator, cache->order_, berthi_link, count, &ok);
    BERTHI_REGROW(allocator, cache->sizes_, uint64_t, count, &ok);
    if (cache->options_.eviction == BERTH_EVICT_LFU)
        BERTHI_REGROW(allocator, cache->tiers_, berthi_tier, count, &ok);
    if (cache->options_.eviction == BERTH_EVICT_RANDOM)
        BERTHI_REGROW(allocator, cache->members_, uint32_t, count, &ok);
    return ok && berthi_hash_index_grow(allocator, &cache->slots_, capacity);
}

static inline void berth_cache_free(berth_cache *cache)
{
    const berth_allocator *allocator = &cache->options_.allocator;
    berthi_hash_index_free(allocator, &cache->slots_);
    berthi_free(allocator, cache->order_);
    berthi_free(allocator, cache->sizes_);
    berthi_free(allocator, cache->tiers_);
    berthi_free(allocator, cache->members_);
    BERTHI_ZERO(*cache);
}

/* Make an empty cache.
 *
 * Fails:  BERTH_INVALID without a limit, or for an unknown eviction; BERTH_TOO_LARGE;
 *         BERTH_NO_MEMORY. The cache is then untouched.
 * Cost:   40 to 64 bytes an object, and up to 64 KiB. With a limit in objects, nothing is allocated
 *         after this call. With only one in bytes, the index grows when it holds more objects than
 *         it ever has.
 */
static inline berth_status berth_cache_init(berth_cache *cache, const berth_cache_options *options)
{
    if (!cache || !options || (!options->objects && !options->bytes) ||
        (unsigned)options->eviction > BERTH_EVICT_SIEVE)
        return BERTH_INVALID;
    if (options->objects > BERTHI_MOST_SLOTS)
        return BERTH_TOO_LARGE;
    berth_cache made;
    BERTHI_ZERO(made);
    made.options_ = *options;
    made.rng_ = berth_rng_seed(options->seed);
    uint32_t capacity = options->objects;
    if (!berthi_cache_grow(&made,
                           capacity ? capacity : berthi_hash_index_next_capacity(&made.slots_))) {
        berth_cache_free(&made);
        return BERTH_NO_MEMORY;
    }
    berthi_ring_reset(made.order_, 0, 1);
    BERTHI_ZERO(made.slots_.slot[0]);
    if (made.tiers_)
        BERTHI_ZERO(made.tiers_[0]);
    *cache = made;
    return BERTH_OK;
}

static inline uint32_t berth_cache_count(const berth_cache *cache)
{
    return cache->slots_.count;
}

static inline uint64_t berth_cache_bytes(const berth_cache *cache)
{
    return cache->bytes_;
}

/* Whether the object is there. This is not a use of it. */
static inline bool berth_cache_has(const berth_cache *cache, uint64_t object)
{
    return berthi_hash_index_find(&cache->slots_, object) != 0;
}

static inline void berthi_cache_leave_tier(berth_cache *cache, uint32_t at)
{
    uint32_t tier = cache->slots_.slot[at].value, previous = cache->order_[at].previous;
    if (cache->tiers_[tier].last != at)
        return;
    if (cache->slots_.slot[previous].value == tier) {
        cache->tiers_[tier].last = previous;
    } else {
        cache->tiers_[tier].last = cache->spare_tier_;
        cache->spare_tier_ = tier;
    }
}

/* Put a slot last among those with so many uses. `below` is the last slot that has fewer. */
static inline void berthi_cache_join_tier(berth_cache *cache, uint32_t at, uint32_t below,
                                          uint64_t uses)
{
    uint32_t tier = cache->slots_.slot[cache->order_[below].next].value;
    if (cache->tiers_[tier].uses == uses) {
        below = cache->tiers_[tier].last;
    } else if (cache->spare_tier_) {
        tier = cache->spare_tier_;
        cache->spare_tier_ = cache->tiers_[tier].last;
    } else {
        tier = ++cache->tiers_used_;
    }
    cache->tiers_[tier].uses = uses;
    cache->tiers_[tier].last = at;
    cache->slots_.slot[at].value = tier;
    berthi_ring_put_after(cache->order_, below, at);
}

static inline void berthi_cache_promote(berth_cache *cache, uint32_t at)
{
    berthi_tier tier = cache->tiers_[cache->slots_.slot[at].value];
    uint32_t below = tier.last == at ? cache->order_[at].previous : tier.last;
    berthi_cache_leave_tier(cache, at);
    berthi_ring_remove(cache->order_, at);
    berthi_cache_join_tier(cache, at, below, tier.uses + 1);
}

/* Use the object if it is there, and say whether it was: true is a hit. */
static inline bool berth_cache_touch(berth_cache *cache, uint64_t object)
{
    uint32_t at = berthi_hash_index_find(&cache->slots_, object);
    if (!at)
        return false;
    if (cache->options_.eviction == BERTH_EVICT_LRU) {
        berthi_ring_remove(cache->order_, at);
        berthi_ring_append(cache->order_, 0, at);
    } else if (cache->options_.eviction == BERTH_EVICT_LFU) {
        berthi_cache_promote(cache, at);
    } else if (cache->options_.eviction == BERTH_EVICT_SIEVE) {
        cache->slots_.slot[at].value = 1;
    }
    return true;
}

static inline void berthi_cache_drop(berth_cache *cache, uint32_t at)
{
    berthi_slot *slot = cache->slots_.slot;
    if (cache->options_.eviction == BERTH_EVICT_LFU)
        berthi_cache_leave_tier(cache, at);
    if (cache->options_.eviction == BERTH_EVICT_RANDOM) {
        uint32_t last = cache->members_[cache->slots_.count - 1];
        cache->members_[slot[at].value] = last;
        slot[last].value = slot[at].value;
    }
    if (cache->hand_ == at)
        cache->hand_ = cache->order_[at].next;
    berthi_ring_remove(cache->order_, at);
    berthi_hash_index_remove(&cache->slots_, at);
    cache->bytes_ -= cache->sizes_[at];
}

static inline uint32_t berthi_cache_victim(berth_cache *cache)
{
    if (cache->options_.eviction == BERTH_EVICT_RANDOM)
        return cache->members_[berth_rng_below(&cache->rng_, cache->slots_.count)];
    if (cache->options_.eviction != BERTH_EVICT_SIEVE)
        return cache->order_[0].next;
    uint32_t at = cache->hand_;
    for (; !at || cache->slots_.slot[at].value; at = cache->order_[at].next)
        cache->slots_.slot[at].value = 0;
    return cache->hand_ = at;
}

static inline void berthi_cache_evict(berth_cache *cache, uint32_t at)
{
    uint64_t object = cache->slots_.slot[at].key;
    berthi_cache_drop(cache, at);
    if (cache->options_.evicted)
        cache->options_.evicted(cache->options_.context, object);
}

static inline void berthi_cache_insert(berth_cache *cache, uint64_t object, uint64_t bytes)
{
    uint32_t at = berthi_hash_index_add(&cache->slots_, object);
    cache->sizes_[at] = bytes;
    cache->bytes_ += bytes;
    if (cache->options_.eviction == BERTH_EVICT_LFU)
        berthi_cache_join_tier(cache, at, 0, 1);
    else
        berthi_ring_append(cache->order_, 0, at);
    if (cache->options_.eviction == BERTH_EVICT_RANDOM) {
        cache->slots_.slot[at].value = cache->slots_.count - 1;
        cache->members_[cache->slots_.count - 1] = at;
    }
}

/* Add an object, evicting as many others as it takes. One that is there already stays as it is.
 *
 * Fails:  BERTH_TOO_LARGE if it is larger than the whole cache; BERTH_NO_MEMORY, only without a
 *         limit in objects. Nothing has then been evicted.
 */
static inline berth_status berth_cache_admit(berth_cache *cache, uint64_t object, uint64_t bytes)
{
    const berthi_hash_index *slots = &cache->slots_;
    uint64_t limit = cache->options_.bytes ? cache->options_.bytes : UINT64_MAX;
    if (berth_cache_has(cache, object))
        return BERTH_OK;
    if (bytes > limit)
        return BERTH_TOO_LARGE;
    if (slots->count == slots->capacity && cache->bytes_ <= limit - bytes &&
        !cache->options_.objects &&
        !berthi_cache_grow(cache, berthi_hash_index_next_capacity(slots)))
        return BERTH_NO_MEMORY;
    while (slots->count == slots->capacity || cache->bytes_ > limit - bytes)
        berthi_cache_evict(cache, berthi_cache_victim(cache));
    berthi_cache_insert(cache, object, bytes);
    return BERTH_OK;
}

/* Take an object out, and say whether it was there. This is not an eviction. */
static inline bool berth_cache_remove(berth_cache *cache, uint64_t object)
{
    uint32_t at = berthi_hash_index_find(&cache->slots_, object);
    if (at)
        berthi_cache_drop(cache, at);
    return at != 0;
}

/* Evict every object. */
static inline void berth_cache_clear(berth_cache *cache)
{
    while (cache->slots_.count > 0)
        berthi_cache_evict(cache, cache->order_[0].next);
}

#endif
