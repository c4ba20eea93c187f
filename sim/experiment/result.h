/* What came of one policy, or one plan, over all runs. */
#ifndef SIM_EXPERIMENT_RESULT_H
#define SIM_EXPERIMENT_RESULT_H

#include "experiment/bottleneck.h"
#include "experiment/estimate.h"
#include "model/job.h"

/* How one of several jobs went. */
struct job_outcome {
    double seconds, local_share;
    double runs; /* in which it had any data left to read */
};

struct result {
    const char *policy;
    uint32_t runs;
    uint32_t earlier_runs;         /* of those, from a record of another release */
    double *samples[METRIC_COUNT]; /* [runs] */
    struct estimate estimates[METRIC_COUNT];
    /* [runs] arrays by job_batch_origin, where the tasks name several jobs. Once the result is
     * closed, the first holds the means. */
    struct job_outcome **jobs;
    uint32_t *jobs_in_run; /* [runs] */
    uint32_t job_count;

    /* Of the first run. */
    struct bottleneck bottleneck;
    double plan_bound;
    double *served;       /* [nodes], in bytes */
    double *read_seconds; /* [read_count]; NULL in a sweep */
    uint32_t node_count, read_count;
    struct time_bins *over_time; /* NULL unless data diffusion is reported */
};

static inline bool result_has(const struct result *result, enum metric metric)
{
    return !isnan(result->samples[metric][0]);
}

void result_open(struct result *result, const char *policy, uint32_t runs);

/* Take every metric of a run but its lower bound. Threads may record different runs at once. */
void result_record(struct result *result, uint32_t run, const struct cluster *cluster,
                   const struct trace *trace);

/* After result_record, for a run of a job and not of a plan. */
void result_record_jobs(struct result *result, uint32_t run, const struct job *job,
                        const struct trace *trace);

/* The lower bound of a run that has been recorded. */
void result_bound(struct result *result, uint32_t run, double seconds);

/* Once all runs are in: work out the estimates. */
void result_close(struct result *result);

/* How much more of a metric one result has than another, from their runs taken in pairs. */
struct estimate result_difference(const struct result *result, const struct result *other,
                                  enum metric metric);

/* Whether that shows `fast` to take less time, and by at least 0.5%. */
bool result_is_faster(const struct result *fast, const struct result *slow, enum metric time);

void result_free(struct result *result);

#endif
