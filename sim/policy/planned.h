/* A policy that plans, made to answer requests. Each job is planned when it arrives, over the
 * workers that are there. A worker gets its own planned tasks, and then those whose worker is gone.
 */
#ifndef SIM_POLICY_PLANNED_H
#define SIM_POLICY_PLANNED_H

#include "policy/job_list.h"
#include "policy/policy.h"

/* All three are borrowed; down[nodes] says which are. */
struct plans *plans_new(const struct cluster_view *view, const struct policy *policy,
                        const bool *down);
void plans_free(struct plans *plans); /* may be NULL */

struct woken *plans_woken(struct plans *plans);

void plans_open(struct plans *plans, berth_dispatcher *dispatcher, const struct job_view *job);

/* The sources that such a dispatcher planned for a task, or NULL if that was for another worker. */
const uint32_t *planned_sources(const berth_dispatcher *dispatcher, uint32_t task, uint32_t worker);

/* The jobs that have a waiting task for a worker. NULL for a sole job, and while a failure has left
 * some task to whoever asks. */
const struct job_list *plans_jobs_of(const struct plans *plans, uint32_t worker);

#endif
