#include "experiment/result.h"

#include <math.h>

#include "base/memory.h"
#include "experiment/diffusion.h"
#include "experiment/key_load.h"
#include "model/sample.h"

void result_open(struct result *result, const char *policy, uint32_t runs)
{
    *result =
        (struct result){.policy = policy, .runs = runs, .jobs = NEW(struct job_outcome *, runs)};
    result->jobs_in_run = NEW(uint32_t, runs);
    for (int metric = 0; metric < METRIC_COUNT; metric++)
        result->samples[metric] = NEW(double, runs);
    for (int metric = FIRST_OPTIONAL_METRIC; metric < METRIC_COUNT; metric++)
        for (uint32_t run = 0; run < runs; run++)
            result->samples[metric][run] = NAN;
}

void result_record(struct result *result, uint32_t run, const struct cluster *cluster,
                   const struct trace *trace)
{
    double metrics[METRIC_COUNT] = {0};
    measure(cluster, trace, metrics);
    for (int metric = 0; metric < FIRST_OPTIONAL_METRIC; metric++)
        result->samples[metric][run] = metrics[metric];
    if (trace->rate_lag > 0)
        result->samples[LAG][run] = trace->rate_lag;
    if (run > 0)
        return;
    result->bottleneck = find_bottleneck(cluster, trace, &result->plan_bound);
    result->served = served_bytes(cluster, &trace->plan);
    result->node_count = cluster->node_count;
    result->read_count = trace->plan.count;
    result->read_seconds = NEW(double, trace->plan.count);
    for (uint32_t i = 0; i < trace->plan.count; i++)
        result->read_seconds[i] = trace->spans[i].finish - trace->spans[i].start;
}

static uint32_t listed_jobs(const struct job *job)
{
    return job->data->tasks ? job->data->tasks->job_names.count : 0;
}

static struct job_outcome *job_outcomes(const struct job *job, const struct trace *trace)
{
    struct job_outcome *outcomes = NEW(struct job_outcome, listed_jobs(job));
    double *bytes = NEW(double, job->batch_count), *local = NEW(double, job->batch_count);
    for (uint32_t i = 0; i < trace->plan.count; i++) {
        const struct read *read = &trace->plan.reads[i];
        uint32_t batch = job_batch_of(job, read->task);
        bytes[batch] += (double)read->bytes;
        if (job->cluster.disk_node[read->disk] == job->cluster.worker_node[read->worker])
            local[batch] += (double)read->bytes;
    }
    for (uint32_t batch = 0; batch < job->batch_count; batch++) {
        double finish = trace->batch_finish ? trace->batch_finish[batch] : trace->makespan;
        outcomes[job_batch_origin(job, batch)] =
            (struct job_outcome){fmax(0, finish - job_batch_arrival(job, batch)),
                                 bytes[batch] > 0 ? local[batch] / bytes[batch] : 1, 1};
    }
    free(bytes);
    free(local);
    return outcomes;
}

static void record_shuffle(struct result *result, uint32_t run, const struct shuffled *shuffled)
{
    double fetching = 0;
    for (uint32_t i = 0; i < shuffled->reducer_count; i++)
        fetching += shuffled->reducers[i].fetched - shuffled->reducers[i].start;
    result->samples[SHUFFLED][run] = shuffled->fetched_bytes;
    result->samples[MAP_TIME][run] = shuffled->last_map;
    result->samples[MEAN_FETCH][run] = fetching / fmax(1, shuffled->reducer_count);
}

static void scale_to_whole(struct result *result, uint32_t run, double scale)
{
    static const enum metric growing[] = {MAKESPAN,   MEAN_JOB, MIN_SERVED,
                                          MAX_SERVED, WRITTEN,  DURABLE};
    for (size_t i = 0; i < COUNT_OF(growing); i++)
        result->samples[growing[i]][run] *= scale;
    result->samples[SAMPLE_SCALE][run] = scale;
    if (run > 0)
        return;
    struct bottleneck *most = &result->bottleneck;
    double *amounts[] = {&most->seconds,        &most->bytes,           &most->mean_bytes,
                         &most->shared_seconds, &most->compute_seconds, &most->written_bytes,
                         &result->plan_bound};
    for (size_t i = 0; i < COUNT_OF(amounts); i++)
        *amounts[i] *= scale;
    most->reads = (uint32_t)(most->reads * scale);
    most->remote_reads = (uint32_t)(most->remote_reads * scale);
    for (uint32_t node = 0; node < result->node_count; node++)
        result->served[node] *= scale;
}

