/* Internal: sets of small integers, as bits. */
#ifndef BERTH_DETAIL_CONTAINERS_BITSET_H
#define BERTH_DETAIL_CONTAINERS_BITSET_H

#include "../memory.h"

static inline uint64_t *berthi_bits_make(berthi_scratch *scratch, uint32_t count, bool full)
{
    size_t words = (size_t)count / 64 + 1;
    uint64_t *bits = BERTHI_TAKE(scratch, uint64_t, words);
    if (bits) {
        memset(bits, full ? 0xff : 0, words * sizeof *bits);
        bits[words - 1] &= (UINT64_C(1) << count % 64) - 1;
    }
    return bits;
}

/* False if it was set already. */
static inline bool berthi_bits_set(uint64_t *bits, uint32_t at)
{
    bool fresh = !(bits[at / 64] >> at % 64 & 1);
    bits[at / 64] |= UINT64_C(1) << at % 64;
    return fresh;
}

static inline void berthi_bits_clear(uint64_t *bits, uint32_t at)
{
    bits[at / 64] &= ~(UINT64_C(1) << at % 64);
}

static inline uint32_t berthi_lowest_bit(uint64_t word)
{
#ifdef __GNUC__
    return (uint32_t)__builtin_ctzll(word);
#else
    uint32_t bit = 0;
    while (!(word >> bit & 1))
        bit++;
    return bit;
#endif
}

static inline uint32_t berthi_highest_bit(uint64_t word)
{
#ifdef __GNUC__
    return 63 - (uint32_t)__builtin_clzll(word);
#else
    uint32_t bit = 63;
    while (!(word >> bit & 1))
        bit--;
    return bit;
#endif
}

/* A set that finds its next member quickly: each level has a bit for each word of the one below,
 * set unless that word is 0. */
typedef struct berthi_bitset {
    uint64_t *level[6];
    uint32_t depth;
} berthi_bitset;

static inline berthi_bitset berthi_bitset_make(berthi_scratch *scratch, uint32_t count, bool full)
{
    berthi_bitset marks;
    BERTHI_ZERO(marks);
    for (uint32_t used = count;; count = count / 64 + 1, used = used / 64 + (used % 64 != 0)) {
        uint64_t *bits = berthi_bits_make(scratch, count, full);
        for (uint32_t at = used; bits && at < count; at++)
            berthi_bits_clear(bits, at);
        marks.level[marks.depth++] = bits;
        if (count < 64)
            return marks;
    }
}

static inline bool berthi_bitset_has(const berthi_bitset *marks, uint32_t at)
{
    return marks->level[0][at / 64] >> at % 64 & 1;
}

static inline void berthi_bitset_set(berthi_bitset *marks, uint32_t at)
{
    for (uint32_t level = 0; level < marks->depth && berthi_bits_set(marks->level[level], at);
         level++)
        at /= 64;
}

static inline void berthi_bitset_clear(berthi_bitset *marks, uint32_t at)
{
    for (uint32_t level = 0; level < marks->depth; level++, at /= 64) {
        berthi_bits_clear(marks->level[level], at);
        if (marks->level[level][at / 64])
            return;
    }
}

/* The least member that is not below `at`, or BERTH_NONE. Needs at <= count. */
static inline uint32_t berthi_bitset_next(const berthi_bitset *marks, uint32_t at)
{
    for (uint32_t level = 0; level < marks->depth; level++, at = at / 64 + 1) {
        uint64_t rest = marks->level[level][at / 64] >> at % 64;
        if (!rest)
            continue;
        at += berthi_lowest_bit(rest);
        while (level-- > 0)
            at = at * 64 + berthi_lowest_bit(marks->level[level][at]);
        return at;
    }
    return BERTH_NONE;
}

/* The greatest member below `at`, or BERTH_NONE. Needs at <= count. */
static inline uint32_t berthi_bitset_before(const berthi_bitset *marks, uint32_t at)
{
    for (uint32_t level = 0; level < marks->depth; level++, at /= 64) {
        uint64_t rest = marks->level[level][at / 64] & ((UINT64_C(1) << at % 64) - 1);
        if (!rest)
            continue;
        at = at / 64 * 64 + berthi_highest_bit(rest);
        while (level-- > 0)
            at = at * 64 + berthi_highest_bit(marks->level[level][at]);
        return at;
    }
    return BERTH_NONE;
}

#endif
