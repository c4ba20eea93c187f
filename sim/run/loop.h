/* The run loop: workers ask a policy for tasks as they arrive, read, compute and write. */
#ifndef SIM_RUN_LOOP_H
#define SIM_RUN_LOOP_H

#include "model/job.h"
#include "policy/policy.h"
#include "run/observer.h"
#include "run/written.h"

/* In a job of more reads, loads may stray from capacities by this share, unless it is to be exact.
 * bench/lag.py measures what that does to a job's time. */
enum { MOST_EXACT_READS = 20000 };
#define RATE_LAG 0.005

/* `written` is zeroed, and gets what the tasks write. Calls share no state, so threads may run at
 * once. */
void run_loop(const struct job *job, const struct policy *policy,
              const struct run_observer *observer, struct written *written, struct error *error);

#endif
