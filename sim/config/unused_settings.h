/* Settings that were given but cannot matter, which shows only once there is a job. */
#ifndef SIM_CONFIG_UNUSED_SETTINGS_H
#define SIM_CONFIG_UNUSED_SETTINGS_H

#include "config/command.h"
#include "experiment/sweep.h"
#include "model/job.h"
#include "policy/policy.h"

/* What settings have to act on, in any of the jobs that were added. It starts zeroed. */
struct scope {
    bool computes, reads, has_jobs, rebalances, has_racks, has_own_uplink;
};

void scope_add(struct scope *scope, const struct job *job);

/* For a command that has no job. */
void warn_of_idle_basics(const struct command_line *line, const struct scenario *scenario,
                         const struct policy *chosen, uint32_t count, bool computes,
                         bool has_racks);

void warn_of_idle_settings(const struct command_line *line, const struct job *job,
                           const struct policy *chosen, uint32_t count);

/* Settings that matter at no point. The scope has a job of each. */
void warn_of_idle_sweep(const struct command_line *line, const struct sweep *sweep,
                        struct scope scope);

/* Settings of replicas, where every point of the sweep has shared storage. */
void warn_of_idle_replicas(const struct command_line *line, const struct sweep *sweep);

#endif
