/* Several jobs in sum: the spread of their times, and what Hadoop made of them. */
#ifndef SIM_EXPERIMENT_JOBS_H
#define SIM_EXPERIMENT_JOBS_H

#include "experiment/result.h"

/* Percentiles are by nearest rank. Of no times, all are NAN. */
struct job_times {
    double mean, median, p90, p99, longest;
};

/* Of the jobs' times in a closed result, each the mean over the runs. `job` is the first run's. */
struct job_times job_times_under(const struct job *job, const struct result *result);

/* For a result that has the outcomes of several jobs. */
static inline const struct job_outcome *outcome_of(const struct job *job,
                                                   const struct result *result, uint32_t batch)
{
    return &result->jobs[0][job_batch_origin(job, batch)];
}

/* NULL unless the batch is a job of a Rumen trace. */
const struct record *record_of_batch(const struct job *job, uint32_t batch);

struct records {
    struct record sum; /* its two times are means */
    struct job_times times;
    uint32_t unfinished; /* jobs with a map that never succeeded */
};

/* False if the trace does not say where or when any map ran. */
bool gather_records(const struct job *job, struct records *records);

/* The share of the bytes that Hadoop's maps read at this distance; NAN if not known. */
double record_share(const struct record *record, berth_distance distance);

#endif
