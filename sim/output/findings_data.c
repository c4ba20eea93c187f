#include "base/memory.h"
#include "base/order.h"
#include "output/csv.h"
#include "output/findings_sweep.h"
#include "output/jobs.h"
#include "output/json_writer.h"
#include "output/sentences.h"

/* A record is read before there is a cluster to hold it against. */
static bool fits_job(const struct result *result, const struct job *job)
{
    const struct cluster *cluster = &job->cluster;
    const uint32_t parts[PART_COUNT] = {
        [PART_WORKER] = cluster->worker_count,   [PART_DISK] = cluster->disk_count,
        [PART_LINK_OUT] = cluster->node_count,   [PART_LINK_IN] = cluster->node_count,
        [PART_UPLINK_OUT] = cluster->rack_count, [PART_UPLINK_IN] = cluster->rack_count};
    const struct task_list *tasks = job->data->tasks;
    return result->node_count == cluster->node_count &&
           result->bottleneck.index < parts[result->bottleneck.part] &&
           (result->job_count == 0 || (tasks && result->job_count == tasks->job_names.count));
}

struct findings findings_at(const struct sweep *sweep, uint32_t point)
{
    const struct comparison *comparison = &sweep->points[point].comparison;
    const struct job *job = &comparison_first_stage(comparison)->job;
    for (uint32_t i = 0; i < comparison->policy_count; i++)
        if (!fits_job(&comparison->results[i], job))
            fail("the recorded runs are of another cluster; remove the record, and run again");
    return (struct findings){.source = sweep->points[point].source,
                             .data = job->data,
                             .cluster = &job->cluster,
                             .job = job,
                             .bound = &comparison->bounds[0],
                             .results = comparison->results,
                             .result_count = comparison->policy_count,
                             .settings = &sweep->points[point].settings,
                             .sweep = sweep->varied_count > 0 ? sweep : NULL};
}

static void put_first_run(yajl_gen json, const struct findings *findings,
                          const struct result *result)
{
    enum { MOST_LISTED = 10 };
    json_object(json, "first_run");
    json_put_number(json, "makespan_seconds", result->samples[MAKESPAN][0]);
    char *words = bottleneck_in_words(&result->bottleneck, findings->data, findings->cluster,
                                      result->samples[MAKESPAN][0]);
    json_put_text(json, "bottleneck", words);
    free(words);
    uint32_t nodes = findings->cluster->node_count, *order = falling_order(result->served, nodes);
    json_array(json, "busiest_nodes");
    for (uint32_t i = 0; i < nodes && i < MOST_LISTED; i++) {
        struct name_buffer room;
        json_object(json, NULL);
        json_put_text(json, "node", dataset_node_name(findings->data, order[i], &room));
        json_put_number(json, "served_bytes", result->served[order[i]]);
        json_end_object(json);
    }
    json_end_array(json);
    free(order);
    json_end_object(json);
}

static void put_estimate(yajl_gen json, enum metric metric, struct estimate estimate)
{
    json_object(json, metric_name(metric));
    json_put_number(json, "mean", estimate.mean);
    json_put_number(json, "low", estimate.low);
    json_put_number(json, "high", estimate.high);
    json_end_object(json);
}

static void put_differences(yajl_gen json, const struct findings *findings,
                            const struct result *result)
{
    static const enum metric compared[] = {MAKESPAN, MEAN_JOB, LOCAL_SHARE};
    json_array(json, "differences");
    for (uint32_t i = 0; i < findings->result_count; i++) {
        const struct result *other = &findings->results[i];
        if (other == result)
            continue;
        json_object(json, NULL);
        json_put_text(json, "against", other->policy);
        for (size_t metric = 0; metric < COUNT_OF(compared); metric++)
            put_estimate(json, compared[metric],
                         result_difference(result, other, compared[metric]));
        json_end_object(json);
    }
    json_end_array(json);
}