void result_record_jobs(struct result *result, uint32_t run, const struct job *job,
                        const struct trace *trace)
{
    result->samples[REDONE_TASKS][run] = trace->redone_tasks;
    result->samples[LOST_TASKS][run] = job->lost_tasks + trace->lost_tasks;
    result->samples[LOST_BYTES][run] = (double)(job->lost_bytes + trace->lost_bytes);
    if (job->reduces)
        record_shuffle(result, run, &trace->shuffled);
    if (trace->series)
        diffusion_record(result, run, job, trace);
    if (job->work.weight) {
        struct key_load load = key_load_of(job, &trace->plan);
        result->samples[KEY_LOAD][run] = load.busiest;
        result->samples[KEY_LOAD_BOUND][run] = load.bound;
    }
    double *mean = &result->samples[MEAN_JOB][run];
    if (listed_jobs(job) <= 1) {
        *mean = fmax(0, trace->makespan - job_batch_arrival(job, 0));
        if (job->data->catalog && job->data->catalog->left_out.blocks > 0)
            scale_to_whole(result, run, sample_scale(job->data->catalog));
        return;
    }
    result->jobs[run] = job_outcomes(job, trace);
    result->jobs_in_run[run] = listed_jobs(job);
    *mean = 0;
    for (uint32_t listed = 0; listed < listed_jobs(job); listed++)
        *mean += result->jobs[run][listed].seconds / job->batch_count;
}

void result_bound(struct result *result, uint32_t run, double seconds)
{
    /* A run that meets its bound sums the same times in another order, and can come out a few units
     * in the last place lower. Rounding the bound down by far more than that keeps it a bound. */
    result->samples[LOWER_BOUND][run] = seconds * (1 - 1e-11);
}

static void average_jobs(struct result *result)
{
    result->job_count = result->jobs_in_run[0];
    for (uint32_t job = 0; job < result->job_count; job++) {
        struct job_outcome sum = {0};
        for (uint32_t run = 0; run < result->runs; run++) {
            sum.seconds += result->jobs[run][job].seconds;
            sum.runs += result->jobs[run][job].runs;
            sum.local_share += result->jobs[run][job].local_share;
        }
        result->jobs[0][job] =
            (struct job_outcome){sum.seconds / sum.runs, sum.local_share / sum.runs, sum.runs};
    }
}

/* If any run lagged, the metric applies to all. */
static void fill_lags(struct result *result)
{
    bool has_lagged = false;
    for (uint32_t run = 0; run < result->runs; run++)
        has_lagged |= result->samples[LAG][run] > 0;
    for (uint32_t run = 0; run < result->runs && has_lagged; run++)
        result->samples[LAG][run] = fmax(0, result->samples[LAG][run]);
}

void result_close(struct result *result)
{
    fill_lags(result);
    average_jobs(result);
    for (int metric = 0; metric < METRIC_COUNT; metric++) {
        result->estimates[metric] = (struct estimate){NAN, NAN, NAN};
        if (!result_has(result, (enum metric)metric))
            continue;
        struct estimate estimate = estimate_mean(result->samples[metric], result->runs);
        estimate.low = fmax(estimate.low, 0);
        estimate.high = fmin(estimate.high, metric_limit((enum metric)metric));
        result->estimates[metric] = estimate;
    }
}

struct estimate result_difference(const struct result *result, const struct result *other,
                                  enum metric metric)
{
    uint32_t runs = result->runs < other->runs ? result->runs : other->runs;
    double *more = NEW(double, runs);
    for (uint32_t run = 0; run < runs; run++)
        more[run] = result->samples[metric][run] - other->samples[metric][run];
    struct estimate estimate = estimate_mean(more, runs);
    free(more);
    return estimate;
}

bool result_is_faster(const struct result *fast, const struct result *slow, enum metric time)
{
    struct estimate gain = result_difference(slow, fast, time);
    return gain.low > 0 && gain.mean >= 0.005 * fast->estimates[time].mean;
}

void result_free(struct result *result)
{
    for (int metric = 0; metric < METRIC_COUNT; metric++)
        free(result->samples[metric]);
    for (uint32_t run = 0; run < result->runs; run++)
        free(result->jobs[run]);
    free(result->jobs);
    free(result->jobs_in_run);
    free(result->served);
    free(result->read_seconds);
    free(result->over_time);
}
