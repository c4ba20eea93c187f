/* What a policy is told: only what its counterpart on a real cluster could know. Plain data. */
#ifndef SIM_VIEW_VIEW_H
#define SIM_VIEW_VIEW_H

#include <berth/directory.h>

#include "base/message.h"
#include "problem/cluster.h"
#include "problem/workload.h"

/* Hashes of names, which stay when other nodes and blocks come or go. Never 0. */
struct name_keys {
    uint64_t (*of_node)(const void *context, uint32_t node);
    uint64_t (*of_block)(const void *context, uint32_t block_id);
    const void *context;
};

/* What is known before any job arrives. */
struct cluster_view {
    struct cluster cluster; /* with nominal rates and speeds */
    uint32_t job_count;     /* jobs are numbered below it, in the order of their arrival */
    const berth_directory *directory; /* what the caches hold; NULL without any */
    struct name_keys keys;

    bool only_writes; /* the tasks' inputs give their sizes, and are not read */
    bool overlaps;    /* tasks compute while they read */
    bool is_fair;     /* the job with the fewest tasks running goes first, and not the earliest */
    double node_wait, rack_wait; /* seconds; 0 is no wait */
    uint32_t window;             /* of the policies for caches */
    double threshold;
    uint64_t seed;
    struct error *error; /* for a scheduler that cannot go on; it is then asked nothing more */
};

/* A job that has arrived. Its tasks, blocks and replicas have numbers of their own, from 0. */
struct job_view {
    uint32_t number;
    struct workload work; /* without arrivals; a disk that is not known is BERTH_NONE */
    bool holds;           /* its tasks wait only once submitted; else all wait from now */
    uint32_t first_block;
    const uint32_t *block_id;
};

/* The number that a block has in every job, and in the directory. */
static inline uint32_t job_view_block_id(const struct job_view *job, uint32_t block)
{
    return job->block_id ? job->block_id[block] : job->first_block + block;
}

#endif
