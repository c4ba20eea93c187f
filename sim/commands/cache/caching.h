/* Cache policies on a trace of requests. */
#ifndef SIM_COMMANDS_CACHE_CACHING_H
#define SIM_COMMANDS_CACHE_CACHING_H

#include <stdbool.h>

#include "model/requests.h"

/* The first five are berth_eviction's. */
enum cache_policy {
    CACHE_LRU,
    CACHE_FIFO,
    CACHE_LFU,
    CACHE_RANDOM,
    CACHE_SIEVE,
    CACHE_BELADY,
    CACHE_COOPERATIVE_LRU,
    CACHE_TWOMARK,
    CACHE_POLICY_COUNT
};

extern const char *const cache_policy_names[CACHE_POLICY_COUNT + 1];

/* One policy at one size. */
struct cache_trial {
    enum cache_policy policy;
    uint64_t size; /* of each store */

    uint64_t misses; /* requests for an object that their store did not have */
    uint64_t loads;  /* from storage */
    uint64_t moves;  /* transfers and exchanges between stores */
    uint64_t missed_bytes;
};

struct caching {
    const struct requests *requests; /* without stores, they are dealt to the stores in turn */
    uint32_t store_count;
    double storage_cost;
    bool in_bytes; /* the sizes; else they are in objects */
    uint64_t seed;
    struct cache_trial *trials; /* policy after policy, each with all the sizes, rising */
    uint32_t policy_count, size_count;
};

/* Fill in the counts of every trial. In bytes, 2Mark needs equal objects, of which one fits. */
void caching_run(const struct caching *caching, uint32_t threads);

static inline double caching_cost(const struct caching *caching, const struct cache_trial *trial)
{
    return (double)trial->loads * caching->storage_cost + (double)trial->moves;
}

#endif