static void put_results(yajl_gen json, const struct findings *findings, const char *const *values)
{
    for (uint32_t i = 0; i < findings->result_count; i++) {
        const struct result *result = &findings->results[i];
        json_object(json, NULL);
        json_put_text(json, "policy", result->policy);
        if (findings->sweep) {
            json_object(json, "point");
            for (uint32_t varied = 0; varied < findings->sweep->varied_count; varied++)
                json_put_text(json, findings->sweep->varied[varied].name, values[varied]);
            json_end_object(json);
        }
        json_put_settings(json, findings->settings);
        json_put_count(json, "runs", result->runs);
        for (int metric = 0; metric < METRIC_COUNT; metric++)
            if (result_has(result, (enum metric)metric))
                put_estimate(json, (enum metric)metric, result->estimates[metric]);
        put_differences(json, findings, result);
        json_put_jobs(json, findings->job, result);
        put_first_run(json, findings, result);
        json_end_object(json);
    }
}

void findings_write_json(FILE *out, const struct findings *findings)
{
    const struct sweep *sweep = findings->sweep;
    yajl_gen json = json_begin(out);
    json_array(json, "results");
    if (!sweep)
        put_results(json, findings, NULL);
    for (uint32_t point = 0; sweep && point < sweep->point_count; point++) {
        struct findings there = findings_at(sweep, point);
        put_results(json, &there, sweep->points[point].values);
        if (there.job != findings->job)
            comparison_drop_first_stage(&sweep->points[point].comparison);
    }
    json_end_array(json);
    json_finish(json);
}

static void put_heading(FILE *out, const char *name)
{
    fprintf(out, ",%s,%s_low,%s_high", name, name, name);
}

static void put_cells(FILE *out, struct estimate estimate)
{
    if (isnan(estimate.mean)) {
        fputs(",,,", out);
        return;
    }
    fprintf(out, ",%s,%s,%s", show_exact(estimate.mean).text, show_exact(estimate.low).text,
            show_exact(estimate.high).text);
}

/* A metric has columns if it applies at any point. */
static bool has_columns(const struct findings *findings, enum metric metric)
{
    bool has = result_has(findings->results, metric);
    for (uint32_t i = 0; !has && findings->sweep && i < findings->sweep->point_count; i++)
        has = result_has(findings->sweep->points[i].comparison.results, metric);
    return has;
}

static void put_rows(FILE *out, const struct result *results, uint32_t count, const bool *shown,
                     const struct statement *settings, const struct statement *columns)
{
    for (uint32_t row = 0; row < count; row++) {
        csv_put_text(out, results[row].policy);
        for (int metric = 0; metric < METRIC_COUNT; metric++)
            if (shown[metric])
                put_cells(out, results[row].estimates[metric]);
        put_cells(out, result_difference(&results[row], results, MAKESPAN));
        for (size_t i = 0; i < columns->count; i++) {
            const struct stated *stated = statement_find(settings, columns->items[i].name);
            fputc(',', out);
            if (!stated)
                continue;
            const char *number = stated->number.text;
            csv_put_text(out, *number && strcmp(number, "null") != 0 ? number : stated->text);
        }
        fputc('\n', out);
    }
}

void findings_write_csv(FILE *out, const struct findings *findings)
{
    const struct sweep *sweep = findings->sweep;
    struct statement all = sweep ? sweep_all_settings(sweep) : (struct statement){0};
    const struct statement *columns = sweep ? &all : findings->settings;
    fputs("policy", out);
    bool shown[METRIC_COUNT];
    for (int metric = 0; metric < METRIC_COUNT; metric++) {
        shown[metric] = has_columns(findings, (enum metric)metric);
        if (shown[metric])
            put_heading(out, metric_name((enum metric)metric));
    }
    put_heading(out, "seconds_against_first");
    for (size_t i = 0; i < columns->count; i++)
        fprintf(out, ",%s", columns->items[i].name);
    fputc('\n', out);
    if (!sweep)
        put_rows(out, findings->results, findings->result_count, shown, columns, columns);
    for (uint32_t i = 0; sweep && i < sweep->point_count; i++)
        put_rows(out, sweep->points[i].comparison.results, findings->result_count, shown,
                 &sweep->points[i].settings, columns);
    free(all.items);
}
