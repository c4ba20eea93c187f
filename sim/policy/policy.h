/* The scheduling policies: thin adapters from a view to the toolkit's headers. */
#ifndef SIM_POLICY_POLICY_H
#define SIM_POLICY_POLICY_H

#include <berth/dispatch.h>
#include <berth/policy.h>

#include "policy/assignment.h"
#include "policy/scheduler.h"

/* Threads may run a policy at once. */
struct policy {
    const char *name, *summary;

    /* It has one of these. The last three are for one job, and per_job.c shares the workers. */
    scheduler_open *schedule;
    berth_dispatch_open *open;
    planner *plan;
    const struct assignment *given; /* a plan that is made already */

    berth_policy_starter *start; /* for open_long_lived */
    const char *parameters;      /* for `start`: NAME=VALUE, with colons between; or NULL */

    /* Of an `open` that, until the retry_at of a refusal, keeps its tasks for a few workers. Either
     * whether those are now just its holders', as they are at first; or each task's worker. */
    bool (*waits_for_holders)(const berth_dispatcher *dispatcher);
    const uint32_t *(*owners)(const berth_dispatcher *dispatcher);

    bool ignores_replicas; /* it is told a cache key for each input, as over object storage */
    bool knows_disks;      /* it is told each replica's disk, even if the input names none */
    bool is_blind;       /* of `plan`: it looks at no more than the numbers of tasks and workers */
    bool looks_nearby;   /* of `open`: a small job's vicinity will do for it (nearby.h) */
    bool takes_waits;    /* --node-wait and --rack-wait */
    bool heeds_finishes; /* of `open`: another's finish can change its answer to an idle worker */
    bool has_one_queue;  /* all jobs are one to it, since they share the caches */
    bool ignores_caches; /* its workers neither read nor fill them */
    bool ignores_index;  /* they do, but it gives out tasks without a look at them */
};

static inline bool policy_has_window(const struct policy *policy)
{
    return policy->has_one_queue && !policy->ignores_caches && !policy->ignores_index;
}

extern const struct policy policies[];
extern const size_t policy_count;

berth_policy_starter start_berth, start_affinity;
scheduler_open open_long_lived, open_impala, open_per_job, open_spark;
planner plan_rank, plan_random, plan_opass, plan_stable, plan_optimal, plan_balanced;

#endif
