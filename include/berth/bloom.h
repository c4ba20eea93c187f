/* A Bloom filter: a set that may claim a key that it lacks, but never denies one that it has.
 *
 *     berth_bloom bloom = {.block_count = berth_bloom_blocks(key_count, 0.01)};
 *     bloom.bits = calloc(bloom.block_count, BERTH_BLOOM_BLOCK_BYTES);
 *     berth_bloom_add(&bloom, berth_bloom_hash("Alien", 5));
 *     bool maybe = berth_bloom_has(&bloom, berth_bloom_hash("Heat", 4));
 *
 * It is split into blocks, as Parquet's is: a key sets one bit in each of the eight words of one
 * block, so a look-up reads 32 bytes. AVX2 is used where the processor has it. The bits are the
 * same either way and in either byte order, so they can be stored as they are. Look-ups are
 * quickest if the bits are aligned to 32 bytes, since no block then lies across two cache lines.
 */
#ifndef BERTH_BLOOM_H
#define BERTH_BLOOM_H

#include "base.h"

#define BERTH_BLOOM_BLOCK_BYTES 32

/* A filter of no blocks holds nothing, and nothing can be added to it. */
typedef struct berth_bloom {
    uint8_t *bits; /* [block_count * BERTH_BLOOM_BLOCK_BYTES], the caller's; all 0 when empty */
    uint32_t block_count;
    bool portable_; /* do without AVX2 */
} berth_bloom;

/* A key's hash, the same on every machine and in every release. Any other well-mixed 64 bits serve
 * as well. It is no defence against keys that are chosen to collide. */
static inline uint64_t berth_bloom_hash(const void *key, size_t length);

/* Needs:  at least one block. */
static inline void berth_bloom_add(berth_bloom *bloom, uint64_t hash);

static inline bool berth_bloom_has(const berth_bloom *bloom, uint64_t hash);

/* Look up many keys, which is quicker than one at a time.
 *
 * Needs:  hashes[count], found[count].
 * Gives:  how many were found.
 */
static inline size_t berth_bloom_has_many(const berth_bloom *bloom, const uint64_t *hashes,
                                          size_t count, bool *found);

/* The chance that this very filter claims a key that was never added.
 *
 * Cost:   one pass over the bits.
 */
static inline double berth_bloom_false_rate(const berth_bloom *bloom);

/* The fewest blocks that hold so many keys with an expected false-positive rate of at most `rate`:
 * 10.5 bits a key for 1%, and 16.9 for 0.1%.
 *
 * Gives:  at least 1, and at most 2^31 even if that misses the rate. A rate below 1e-9 is 1e-9.
 */
static inline uint32_t berth_bloom_blocks(uint64_t keys, double rate);

#include "detail/index/bloom.h"

#endif
