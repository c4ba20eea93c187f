/* Internal: the keys of one block with their sizes, and the cut between large and small.
 *
 * Keys are counted into Fibonacci buckets whose unit is 1/65,536 of the block, which is the paper's
 * 1 KiB in 64 MiB. The paper cuts between buckets; here the bucket of the cut is split again, so
 * alpha is met to the key, still without a sort. */
#ifndef BERTH_DETAIL_INDEX_ELASTIC_TALLY_H
#define BERTH_DETAIL_INDEX_ELASTIC_TALLY_H

#include "../memory.h"
#include "elastic_format.h"

typedef struct berthi_key {
    uint64_t hash, bytes;
    uint32_t text, length; /* in the table's text */
} berthi_key;

/* Keys stand in the order in which they first came, which puts the frequent ones together. All
 * that is stored follows that order, and so not the size to which earlier blocks grew the table. */
typedef struct berthi_keys {
    berthi_key *key;
    uint32_t *slots;   /* open addressing: a key's number plus 1, or 0 */
    size_t slot_count; /* a power of two, at least four times count */
    uint32_t count, text_used;
    berthi_array text;
} berthi_keys;

static inline const berthi_key *berthi_keys_at(const berthi_keys *keys, uint32_t number)
{
    return &keys->key[number];
}

/* NULL if it is not there. Up to 8 bytes, the hash and the length settle the matter. */
static inline berthi_key *berthi_keys_find(const berthi_keys *keys, const void *text, size_t length)
{
    uint64_t hash = berth_bloom_hash(text, length);
    for (size_t at = (size_t)hash; keys->slots && keys->slots[at &= keys->slot_count - 1]; at++) {
        berthi_key *key = &keys->key[keys->slots[at] - 1];
        if (key->hash == hash && key->length == length &&
            (length <= 8 || !memcmp((const char *)keys->text.items + key->text, text, length)))
            return key;
    }
    return NULL;
}

/* Put `to` in the first slot of a key's path that holds `from`. */
static inline void berthi_keys_swap(berthi_keys *keys, uint32_t number, uint32_t from, uint32_t to)
{
    size_t at = (size_t)keys->key[number].hash;
    while (keys->slots[at &= keys->slot_count - 1] != from)
        at++;
    keys->slots[at] = to;
}

static inline bool berthi_keys_grow(berthi_keys *keys, const berth_allocator *allocator)
{
    size_t count = keys->slot_count ? 2 * keys->slot_count : 128;
    void *grown = berthi_resize(allocator, keys->key, count / 4, sizeof *keys->key);
    if (!grown)
        return false;
    keys->key = (berthi_key *)grown;
    grown = berthi_resize(allocator, keys->slots, count, sizeof *keys->slots);
    if (!grown)
        return false;
    keys->slots = (uint32_t *)memset(grown, 0, count * sizeof *keys->slots);
    keys->slot_count = count;
    for (uint32_t number = 0; number < keys->count; number++)
        berthi_keys_swap(keys, number, 0, number + 1);
    return true;
}

/* Add a key that the table lacks. */
static inline berth_status berthi_keys_add(berthi_keys *keys, const berth_allocator *allocator,
                                           const void *text, size_t length, uint64_t bytes)
{
    if (keys->count >= UINT32_C(1) << 30 || length > UINT32_MAX - keys->text_used)
        return BERTH_TOO_LARGE;
    if ((keys->count >= keys->slot_count / 4 && !berthi_keys_grow(keys, allocator)) ||
        !berthi_reserve(allocator, &keys->text, keys->text_used + length, 1))
        return BERTH_NO_MEMORY;
    berthi_key key = {berth_bloom_hash(text, length), bytes, keys->text_used, (uint32_t)length};
    memcpy((char *)keys->text.items + keys->text_used, text, length);
    keys->text_used += key.length;
    keys->key[keys->count] = key;
    berthi_keys_swap(keys, keys->count, 0, keys->count + 1);
    keys->count++;
    return BERTH_OK;
}

/* Key by key, since a small block may follow one that made the table large. */
static inline void berthi_keys_clear(berthi_keys *keys)
{
    for (; keys->count > 0; keys->count--)
        berthi_keys_swap(keys, keys->count - 1, keys->count, 0);
    keys->text_used = 0;
}

static inline uint64_t berthi_key_entry_size(const berthi_key *key)
{
    return (uint64_t)berthi_varint_size(key->bytes) + berthi_varint_size(key->length) + key->length;
}

/* Some keys, and the bytes of their entries. */
typedef struct berthi_batch {
    uint64_t keys, size;
} berthi_batch;

static inline berthi_batch berthi_keys_batch(const berthi_keys *keys)
{
    berthi_batch all = {keys->count, 0};
    for (uint32_t number = 0; number < keys->count; number++)
        all.size += berthi_key_entry_size(berthi_keys_at(keys, number));
    return all;
}

