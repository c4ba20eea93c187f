/* Random numbers that the caller owns: the same seed gives the same draws on every compiler.
 *
 *     berth_rng rng = berth_rng_seed(42);
 *     uint32_t node = berth_rng_below(&rng, node_count);
 *
 * The generator is xoshiro256** (Blackman and Vigna, Scrambled Linear Pseudorandom Number
 * Generators, 2021), seeded through SplitMix64. It is not for secrets.
 */
#ifndef BERTH_RNG_H
#define BERTH_RNG_H

#include "base.h"

typedef struct berth_rng {
    uint64_t state_[4];
} berth_rng;

/* A generator for any seed, 0 included. All 64 bits count. */
static inline berth_rng berth_rng_seed(uint64_t seed);

/* The seed of an independent stream, such as one for each run or each thread. */
static inline uint64_t berth_rng_derive(uint64_t seed, uint64_t stream);

/* 64 random bits. */
static inline uint64_t berth_rng_next(berth_rng *rng);

/* A number from 0 to bound - 1, each equally likely; 0 when bound is 0. The method is Lemire's
 * (Fast Random Integer Generation in an Interval, 2019). */
static inline uint32_t berth_rng_below(berth_rng *rng, uint32_t bound);

/* A number in [0, 1) with 53 random bits. */
static inline double berth_rng_unit(berth_rng *rng)
{
    return (double)(berth_rng_next(rng) >> 11) / 9007199254740992.0;
}

/* Put items[count] in a random order, each order equally likely. */
static inline void berth_rng_shuffle(berth_rng *rng, uint32_t *items, uint32_t count);

#include "detail/rng.h"

#endif
