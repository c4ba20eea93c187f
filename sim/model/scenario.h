/* What a user can set about a simulated cluster and its job: plain data. config/ declares
 * the flag, default, limits and help of each field. */
#ifndef SIM_MODEL_SCENARIO_H
#define SIM_MODEL_SCENARIO_H

#include "base/distribution.h"
#include "base/texts.h"
#include "model/diffusion.h"
#include "model/writing.h"

enum { MOST_NODES = 10000000, MOST_BLOCKS = 100000000, MOST_REPLICAS = 1000000000 };

enum placement {
    PLACEMENT_HDFS,
    PLACEMENT_UNIFORM,
    PLACEMENT_WRITER,
    PLACEMENT_SKEWED,
    PLACEMENT_GROWN,
};

/* How jobs share the workers: the earliest first, or the one with the fewest tasks running. */
enum job_order { JOBS_FIFO, JOBS_FAIR };

enum { MOST_INPUTS = 64 };

struct inputs {
    uint64_t bytes[MOST_INPUTS];
    uint32_t count;
};

/* How to make up a layout. */
struct recipe {
    uint32_t nodes, blocks, replicas;
    uint32_t racks; /* 0: none */
    uint64_t block_bytes;
    struct inputs inputs; /* the sizes of each task's blocks, in place of block_bytes; or none */
    double size_spread;   /* each size varies evenly by up to this share, either way */
    uint32_t placement;   /* enum placement */
    double skew;          /* the Zipf exponent of PLACEMENT_SKEWED */
    double new_share;     /* the empty nodes of PLACEMENT_GROWN */
};

struct hardware {
    uint32_t disks, workers_per_node;
    double disk_rate, nic_rate, uplink_rate;
    double disk_shared, stream_cap, latency;
};

/* Hadoop's Balancer. */
struct balancing {
    bool is_on, moves_small_blocks;
    double threshold, rate;
    uint64_t capacity; /* of a node; this and the next are 0 unless given */
    double fill;
};

/* So many groups of workers, on nodes drawn without regard to the data. */
struct executors {
    uint32_t count; /* 0: all workers run */
    uint32_t cores; /* 0: all of a node's */
};

/* What-if changes and events. The lists hold items as model/pick.h reads them. */
struct changes {
    uint32_t added_nodes;
    struct texts removed_nodes, removed_racks;
    bool re_replicate;
    const uint32_t *file_replicas; /* by the catalog's file, with 0 for no change; or NULL */
    char ec[32];                   /* a policy's full name, or "" */
    struct balancing balancing;
    struct executors executors;
    struct texts slow_nodes, slow_disks;
    double slow_share;
    uint32_t mixed_set;
    struct hardware mixed;
    struct texts mixed_nodes;
    struct texts failures, joins;
};

enum storage_kind { STORAGE_LOCAL, STORAGE_SHARED };

struct storage {
    uint32_t kind; /* enum storage_kind */
    uint32_t servers;
    double rate; /* of all servers together; here and below, 0 is no limit */
    double server_rate, client_rate;
    double overhead; /* the share that their redundancy adds to the bytes stored */
};

struct compute {
    struct distribution seconds;
    double per_bytes;     /* the bytes that take those seconds; 0: a whole task */
    double recorded_rate; /* unless 0: a map's recorded time, less its reading at this rate */
};

static inline bool compute_is_none(const struct compute *compute)
{
    return compute->seconds.first == 0 && compute->seconds.second == 0;
}

/* The seconds for which a task of this size computes. */
static inline double compute_draw(const struct compute *compute, uint64_t bytes, berth_rng *rng)
{
    double seconds = distribution_draw(&compute->seconds, rng);
    return compute->per_bytes > 0 ? seconds * ((double)bytes / compute->per_bytes) : seconds;
}

enum { MOST_REDUCERS = 10000000 };

/* Zeroed, jobs have no reducers. */
struct shuffling {
    struct output_size size; /* of each task */
    bool is_recorded;        /* in place of that */
    uint32_t reducers;       /* 0: by the bytes */
    struct compute compute;
};

static inline bool shuffling_is_on(const struct shuffling *shuffling)
{
    return shuffling->is_recorded || shuffling->size.bytes > 0 || shuffling->size.share > 0;
}

/* Which jobs of a trace run, and when. Each 0 leaves the trace as it is. */
struct window {
    double from, until, scale;
    uint32_t first_jobs;
};

/* A sub-dataset whose bytes in each task are drawn from a Gamma distribution. */
struct subset {
    double shape; /* 0: none */
    uint64_t scale_bytes;
};

enum disk_choice { DISKS_IN_TURN, DISKS_AT_RANDOM };

struct packing {
    uint64_t most_bytes; /* of a task; 0: files are not packed */
    uint64_t open_cost;  /* bytes that each file counts for, beyond its own */
};

struct page_cache {
    uint64_t bytes;    /* of each node; 0: none */
    double warm_share; /* of the replicas, which are in it at the start as far as they fit */
    double rate;       /* of each read that it serves */
};

struct scenario {
    struct recipe recipe;
    uint32_t hardware_set;
    struct hardware hardware;
    struct changes changes;
    struct storage storage;
    struct compute compute;
    double task_start;   /* seconds for which a task holds its slot before anything else */
    double start_spread; /* each task's varies evenly by up to this share, either way */
    double overlap;      /* the share of its computing that a task does while it reads */
    struct page_cache page_cache;
    struct writing writing;
    struct shuffling shuffling;
    struct diffusion diffusion;
    struct window window;
    struct subset subset;
    struct distribution speed; /* of each node */
    uint32_t job_order;        /* enum job_order */
    double node_wait, rack_wait;
    double dispatch_seconds; /* that the one dispatcher takes over each task */
    struct packing packing;
    uint32_t disk_choice; /* enum disk_choice */
    bool is_foreseen;     /* policies are told the whole truth */
    bool is_exact;        /* rates never lag */
    uint64_t seed;
};

/* Each use of chance has its own stream in each run, so that none disturbs another. Results depend
 * on the numbers: add new streams at the end. */
enum random_stream {
    STREAM_LAYOUT,
    STREAM_COMPUTE,
    STREAM_POLICY,
    STREAM_SOURCE,
    STREAM_SPEED,
    STREAM_REMOVAL,
    STREAM_MIX,
    STREAM_INCIDENTS,
    STREAM_DEMAND,
    STREAM_SUBSET,
    STREAM_DISKS,
    STREAM_PAGE_CACHE,
    STREAM_SHUFFLE,
    STREAM_REDUCE,
    STREAM_EXECUTORS,
    STREAM_STARTS,
};

static inline uint64_t stream_seed(const struct scenario *scenario, uint32_t run,
                                   enum random_stream stream)
{
    return berth_rng_derive(berth_rng_derive(scenario->seed, run), stream);
}

#endif
