/* How evenly a run spread the bytes of a sub-dataset. */
#ifndef SIM_EXPERIMENT_KEY_LOAD_H
#define SIM_EXPERIMENT_KEY_LOAD_H

#include "model/job.h"

struct key_load {
    double busiest; /* the most that one node's workers processed */
    double bound;   /* no plan has less: an even share for each node with workers, or one task */
};

/* Zero for a job without a sub-dataset. */
struct key_load key_load_of(const struct job *job, const struct plan *plan);

#endif
