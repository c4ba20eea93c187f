/* What a job's writes add to its lower bound, which is one on the time to the last close. */
#ifndef SIM_EXPERIMENT_WRITE_BOUND_H
#define SIM_EXPERIMENT_WRITE_BOUND_H

#include "model/job.h"

/* What holds for every write of a job, whichever worker makes it and whatever fails. */
struct write_limits {
    const struct job *job;
    double rate;     /* the most that one gets; INFINITY if it may be dropped at once */
    double copies;   /* the fewest disks that it goes through */
    double buffered; /* the most bytes, of all of them, that need not have flowed by the end */
};

struct write_limits write_limits_of(const struct job *job);

/* The least time for which a task waits for its close. */
double least_writing(const struct write_limits *limits, uint32_t task);

/* The least time in which the workers' pipelines, and all disks together, can move the bytes. */
double least_storing(const struct write_limits *limits);

#endif
