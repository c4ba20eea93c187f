/* The settings of data diffusion: caches, provisioning, and made-up demand. Zeroed, all are off. */
#ifndef SIM_MODEL_DIFFUSION_H
#define SIM_MODEL_DIFFUSION_H

#include <stdbool.h>
#include <stdint.h>

#include "base/distribution.h"

enum { MOST_DRAWN_TASKS = 100000000 };

enum access_pattern { WORKLOAD_SCAN, WORKLOAD_RANDOM, WORKLOAD_ALL_PAIRS, WORKLOAD_ASTRONOMY };
enum arrivals { ARRIVALS_NONE, ARRIVALS_RISING, ARRIVALS_SINE, ARRIVALS_POISSON };
enum peer_choice { PEER_NEAREST, PEER_BY_LOAD };
enum pair_order { PAIRS_BY_ROWS, PAIRS_AT_RANDOM };
enum popularity { POPULARITY_UNIFORM, POPULARITY_ZIPF };

struct demand {
    uint32_t workload; /* enum access_pattern */
    uint32_t task_count;
    uint32_t popularity; /* enum popularity */
    double exponent;
    uint32_t pair_order; /* enum pair_order */
    uint32_t locality;   /* a row of the astronomy table */
    uint32_t arrivals;   /* enum arrivals */
    double rate;
};

struct provisioning {
    bool is_on;
    uint32_t least, tasks_per_node;
    struct distribution delay;
    double idle_seconds;
};

struct diffusion {
    bool is_reported; /* some setting asks for it, though the caches may have no room */
    uint64_t cache_bytes;
    uint32_t eviction;    /* berth_eviction */
    uint32_t peer_choice; /* enum peer_choice */
    double peer_latency, index_delay;
    uint32_t warm_runs;
    uint32_t window;
    double threshold;
    struct demand demand;
    struct provisioning provisioning;
};

#endif