/* What the exact keys must fit. */
typedef struct berthi_allowance {
    uint64_t keys, size; /* at most; the size is the whole part's */
    uint64_t head_size;
    uint64_t all_keys, all_filter_blocks; /* if every key were filtered */
} berthi_allowance;

/* In proportion, which is never too few: fewer blocks fill more evenly. */
static inline uint64_t berthi_allowance_filter(const berthi_allowance *allowed, uint64_t exact_keys)
{
    uint64_t filtered = allowed->all_keys - exact_keys;
    return filtered ? berthi_pieces(filtered * allowed->all_filter_blocks, allowed->all_keys) : 0;
}

static inline uint64_t berthi_table_size(berthi_batch exact)
{
    return exact.keys ? 4 * (berthi_pieces(exact.keys, BERTHI_ELASTIC_CHAIN) + 1) + exact.size : 0;
}

/* Add `more` to `exact`, unless the two would not fit. */
static inline bool berthi_allowance_admit(const berthi_allowance *allowed, berthi_batch *exact,
                                          berthi_batch more)
{
    berthi_batch both = {exact->keys + more.keys, exact->size + more.size};
    uint64_t filter = BERTH_BLOOM_BLOCK_BYTES * berthi_allowance_filter(allowed, both.keys);
    if (both.keys > allowed->keys ||
        berthi_sealed_size(allowed->head_size + filter + berthi_table_size(both)) > allowed->size)
        return false;
    *exact = both;
    return true;
}

/* The exact keys are those above `bytes`, and of those at it the ones numbered below `tie_end`. */
typedef struct berthi_cut {
    uint64_t bytes;
    uint32_t tie_end;
    berthi_batch exact;
} berthi_cut;

static inline bool berthi_cut_keeps(const berthi_cut *cut, const berthi_key *key, uint32_t number)
{
    return key->bytes > cut->bytes || (key->bytes == cut->bytes && number < cut->tie_end);
}

enum { BERTHI_CUT_BUCKETS = 96 }; /* Fibonacci numbers pass 2^63 sooner */

/* Count the keys from edge[0] up to edge[buckets] into the buckets, and admit those from the top
 * while they fit. Gives the first that does not, or else the lowest, which is left out. */
static inline uint32_t berthi_cut_narrow(berthi_cut *cut, const berthi_keys *keys,
                                         const berthi_allowance *allowed, const uint64_t *edge,
                                         uint32_t buckets)
{
    berthi_batch batch[BERTHI_CUT_BUCKETS];
    BERTHI_ZERO(batch);
    for (uint32_t number = 0; number < keys->count; number++) {
        const berthi_key *key = berthi_keys_at(keys, number);
        if (key->bytes < edge[0] || key->bytes >= edge[buckets])
            continue;
        uint32_t bucket = 0;
        for (uint32_t span = buckets; span > 1; span -= span / 2)
            bucket += edge[bucket + span / 2] <= key->bytes ? span / 2 : 0;
        batch[bucket].keys++;
        batch[bucket].size += berthi_key_entry_size(key);
    }
    uint32_t bucket = buckets - 1;
    while (bucket > 0 &&
           (batch[bucket].keys == 0 || berthi_allowance_admit(allowed, &cut->exact, batch[bucket])))
        bucket--;
    return bucket;
}

/* The paper cuts between Fibonacci buckets, of which the lowest often holds most keys. Here the
 * bucket in which the cut falls is split again until it is one size wide: still no sort, and the
 * allowance is met to the key. No key is larger than `most`. */
static inline berthi_cut berthi_cut_find(const berthi_keys *keys, const berthi_allowance *allowed,
                                         uint64_t unit, uint64_t most)
{
    berthi_cut cut = {0, 0, {0, 0}};
    if (berthi_allowance_admit(allowed, &cut.exact, berthi_keys_batch(keys)))
        return cut;
    uint64_t edge[BERTHI_CUT_BUCKETS + 1] = {0, unit, 2 * unit};
    uint32_t buckets = 2;
    for (; edge[buckets] <= most; buckets++)
        edge[buckets + 1] = edge[buckets] + edge[buckets - 1];
    for (uint64_t width = UINT64_MAX; width > 1;) {
        uint32_t bucket = berthi_cut_narrow(&cut, keys, allowed, edge, buckets);
        cut.bytes = edge[bucket];
        width = edge[bucket + 1] - edge[bucket];
        uint64_t step = berthi_pieces(width, BERTHI_CUT_BUCKETS);
        for (buckets = 0; buckets * step < width; buckets++)
            edge[buckets] = cut.bytes + buckets * step;
        edge[buckets] = cut.bytes + width;
    }
    for (; cut.tie_end < keys->count; cut.tie_end++) {
        const berthi_key *key = berthi_keys_at(keys, cut.tie_end);
        berthi_batch one = {1, berthi_key_entry_size(key)};
        if (key->bytes == cut.bytes && !berthi_allowance_admit(allowed, &cut.exact, one))
            break;
    }
    return cut;
}

#endif
