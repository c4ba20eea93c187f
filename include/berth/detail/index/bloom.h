/* Internal: the code behind berth/bloom.h. */
#ifndef BERTH_DETAIL_INDEX_BLOOM_H
#define BERTH_DETAIL_INDEX_BLOOM_H

#include "../../bloom.h"
#include "../memory.h"
#include "bloom_block.h"

static inline uint64_t berth_bloom_hash(const void *key, size_t length)
{
    return berthi_hash((const uint8_t *)key, length, 0);
}

static inline size_t berthi_bloom_offset(uint32_t block_count, uint64_t hash)
{
    return (size_t)((hash >> 32) * block_count >> 32) * BERTH_BLOOM_BLOCK_BYTES;
}

/* Whether this filter's calls run on AVX2. */
static inline bool berthi_bloom_uses_avx2(const berth_bloom *bloom)
{
    return !bloom->portable_ && berthi_has_avx2();
}

static inline void berth_bloom_add(berth_bloom *bloom, uint64_t hash)
{
    uint8_t *block = bloom->bits + berthi_bloom_offset(bloom->block_count, hash);
    if (berthi_bloom_uses_avx2(bloom))
        berthi_bloom_set_avx2(block, hash);
    else
        berthi_bloom_set(block, hash);
}

static inline bool berth_bloom_has(const berth_bloom *bloom, uint64_t hash)
{
    if (bloom->block_count == 0)
        return false;
    const uint8_t *block = bloom->bits + berthi_bloom_offset(bloom->block_count, hash);
    return berthi_bloom_uses_avx2(bloom) ? berthi_bloom_test_avx2(block, hash)
                                         : berthi_bloom_test(block, hash);
}

enum { BERTHI_BLOOM_BATCH = 256, BERTHI_BLOOM_AHEAD = 32 };

/* A look-up mostly waits for memory, so each starts to fetch the block of a later one. */
static inline size_t berthi_bloom_batch(berth_bloom bloom, const uint64_t *hashes, size_t count,
                                        bool *found, bool wide)
{
    size_t offset[BERTHI_BLOOM_BATCH + BERTHI_BLOOM_AHEAD], total = 0;
    for (size_t i = 0; i < count; i++)
        offset[i] = berthi_bloom_offset(bloom.block_count, hashes[i]);
    memset(offset + count, 0, BERTHI_BLOOM_AHEAD * sizeof *offset);
    for (size_t i = 0; i < BERTHI_BLOOM_AHEAD && i < count; i++)
        BERTHI_PREFETCH(bloom.bits + offset[i]);
    for (size_t i = 0; i < count; i++) {
        BERTHI_PREFETCH(bloom.bits + offset[i + BERTHI_BLOOM_AHEAD]);
        const uint8_t *block = bloom.bits + offset[i];
        total += found[i] =
            wide ? berthi_bloom_test_avx2(block, hashes[i]) : berthi_bloom_test(block, hashes[i]);
    }
    return total;
}

BERTHI_AVX2 static inline size_t berthi_bloom_batch_avx2(berth_bloom bloom, const uint64_t *hashes,
                                                         size_t count, bool *found)
{
    return berthi_bloom_batch(bloom, hashes, count, found, true);
}

static inline size_t berth_bloom_has_many(const berth_bloom *bloom, const uint64_t *hashes,
                                          size_t count, bool *found)
{
    size_t total = 0;
    for (size_t done = 0, batch; done < count; done += batch) {
        batch = count - done < BERTHI_BLOOM_BATCH ? count - done : (size_t)BERTHI_BLOOM_BATCH;
        if (bloom->block_count == 0)
            memset(found + done, 0, batch * sizeof *found);
        else if (berthi_bloom_uses_avx2(bloom))
            total += berthi_bloom_batch_avx2(*bloom, hashes + done, batch, found + done);
        else
            total += berthi_bloom_batch(*bloom, hashes + done, batch, found + done, false);
    }
    return total;
}

static inline double berth_bloom_false_rate(const berth_bloom *bloom)
{
    double sum = 0;
    for (size_t block = 0; block < bloom->block_count; block++) {
        uint64_t matching = 1;
        for (size_t word = 0; word < 8; word++) {
            uint32_t bits = berthi_load32(bloom->bits + block * BERTH_BLOOM_BLOCK_BYTES + 4 * word);
            bits -= bits >> 1 & 0x55555555;
            bits = (bits & 0x33333333) + (bits >> 2 & 0x33333333);
            matching *= ((bits + (bits >> 4)) & 0x0f0f0f0f) * 0x01010101 >> 24;
        }
        sum += (double)matching / (double)(UINT64_C(1) << 40);
    }
    return bloom->block_count ? sum / bloom->block_count : 0;
}

/* 1 - (1 - chance)^trials, without libm, whose rounding would make sizes depend on the machine. */
static inline double berthi_at_least_once(double chance, uint64_t trials)
{
    double once = 0;
    for (; trials > 0; trials >>= 1) {
        if (trials & 1)
            once += chance - once * chance;
        chance += chance - chance * chance;
    }
    return once;
}

/* The mean of berth_bloom_false_rate over all sets of so many keys, by inclusion and exclusion over
 * the words whose bit is missing. */
static inline double berthi_bloom_mean_rate(uint64_t keys, uint32_t blocks)
{
    static const double ways[] = {8, -28, 56, -70, 56, -28, 8, -1};
    double rate = 0, spared = 1;
    for (int missing = 0; missing < 8; missing++) {
        spared *= 31.0 / 32;
        rate += ways[missing] * berthi_at_least_once((1 - spared) / blocks, keys);
    }
    return rate;
}

static inline uint32_t berth_bloom_blocks(uint64_t keys, double rate)
{
    rate = rate > 1e-9 ? rate : 1e-9;
    uint32_t enough = 1;
    while (enough < UINT32_C(1) << 31 && berthi_bloom_mean_rate(keys, enough) > rate)
        enough *= 2;
    for (uint32_t step = enough / 4; step > 0; step /= 2)
        if (berthi_bloom_mean_rate(keys, enough - step) <= rate)
            enough -= step;
    return enough;
}

#endif
