/* Internal: rendezvous hashing with bounded loads. */
#ifndef BERTH_DETAIL_SCHEDULER_BOUNDED_LOADS_H
#define BERTH_DETAIL_SCHEDULER_BOUNDED_LOADS_H

#include <math.h>

#include "../../rng.h"
#include "../memory.h"

#define BERTHI_USUAL_BOUND 1.1

typedef struct berthi_keyed_load {
    uint64_t hash;
    double bytes;
    uint32_t index;
    bool large; /* it must be placed early to fit anywhere */
} berthi_keyed_load;

typedef struct berthi_hashed_node {
    uint64_t hash;
    double weight, load, bound;
} berthi_hashed_node;

static inline berthi_keyed_load berthi_keyed_load_of(uint64_t key, uint64_t bytes, uint32_t index)
{
    berthi_keyed_load load = {berthi_mix(key), bytes ? (double)bytes : 1, index, false};
    return load;
}

static inline berthi_hashed_node berthi_hashed_node_of(uint64_t id, double weight, double load)
{
    berthi_hashed_node node = {berth_rng_derive(id, 1), weight > 0 ? weight : 1, load, 0};
    return node;
}

/* The large by falling size, and then the others in an order that owes nothing to their size. */
static inline int berthi_keyed_load_compare(const void *first, const void *second)
{
    const berthi_keyed_load *a = (const berthi_keyed_load *)first;
    const berthi_keyed_load *b = (const berthi_keyed_load *)second;
    if ((a->large || b->large || a->hash == b->hash) && a->bytes != b->bytes)
        return a->bytes > b->bytes ? -1 : 1;
    if (a->hash != b->hash)
        return a->hash < b->hash ? -1 : 1;
    return a->index < b->index ? -1 : 1;
}

/* A node with nothing takes a load of any size. */
static inline bool berthi_load_fits(berthi_keyed_load load, const berthi_hashed_node *node)
{
    return node->load + load.bytes <= node->bound || node->load == 0;
}

/* The load's best node: of all, or of those where it fits, or else the one with the most room.
 * Once one fits, most others need only their hash: it would lose even with the heaviest weight. */
static inline uint32_t berthi_best_hashed_node(berthi_keyed_load load, bool must_fit,
                                               const berthi_hashed_node *node, uint32_t count,
                                               double heaviest)
{
    const double range = 18446744073709551616.0, rounded_down = 1 - 1e-9;
    uint32_t best = 0;
    uint64_t least_bits = 0;
    double best_room = -INFINITY, best_score = -INFINITY;
    for (uint32_t at = 0; at < count; at++) {
        uint64_t bits = berthi_mix(load.hash ^ node[at].hash);
        if (bits < least_bits)
            continue;
        bool fits = !must_fit || berthi_load_fits(load, &node[at]);
        double room = fits ? INFINITY : node[at].bound - node[at].load;
        if (room < best_room)
            continue;
        double score = log((double)(bits >> 11 | 1) * 2048 / range) / node[at].weight;
        if (room > best_room || score > best_score) {
            best_room = room;
            best_score = score;
            best = at;
            least_bits = fits ? (uint64_t)(exp(score * heaviest) * rounded_down * range) : 0;
        }
    }
    return best;
}

/* A node's bound is so many times its share of all the bytes, and at least `least` times its
 * weight. */
static inline void berthi_bound_loads(berthi_keyed_load *load, uint32_t count,
                                      berthi_hashed_node *node, uint32_t node_count, double times,
                                      double least, uint32_t *node_of_load)
{
    double bytes = 0, weight = 0, heaviest = 0;
    for (uint32_t at = 0; at < count; at++)
        bytes += load[at].bytes;
    for (uint32_t at = 0; at < node_count; at++) {
        bytes += node[at].load;
        weight += node[at].weight;
        heaviest = node[at].weight > heaviest ? node[at].weight : heaviest;
    }
    double bound = fmax(times * bytes / weight, least);
    for (uint32_t at = 0; at < node_count; at++)
        node[at].bound = bound * node[at].weight;
    for (uint32_t at = 0; at < count; at++)
        load[at].large = load[at].bytes > 2 * (times - 1) * bytes / node_count;

    /* What does not fit on its first node counts as large in the second round. */
    while (count > 0) {
        uint32_t left = 0;
        qsort(load, count, sizeof *load, berthi_keyed_load_compare);
        for (uint32_t at = 0; at < count; at++) {
            uint32_t best =
                berthi_best_hashed_node(load[at], load[at].large, node, node_count, heaviest);
            if (load[at].large || berthi_load_fits(load[at], &node[best])) {
                node[best].load += load[at].bytes;
                node_of_load[load[at].index] = best;
            } else {
                load[left] = load[at];
                load[left++].large = true;
            }
        }
        count = left;
    }
}

#endif
