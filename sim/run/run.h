/* Run a job under a policy. Calls share no state, so threads may run at once. */
#ifndef SIM_RUN_RUN_H
#define SIM_RUN_RUN_H

#include "model/job.h"
#include "policy/policy.h"
#include "run/trace.h"

/* Fill an empty trace. */
bool run_job(struct trace *trace, const struct job *job, const struct policy *policy,
             struct error *error);

/* Fill an empty plan that takes as long to replay as the job does to run. The job is only simulated
 * if the plan depends on what happens. */
void plan_job(struct plan *plan, const struct job *job, const struct policy *policy,
              struct error *error);

/* Run each worker's reads of a trace's plan in order from time 0, each followed by its compute.
 * Fills the spans, for which there is room, and the makespan, compute included. */
void replay_trace(const struct cluster *cluster, struct trace *trace, bool is_exact);

#endif
