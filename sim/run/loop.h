/* The run loop: workers ask a policy for tasks as they arrive, read, compute and write. */
#ifndef SIM_RUN_LOOP_H
#define SIM_RUN_LOOP_H

#include "model/job.h"
#include "policy/policy.h"
#include "run/observer.h"
#include "run/written.h"

/* The share by which loads may stray from capacities in a job of so many reads. The errors even out
 * over more of them; bench/lag.py measures what is left in the job's time. */
static inline double allowed_lag(uint32_t reads)
{
    return reads <= 20000 ? 0 : reads <= 200000 ? 0.005 : 0.01;
}

/* `written` is zeroed, and gets what the tasks write. Calls share no state, so threads may run at
 * once. */
void run_loop(const struct job *job, const struct policy *policy,
              const struct run_observer *observer, struct written *written, struct error *error);

#endif
