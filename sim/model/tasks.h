/* A job's tasks: those of a user's list, those of a recipe, or else one for each block. */
#ifndef SIM_MODEL_TASKS_H
#define SIM_MODEL_TASKS_H

#include "model/job.h"

/* Fill in the tasks, their compute and arrivals, and the batches. */
void job_add_tasks(struct job *job, uint32_t run, struct error *error);

/* Each task's seconds, or NULL if there are none. */
double *draw_compute(const struct workload *work, const struct compute *compute, uint64_t seed);

/* Put the times that the job's list of tasks gives in place of those. */
void put_listed_compute(struct workload *work, const struct job *job);

/* How many of the listed tasks read no block that can be read, and so are in no job. */
uint32_t unreadable_tasks(const struct dataset *data);

#endif
