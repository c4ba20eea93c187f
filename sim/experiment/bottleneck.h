/* The part of the cluster of which a plan asks the most. */
#ifndef SIM_EXPERIMENT_BOTTLENECK_H
#define SIM_EXPERIMENT_BOTTLENECK_H

#include "experiment/metrics.h"

/* Among equals the first is blamed. */
enum part {
    PART_WORKER,
    PART_DISK,
    PART_LINK_OUT,
    PART_LINK_IN,
    PART_UPLINK_OUT,
    PART_UPLINK_IN,
    PART_COUNT
};

struct bottleneck {
    enum part part;
    uint32_t index;           /* of the worker, the disk, the node or the rack */
    double seconds;           /* that the part needs for its load, however the others do */
    double bytes, mean_bytes; /* through it, and through the average part of its kind */
    double shared_seconds;    /* of a disk: under two or more streams, if that slows it */
    double compute_seconds;   /* of a worker */
    double written_bytes;     /* of a disk or a worker: the part of `bytes` that is written */
    uint32_t reads, remote_reads;
};

/* Also gives the plan's own lower bound, in which no disk is slowed by sharing. */
struct bottleneck find_bottleneck(const struct cluster *cluster, const struct trace *trace,
                                  double *bound);

#endif
