/* Internal: a key's eight bits in one block of a Bloom filter: in plain C, with the SSE2 that every
 * x86-64 processor has, and with AVX2. All give the same bits. */
#ifndef BERTH_DETAIL_INDEX_BLOOM_BLOCK_H
#define BERTH_DETAIL_INDEX_BLOOM_BLOCK_H

#include <string.h>

#include "../bytes.h"

/* Parquet's multipliers. */
static inline const uint32_t *berthi_bloom_salts(void)
{
    static const uint32_t salts[] = {0x47b6137b, 0x44974d91, 0x8824ad5b, 0xa2b7289d,
                                     0x705495c7, 0x2df1424b, 0x9efc4947, 0x5c6bfb31};
    return salts;
}

static inline uint32_t berthi_bloom_bit(uint64_t hash, size_t word)
{
    return (uint32_t)hash * berthi_bloom_salts()[word] >> 27;
}

static inline void berthi_bloom_set(uint8_t *block, uint64_t hash)
{
    for (size_t word = 0; word < 8; word++) {
        uint32_t bit = berthi_bloom_bit(hash, word);
        block[4 * word + bit / 8] |= (uint8_t)(1U << bit % 8);
    }
}

/* Without an early exit, which would often be mispredicted. */
static inline bool berthi_bloom_test_plain(const uint8_t *block, uint64_t hash)
{
    uint32_t all = 1;
    for (size_t word = 0; word < 8; word++)
        all &= berthi_load32(block + 4 * word) >> berthi_bloom_bit(hash, word);
    return all;
}

#if defined(__GNUC__) && defined(__x86_64__) && defined(__SSE2__) && !defined(_WIN32)
/* The compiler's own vectors, since <immintrin.h> would slow every build that includes berth.h. */
typedef uint32_t berthi_quad __attribute__((vector_size(16)));
typedef float berthi_floats __attribute__((vector_size(16)));
typedef uint64_t berthi_halves __attribute__((vector_size(16)));

/* The key's bits that four words lack. SSE2 cannot shift each word by a count of its own. So the
 * count becomes the exponent of a float, and that an integer. The float is negative, since 2^31
 * would overflow. */
static inline berthi_quad berthi_bloom_lacking(const uint8_t *block, uint64_t hash, size_t word)
{
    const uint32_t minus_one = 0xbf800000;
    berthi_quad salts, bits;
    memcpy(&salts, berthi_bloom_salts() + word, sizeof salts);
    memcpy(&bits, block + 4 * word, sizeof bits);
    berthi_quad power = (salts * (uint32_t)hash >> 27 << 23) + minus_one;
    return -(berthi_quad)__builtin_ia32_cvttps2dq((berthi_floats)power) & ~bits;
}

static inline bool berthi_bloom_test(const uint8_t *block, uint64_t hash)
{
    berthi_halves lacking = (berthi_halves)(berthi_bloom_lacking(block, hash, 0) |
                                            berthi_bloom_lacking(block, hash, 4));
    return !(lacking[0] | lacking[1]);
}

#define BERTHI_AVX2 __attribute__((target("avx2"), flatten))

typedef uint32_t berthi_words __attribute__((vector_size(32)));
typedef long long berthi_longs __attribute__((vector_size(32)));

static inline bool berthi_has_avx2(void)
{
#ifdef __AVX2__
    return true;
#else
    return __builtin_cpu_supports("avx2");
#endif
}

BERTHI_AVX2 static inline berthi_words berthi_bloom_mask(uint64_t hash)
{
    berthi_words salts, one = {1, 1, 1, 1, 1, 1, 1, 1};
    memcpy(&salts, berthi_bloom_salts(), sizeof salts);
    return one << (salts * (uint32_t)hash >> 27);
}

BERTHI_AVX2 static inline void berthi_bloom_set_avx2(uint8_t *block, uint64_t hash)
{
    berthi_words bits;
    memcpy(&bits, block, sizeof bits);
    bits |= berthi_bloom_mask(hash);
    memcpy(block, &bits, sizeof bits);
}

BERTHI_AVX2 static inline bool berthi_bloom_test_avx2(const uint8_t *block, uint64_t hash)
{
    berthi_longs bits;
    memcpy(&bits, block, sizeof bits);
    return __builtin_ia32_ptestc256(bits, (berthi_longs)berthi_bloom_mask(hash));
}

#else
#define BERTHI_AVX2
#define berthi_has_avx2() false
#define berthi_bloom_set_avx2 berthi_bloom_set
#define berthi_bloom_test berthi_bloom_test_plain
#define berthi_bloom_test_avx2 berthi_bloom_test_plain
#endif

#endif
