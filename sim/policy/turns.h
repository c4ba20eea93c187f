/* The order in which the jobs that have waiting tasks get free workers. Jobs are numbered by
 * arrival, and ties go to the lowest number. A walk offers a worker to one job after another:
 *
 *     turns_begin(turns, place, now);
 *     for (uint32_t job; (job = turns_next(turns)) != BERTH_NONE && !takes(job);)
 *         turns_pass(turns, job, 0);
 *     turns_end(turns);
 *
 * A job that waits for a few places can be set aside, and then only walks from those meet it.
 * Places are nodes or workers, as the caller likes. */
#ifndef SIM_POLICY_TURNS_H
#define SIM_POLICY_TURNS_H

#include "policy/job_list.h"
#include "view/view.h"

struct turns *turns_new(const struct cluster_view *view, uint32_t place_count);
void turns_free(struct turns *turns);

void turns_add_place(struct turns *turns, uint32_t job, uint32_t place);
void turns_remove_places(struct turns *turns, uint32_t job);

/* After a job's counts change. It is no longer set aside. */
void turns_update(struct turns *turns, uint32_t job, uint32_t waiting, uint32_t running);

bool turns_are_empty(const struct turns *turns);

/* Take back the jobs that were set aside until this time or earlier. */
void turns_recall(struct turns *turns, double time);

/* When the first of those that are left is due, or INFINITY. */
double turns_next_recall(const struct turns *turns);

/* A walk from BERTH_NONE meets all jobs. */
void turns_begin(struct turns *turns, uint32_t place, double now);
uint32_t turns_next(struct turns *turns);

/* Leave a job with waiting tasks out of the rest of the walk. One that has places is set aside
 * until the given time, unless that is 0. */
void turns_pass(struct turns *turns, uint32_t job, double aside_until);

void turns_end(struct turns *turns);

/* The list is not empty. */
uint32_t turns_first_of(const struct turns *turns, const struct job_list *list);

#endif
