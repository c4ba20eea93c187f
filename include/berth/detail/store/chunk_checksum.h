/* Internal: the chunk store's checksum. Stored blocks depend on its values, so they may not change.
 *
 * Words are dealt to 16 lanes, and each is masked with a key that tells its place. A lane adds up
 * its words, and the products of their halves. No step waits
 * for a multiplication, so it runs about as fast as the processor's cache can feed it. */
#ifndef BERTH_DETAIL_STORE_CHUNK_CHECKSUM_H
#define BERTH_DETAIL_STORE_CHUNK_CHECKSUM_H

#include <string.h>

#include "../bytes.h"

#define BERTHI_GOLDEN UINT64_C(0x9e3779b97f4a7c15)

enum { BERTHI_LANES = 16, BERTHI_STRIPE = 8 * BERTHI_LANES };

typedef struct berthi_lanes {
    uint64_t sums[BERTHI_LANES], products[BERTHI_LANES];
} berthi_lanes;

/* Keys in even steps would let bits moved one way cancel bits moved the other. */
static inline uint64_t berthi_next_key(uint64_t key)
{
    return berthi_rotate(key * BERTHI_GOLDEN, 32);
}

static inline void berthi_lanes_fill(berthi_lanes *filled, const uint8_t *at, size_t stripes)
{
    berthi_lanes lanes = {{0}, {0}};
    for (uint64_t key = BERTHI_GOLDEN; stripes > 0; stripes--, key = berthi_next_key(key))
        for (int lane = 0; lane < BERTHI_LANES; lane++, at += 8) {
            uint64_t word = berthi_load64(at) ^ key;
            lanes.sums[lane] += word;
            lanes.products[lane] += (word & UINT32_MAX) * (word >> 32);
        }
    *filled = lanes;
}

#if defined(__GNUC__) && defined(__x86_64__) && !defined(_WIN32)
typedef uint64_t berthi_four_lanes __attribute__((vector_size(32)));
typedef int berthi_eight_halves __attribute__((vector_size(32)));

__attribute__((target("avx2"))) static inline void
berthi_lanes_fill_avx2(berthi_lanes *filled, const uint8_t *at, size_t stripes)
{
    berthi_four_lanes sums[4] = {{0}}, products[4] = {{0}}, word;
    for (uint64_t key = BERTHI_GOLDEN; stripes > 0; stripes--, key = berthi_next_key(key)) {
#pragma GCC unroll 4
        for (int i = 0; i < 4; i++, at += sizeof word) {
            memcpy(&word, at, sizeof word);
            word ^= key;
            sums[i] += word;
            products[i] += (berthi_four_lanes)__builtin_ia32_pmuludq256(
                (berthi_eight_halves)word, (berthi_eight_halves)(word >> 32));
        }
    }
    memcpy(filled->sums, sums, sizeof sums);
    memcpy(filled->products, products, sizeof products);
}

#define BERTHI_LANES_FILL \
    (__builtin_cpu_supports("avx2") ? berthi_lanes_fill_avx2 : berthi_lanes_fill)
#else
#define BERTHI_LANES_FILL berthi_lanes_fill
#endif

static inline uint64_t berthi_chunk_checksum(const uint8_t *at, size_t length, uint64_t seed)
{
    size_t stripes = length / BERTHI_STRIPE;
    uint64_t sum = berthi_mix(seed) + length;
    if (stripes > 0) {
        berthi_lanes lanes;
        BERTHI_LANES_FILL(&lanes, at, stripes);
        for (unsigned lane = 0; lane < BERTHI_LANES; lane++)
            sum += berthi_mix(berthi_mix(lanes.products[lane] + lane * BERTHI_GOLDEN) ^
                              lanes.sums[lane]);
    }
    return berthi_hash(at + stripes * BERTHI_STRIPE, length % BERTHI_STRIPE, sum);
}

#endif
