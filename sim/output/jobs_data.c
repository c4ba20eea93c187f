#include <math.h>

#include "experiment/jobs.h"
#include "output/jobs.h"

static void put_job(struct table *table, const struct job *job, uint32_t batch,
                    struct job_outcome outcome)
{
    put_text(table, "job", job_batch_name(job, batch));
    put_count(table, "tasks", job->batch_start[batch + 1] - job->batch_start[batch]);
    put_count(table, "bytes", job_batch_bytes(job, batch));
    put_seconds(table, "arrival_seconds", job_batch_arrival(job, batch));
    put_seconds(table, "seconds", outcome.seconds);
    put_share(table, "local_share", outcome.local_share);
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
    struct table table = table_in_json(json, "jobs");
    for (uint32_t batch = 0; batch < job->batch_count; batch++) {
        table_row(&table);
        put_job(&table, job, batch, *outcome_of(job, result, batch));
        if (recorded)
            put_record(json, record_of_batch(job, batch));
    }
    table_end(&table);
}

void jobs_write_csv(FILE *out, const struct findings *findings)
{
    const struct job *job = findings->job;
    struct table table = table_as_csv(out);
    for (uint32_t i = 0; i < findings->result_count; i++) {
        const struct result *result = &findings->results[i];
        struct job_outcome whole = {.seconds = mean_of(result, MEAN_JOB),
                                    .local_share = mean_of(result, LOCAL_SHARE)};
        for (uint32_t batch = 0; batch < job->batch_count; batch++) {
            table_row(&table);
            put_text(&table, "policy", result->policy);
            put_job(&table, job, batch,
                    result->job_count > 0 ? *outcome_of(job, result, batch) : whole);
        }
    }
    struct records records;
    bool recorded = gather_records(job, &records);
    for (uint32_t batch = 0; recorded && batch < job->batch_count; batch++) {
        const struct record *record = record_of_batch(job, batch);
        table_row(&table);
        put_text(&table, "policy", "hadoop");
        put_job(&table, job, batch,
                (struct job_outcome){.seconds = record->seconds,
                                     .local_share = record_share(record, BERTH_SAME_NODE)});
    }
    table_end(&table);
}
