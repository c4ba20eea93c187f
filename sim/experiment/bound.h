/* A time that no scheduler could beat on a job's layout and hardware: the greatest of five. */
#ifndef SIM_EXPERIMENT_BOUND_H
#define SIM_EXPERIMENT_BOUND_H

#include "model/job.h"

enum bound_term {
    BOUND_WORK,     /* the tasks' least times, spread evenly over the workers */
    BOUND_CROWD,    /* the whole tasks that some worker must run: at least the longest one */
    BOUND_DISKS,    /* the best spread of the bytes over their holders' disks */
    BOUND_ARRIVALS, /* a late arrival, and the work that comes with it and after it */
    BOUND_WRITES,   /* the bytes that must have been stored by the last close */
    BOUND_TERM_COUNT
};

struct bound {
    double seconds[BOUND_TERM_COUNT];
    uint32_t crowd;          /* the k + 1 of BOUND_CROWD */
    uint32_t limiting_disks; /* the disks that set BOUND_DISKS */
};

/* Fill in BOUND_DISKS, which does not change between runs on one layout. */
void bound_disks(struct bound *bound, const struct job *job);

/* Fill in the other terms. */
void bound_workers(struct bound *bound, const struct job *job);

/* The greatest term; the first among those that differ only by rounding. */
enum bound_term bound_cause(const struct bound *bound);

double bound_seconds(const struct bound *bound);

#endif
