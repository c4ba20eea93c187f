/* Internal: a hash table that gives each 64-bit key a slot, from 1 to its capacity. A key keeps its
 * slot until it is removed, so a user's own arrays can go by slot. Zeroed, it is empty. */
#ifndef BERTH_DETAIL_CONTAINERS_HASH_INDEX_H
#define BERTH_DETAIL_CONTAINERS_HASH_INDEX_H

#include "../../rng.h"
#include "../memory.h"

enum { BERTHI_MOST_SLOTS = 1 << 30, BERTHI_FEW_BUCKETS = 1 << 14 };

typedef struct berthi_slot {
    uint64_t key;
    uint32_t chain; /* the next in its bucket, or among the free ones; 0 ends it */
    uint32_t value; /* the user's */
} berthi_slot;

typedef struct berthi_hash_index {
    berthi_slot *slot; /* [capacity + 1] */
    uint32_t *bucket;  /* [mask + 1] */
    uint32_t mask, capacity, count, used, spare;
} berthi_hash_index;

/* Resize one of several arrays that grow together. After a failure, each is as it was or larger. */
static inline void *berthi_regrow(const berth_allocator *allocator, void *items, size_t count,
                                  size_t size, bool *ok)
{
    void *grown = *ok ? berthi_resize(allocator, items, count, size) : NULL;
    *ok = grown != NULL;
    return grown ? grown : items;
}

#define BERTHI_REGROW(allocator, items, type, count, ok) \
    ((items) = (type *)berthi_regrow(allocator, items, count, sizeof(type), ok))

static inline uint64_t berthi_pair_key(uint32_t high, uint32_t low)
{
    return (uint64_t)high << 32 | low;
}

static inline uint32_t *berthi_hash_index_bucket(const berthi_hash_index *slots, uint64_t key)
{
    return &slots->bucket[berthi_mix(key) & slots->mask];
}

/* The capacity to grow to when the table is full; the same when it can grow no more. */
static inline uint32_t berthi_hash_index_next_capacity(const berthi_hash_index *slots)
{
    if (slots->capacity >= BERTHI_MOST_SLOTS / 2)
        return BERTHI_MOST_SLOTS;
    return slots->capacity ? 2 * slots->capacity : 16;
}

/* False, and no change, without memory or if the capacity is no larger. */
static inline bool berthi_hash_index_grow(const berth_allocator *allocator,
                                          berthi_hash_index *slots, uint32_t capacity)
{
    bool ok = capacity > slots->capacity && capacity <= BERTHI_MOST_SLOTS;
    BERTHI_REGROW(allocator, slots->slot, berthi_slot, (size_t)capacity + 1, &ok);
    size_t buckets = 2;
    /* A small table stays in the processor's cache, and its cost is the branches that collisions
     * mispredict, so it gets more buckets. */
    while (ok && buckets / (buckets < BERTHI_FEW_BUCKETS ? 8 : 2) < capacity)
        buckets *= 2;
    berthi_hash_index grown = *slots;
    grown.bucket = NULL;
    BERTHI_REGROW(allocator, grown.bucket, uint32_t, buckets, &ok);
    if (!ok)
        return false;
    memset(grown.bucket, 0, buckets * sizeof *grown.bucket);
    grown.mask = (uint32_t)(buckets - 1);
    grown.capacity = capacity;
    for (size_t old = 0; slots->bucket && old <= slots->mask; old++) {
        for (uint32_t at = slots->bucket[old], next; at; at = next) {
            uint32_t *bucket = berthi_hash_index_bucket(&grown, grown.slot[at].key);
            next = grown.slot[at].chain;
            grown.slot[at].chain = *bucket;
            *bucket = at;
        }
    }
    berthi_free(allocator, slots->bucket);
    *slots = grown;
    return true;
}

/* The key's slot, or 0. */
static inline uint32_t berthi_hash_index_find(const berthi_hash_index *slots, uint64_t key)
{
    uint32_t at = slots->count ? *berthi_hash_index_bucket(slots, key) : 0;
    while (at && slots->slot[at].key != key)
        at = slots->slot[at].chain;
    return at;
}

/* For a new key, while count is below capacity. */
static inline uint32_t berthi_hash_index_add(berthi_hash_index *slots, uint64_t key)
{
    uint32_t at = slots->spare ? slots->spare : ++slots->used;
    uint32_t *bucket = berthi_hash_index_bucket(slots, key);
    if (slots->spare)
        slots->spare = slots->slot[at].chain;
    berthi_slot slot = {key, *bucket, 0};
    slots->slot[at] = slot;
    slots->count++;
    return *bucket = at;
}

static inline void berthi_hash_index_remove(berthi_hash_index *slots, uint32_t at)
{
    uint32_t *link = berthi_hash_index_bucket(slots, slots->slot[at].key);
    while (*link != at)
        link = &slots->slot[*link].chain;
    *link = slots->slot[at].chain;
    slots->slot[at].chain = slots->spare;
    slots->spare = at;
    slots->count--;
}

static inline void berthi_hash_index_free(const berth_allocator *allocator,
                                          berthi_hash_index *slots)
{
    berthi_free(allocator, slots->slot);
    berthi_free(allocator, slots->bucket);
    BERTHI_ZERO(*slots);
}

#endif
