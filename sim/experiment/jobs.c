#include "experiment/jobs.h"

#include <math.h>

#include "base/memory.h"
#include "base/order.h"

static double percentile(const double *sorted, uint32_t count, uint64_t percent)
{
    return sorted[(percent * count + 99) / 100 - 1];
}

/* Leaves out what is NAN, and frees the array. */
static struct job_times sum_up(double *seconds, uint32_t listed)
{
    uint32_t count = 0;
    double sum = 0;
    for (uint32_t i = 0; i < listed; i++)
        if (!isnan(seconds[i]))
            sum += seconds[count++] = seconds[i];
    sort_rising(seconds, count);
    struct job_times times = {NAN, NAN, NAN, NAN, NAN};
    if (count > 0)
        times = (struct job_times){sum / count, percentile(seconds, count, 50),
                                   percentile(seconds, count, 90), percentile(seconds, count, 99),
                                   seconds[count - 1]};
    free(seconds);
    return times;
}

struct job_times job_times_under(const struct job *job, const struct result *result)
{
    double mean = result->estimates[MEAN_JOB].mean;
    if (result->job_count == 0)
        return (struct job_times){mean, mean, mean, mean, mean};
    double *seconds = NEW(double, job->batch_count);
    for (uint32_t batch = 0; batch < job->batch_count; batch++)
        seconds[batch] = outcome_of(job, result, batch)->seconds;
    struct job_times times = sum_up(seconds, job->batch_count);
    times.mean = mean;
    return times;
}

const struct record *record_of_batch(const struct job *job, uint32_t batch)
{
    if (!job->batch_origin)
        return NULL;
    const struct listed_job *listed = &job->data->tasks->jobs[job->batch_origin[batch]];
    return listed->recorded ? &listed->logged->record : NULL;
}

bool gather_records(const struct job *job, struct records *records)
{
    if (!record_of_batch(job, 0))
        return false;
    *records = (struct records){0};
    struct record *sum = &records->sum;
    double *seconds = NEW(double, job->batch_count), *phases = NEW(double, job->batch_count);
    for (uint32_t batch = 0; batch < job->batch_count; batch++) {
        const struct record *record = record_of_batch(job, batch);
        sum->maps += record->maps;
        sum->succeeded += record->succeeded;
        for (int distance = 0; distance < DISTANCE_COUNT; distance++) {
            sum->placed[distance] += record->placed[distance];
            sum->bytes[distance] += record->bytes[distance];
        }
        records->unfinished += record->succeeded < record->maps;
        seconds[batch] = record->seconds;
        phases[batch] = record->map_phase;
    }
    records->times = sum_up(seconds, job->batch_count);
    sum->seconds = records->times.mean;
    sum->map_phase = sum_up(phases, job->batch_count).mean;
    return !isnan(sum->map_phase) || !isnan(record_share(sum, BERTH_SAME_NODE));
}

double record_share(const struct record *record, berth_distance distance)
{
    double all = 0;
    for (int each = 0; each < DISTANCE_COUNT; each++)
        all += record->bytes[each];
    return all > 0 ? record->bytes[distance] / all : NAN;
}
