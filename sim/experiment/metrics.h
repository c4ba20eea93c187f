/* What is measured in one run of one policy. */
#ifndef SIM_EXPERIMENT_METRICS_H
#define SIM_EXPERIMENT_METRICS_H

#include "run/trace.h"

enum metric {
    MAKESPAN,
    LOWER_BOUND,
    LOCAL_SHARE,
    MEAN_READ,
    MAX_READ,
    MIN_SERVED,
    MAX_SERVED,
    CROSS_RACK_SHARE,
    IDLE_SHARE, /* of all workers' time until the job ends */
    MEAN_JOB,   /* from a job's first arrival to its end */
    REDONE_TASKS,
    LOST_TASKS,
    LOST_BYTES,
    WRITTEN,     /* the bytes of the writes that became durable, each counted once */
    DURABLE,     /* when the job has ended and its writes have drained */
    LOST_OUTPUT, /* the bytes of closed writes that reached no disk */

    /* From here on, a metric is NAN where it does not apply, and is then not shown. */
    LOCAL_HITS,
    FIRST_OPTIONAL_METRIC = LOCAL_HITS,
    PEER_HITS,
    MISSES,
    STALE_READS, /* begun at a peer that then evicted the block */
    PEER_BYTES,
    STORAGE_BYTES,
    MEAN_QUEUE,
    MAX_QUEUE,
    MEAN_RESPONSE, /* from a task's arrival to its end */
    SLOWDOWN,
    PROCESSOR_HOURS,
    PERFORMANCE_INDEX,
    MODEL_TIME,
    ALL_LOCAL_TIME,
    ACTIVE_STORAGE_TIME,
    KEY_LOAD, /* the bytes of a sub-dataset that the busiest node processed */
    KEY_LOAD_BOUND,
    SHUFFLED,
    MAP_TIME,   /* to the end of the last task that is no reducer */
    MEAN_FETCH, /* from a reducer's start until it has all its input */
    LAG,        /* the share of a capacity by which loads could stray from it; 0 in an exact run */
    SAMPLE_SCALE, /* by which a sample's times and bytes have been multiplied */
    METRIC_COUNT
};

/* The metric's key in JSON and CSV. */
const char *metric_name(enum metric metric);

/* The most that the metric can be. None is negative. */
double metric_limit(enum metric metric);

/* The bytes that each node's disks serve. The caller frees the array. */
double *served_bytes(const struct cluster *cluster, const struct plan *plan);

/* Fill in every metric but the lower bound. */
void measure(const struct cluster *cluster, const struct trace *trace, double *metrics);

#endif
