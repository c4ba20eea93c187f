/* What each job's tasks hand to its reducers. */
#ifndef SIM_MODEL_SHUFFLE_H
#define SIM_MODEL_SHUFFLE_H

#include "model/job.h"

struct reduce_stage {
    double bytes;        /* that the reducers share evenly */
    double map_weight;   /* of all the job's tasks, among which those bytes are split */
    double output_bytes; /* that the reducers write, in place of the tasks */
    uint32_t reducers;   /* 0: the job has only maps */
};

/* Sets job->reduces, if the scenario asks for a shuffle. */
void job_add_shuffle(struct job *job, struct error *error);

/* NULL if the task's job has no reducers. */
const struct reduce_stage *reduce_stage_of(const struct job *job, uint32_t task);

/* At speed 1. */
double reduce_compute(const struct job *job, uint32_t batch, uint32_t reducer);

/* The least time from the last map's end to the last reducer's, in a run of one job; else 0. */
double least_reducing(const struct job *job, bool with_compute);

#endif
