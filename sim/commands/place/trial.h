/* Jobs simulated on a layout before and after moves, each alone on an idle cluster. */
#ifndef SIM_COMMANDS_PLACE_TRIAL_H
#define SIM_COMMANDS_PLACE_TRIAL_H

#include <berth/history.h>

#include "model/job.h"
#include "policy/policy.h"

enum side { BEFORE, AFTER, SIDES };

struct outcome {
    double seconds;     /* of a job, or the mean of several */
    double local_share; /* of the bytes */
};

/* What all trials of one layout have in common. It borrows everything. */
struct testbed {
    const berth_grouping *grouping;
    const struct job *before; /* has a task for each block */
    const struct policy *policies;
    uint32_t policy_count, most_reads, threads;
};

struct trial {
    uint32_t job_count, simulated_jobs; /* the second are a random sample of the first */
    uint32_t faster_jobs, slower_jobs;  /* of those, by more than 1%, under best[AFTER] */
    struct outcome (*by_policy)[SIDES];
    uint32_t best[SIDES];                /* the policy with the shortest mean */
    struct outcome (*by_pattern)[SIDES]; /* under best[AFTER]; NAN if it was not in the sample */
    uint32_t *drawn;                     /* by pattern: its jobs in the sample */
};

/* Simulate the grouping's jobs from `first_job` on. `after` has the same blocks as the testbed's.
 */
void trial_run(struct trial *trial, const struct testbed *testbed, const struct dataset *after,
               uint32_t first_job);

/* The share of the time that the moves save, with the best policy on each side. */
double trial_gain(const struct trial *trial);

/* The same under one policy. */
double trial_gain_under(const struct trial *trial, uint32_t policy);

void trial_free(struct trial *trial);

#endif
