/* Internal: the code behind berth/cache.h. */
#ifndef BERTH_DETAIL_CACHE_CACHE_H
#define BERTH_DETAIL_CACHE_CACHE_H

#include "../../cache.h"
#include "../containers/ring.h"

/* For LFU: the objects with one count of uses, which stand together in the order. */
typedef struct berthi_tier {
    uint64_t uses;
    uint32_t last; /* a slot; in a tier that is not in use, the next such tier */
} berthi_tier;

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

static inline bool berth_cache_remove(berth_cache *cache, uint64_t object)
{
    uint32_t at = berthi_hash_index_find(&cache->slots_, object);
    if (at)
        berthi_cache_drop(cache, at);
    return at != 0;
}

static inline void berth_cache_clear(berth_cache *cache)
{
    while (cache->slots_.count > 0)
        berthi_cache_evict(cache, cache->order_[0].next);
}

#endif
