/* The simulator as a function, for the commands and the papers alike. */
#ifndef SIM_EXPERIMENT_SIMULATE_H
#define SIM_EXPERIMENT_SIMULATE_H

#include "experiment/ranks.h"
#include "experiment/record.h"
#include "experiment/sweep.h"

/* Which of the runs to do, and how. Zeroed, it is all of them, here, with no record. */
struct simulate_config {
    uint32_t threads;            /* 0: this process's share of the processors */
    uint32_t shard, shard_count; /* from 0; the shard has every shard_count-th run */
    const struct ranks *ranks;   /* every rank makes the call, and the root gets the results */
    struct run_record *record;   /* the root's, open */
    bool needs_record;           /* failing to write it is a failure */

    /* Is called if SIGINT comes, and no more of the sweep is then marked done. May be NULL. */
    void (*interrupted)(void *context);
    void *context;
};

/* Do the runs that an open sweep lacks. Its points hold the settings and the inputs, and get the
 * results, with their estimates unless this is a shard or not the root. The observer may be NULL.
 * False, with the first failure, if a run could not be done or kept. Only a want of memory ends the
 * program. */
bool simulate(const struct simulate_config *config, struct sweep *sweep,
              const struct observer *observer, struct error *error);

#endif
