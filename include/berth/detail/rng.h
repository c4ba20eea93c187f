/* Internal: the code behind berth/rng.h. */
#ifndef BERTH_DETAIL_RNG_H
#define BERTH_DETAIL_RNG_H

#include "../rng.h"

/* SplitMix64's finaliser: a bijection in which every input bit affects every output bit. */
static inline uint64_t berthi_mix(uint64_t bits)
{
    bits = (bits ^ (bits >> 30)) * UINT64_C(0xbf58476d1ce4e5b9);
    bits = (bits ^ (bits >> 27)) * UINT64_C(0x94d049bb133111eb);
    return bits ^ (bits >> 31);
}

static inline uint64_t berthi_rotate(uint64_t bits, unsigned by)
{
    return (bits << by) | (bits >> (64 - by));
}

static inline berth_rng berth_rng_seed(uint64_t seed)
{
    berth_rng rng;
    for (int word = 0; word < 4; word++) {
        seed += UINT64_C(0x9e3779b97f4a7c15);
        rng.state_[word] = berthi_mix(seed);
    }
    return rng;
}

static inline uint64_t berth_rng_derive(uint64_t seed, uint64_t stream)
{
    return berthi_mix(berthi_mix(seed + UINT64_C(0x9e3779b97f4a7c15)) + stream);
}

static inline uint64_t berth_rng_next(berth_rng *rng)
{
    uint64_t *state = rng->state_;
    uint64_t result = berthi_rotate(state[1] * 5, 7) * 9;
    uint64_t shifted = state[1] << 17;
    state[2] ^= state[0];
    state[3] ^= state[1];
    state[1] ^= state[2];
    state[0] ^= state[3];
    state[2] ^= shifted;
    state[3] = berthi_rotate(state[3], 45);
    return result;
}

static inline uint32_t berth_rng_below(berth_rng *rng, uint32_t bound)
{
    for (;;) {
        uint64_t product = (berth_rng_next(rng) >> 32) * bound;
        uint32_t low = (uint32_t)product;
        if (low >= bound || low >= (0U - bound) % bound)
            return (uint32_t)(product >> 32);
    }
}

static inline void berth_rng_shuffle(berth_rng *rng, uint32_t *items, uint32_t count)
{
    for (; count > 1; count--) {
        uint32_t pick = berth_rng_below(rng, count);
        uint32_t last = items[count - 1];
        items[count - 1] = items[pick];
        items[pick] = last;
    }
}

#endif
