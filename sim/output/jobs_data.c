#include <math.h>

#include "experiment/jobs.h"
#include "output/csv.h"
#include "output/jobs.h"

static uint32_t tasks_of(const struct job *job, uint32_t batch)
{
    return job->batch_start[batch + 1] - job->batch_start[batch];
}

static void put_record(yajl_gen json, const struct record *record)
{
    json_object(json, "hadoop");
    json_put_number(json, "seconds", record->seconds);
    json_put_number(json, "map_phase_seconds", record->map_phase);
    json_put_number(json, "local_share", record_share(record, BERTH_SAME_NODE));
    json_put_number(json, "cross_rack_share", record_share(record, BERTH_OTHER_RACK));
    json_put_count(json, "maps", record->maps);
    json_put_count(json, "successful_maps", record->succeeded);
    json_put_count(json, "node_local_maps", record->placed[BERTH_SAME_NODE]);
    json_put_count(json, "rack_local_maps", record->placed[BERTH_SAME_RACK]);
    json_put_count(json, "cross_rack_maps", record->placed[BERTH_OTHER_RACK]);
    json_end_object(json);
}

static void put_times(yajl_gen json, struct job_times times)
{
    json_object(json, "job_seconds");
    json_put_number(json, "mean", times.mean);
    json_put_number(json, "median", times.median);
    json_put_number(json, "p90", times.p90);
    json_put_number(json, "p99", times.p99);
    json_put_number(json, "max", times.longest);
    json_end_object(json);
}

void json_put_jobs(yajl_gen json, const struct job *job, const struct result *result)
{
    struct records records;
    bool recorded = job && gather_records(job, &records);
    if (recorded)
        put_record(json, &records.sum);
    if (!job || result->job_count == 0)
        return;
    put_times(json, job_times_under(job, result));
    json_array(json, "jobs");
    for (uint32_t batch = 0; batch < job->batch_count; batch++) {
        json_object(json, NULL);
        json_put_text(json, "job", job_batch_name(job, batch));
        json_put_count(json, "tasks", tasks_of(job, batch));
        json_put_count(json, "bytes", job_batch_bytes(job, batch));
        json_put_number(json, "arrival_seconds", job_batch_arrival(job, batch));
        json_put_number(json, "seconds", outcome_of(job, result, batch)->seconds);
        json_put_number(json, "local_share", outcome_of(job, result, batch)->local_share);
        if (recorded)
            put_record(json, record_of_batch(job, batch));
        json_end_object(json);
    }
    json_end_array(json);
}

static void put_row(FILE *out, const struct job *job, uint32_t batch, const char *policy,
                    struct job_outcome outcome)
{
    csv_put_text(out, policy);
    fputc(',', out);
    csv_put_text(out, job_batch_name(job, batch));
    fprintf(out, ",%u,%ju,%s,%s,%s\n", tasks_of(job, batch), (uintmax_t)job_batch_bytes(job, batch),
            show_exact(job_batch_arrival(job, batch)).text,
            isnan(outcome.seconds) ? "" : show_exact(outcome.seconds).text,
            isnan(outcome.local_share) ? "" : show_exact(outcome.local_share).text);
}

void jobs_write_csv(FILE *out, const struct findings *findings)
{
    const struct job *job = findings->job;
    fputs("policy,job,tasks,bytes,arrival_seconds,seconds,local_share\n", out);
    for (uint32_t i = 0; i < findings->result_count; i++) {
        const struct result *result = &findings->results[i];
        struct job_outcome whole = {.seconds = result->estimates[MEAN_JOB].mean,
                                    .local_share = result->estimates[LOCAL_SHARE].mean};
        for (uint32_t batch = 0; batch < job->batch_count; batch++)
            put_row(out, job, batch, result->policy,
                    result->job_count > 0 ? *outcome_of(job, result, batch) : whole);
    }
    struct records records;
    if (!gather_records(job, &records))
        return;
    for (uint32_t batch = 0; batch < job->batch_count; batch++) {
        const struct record *record = record_of_batch(job, batch);
        put_row(out, job, batch, "hadoop",
                (struct job_outcome){.seconds = record->seconds,
                                     .local_share = record_share(record, BERTH_SAME_NODE)});
    }
}
