#include "base/memory.h"
#include "base/order.h"
#include "output/alternatives.h"
#include "output/findings_sweep.h"
#include "output/jobs.h"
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
                             .policies = comparison->policies,
                             .result_count = comparison->policy_count,
                             .settings = &sweep->points[point].settings,
                             .sweep = sweep->varied_count > 0 ? sweep : NULL,
                             .earlier = sweep->earlier.model > 0 ? sweep : NULL};
}

void json_put_storage(yajl_gen json, const struct dataset *data)
{
    json_put_number(json, "stored_bytes", round(dataset_stored_bytes(data)));
    json_put_count(json, "copied_bytes", data->change.copied_bytes);
    json_put_number(json, "rebalanced_bytes", round(data->change.rebalanced.bytes));
    json_put_number(json, "rebalance_seconds", data->change.rebalanced.seconds);
}

static void put_first_run(yajl_gen json, const struct findings *findings,
                          const struct result *result)
{
    enum { MOST_LISTED = 10 };
    json_object(json, "first_run");
    json_put_number(json, "makespan_seconds", result->samples[MAKESPAN][0]);
    if (findings->data->change.before)
        json_put_storage(json, findings->data);
    char *words = bottleneck_in_words(&result->bottleneck, findings->data, findings->cluster,
                                      result->samples[MAKESPAN][0]);
    json_put_text(json, "bottleneck", words);
    free(words);
    uint32_t nodes = findings->cluster->node_count, *order = falling_order(result->served, nodes);
    struct table table = table_in_json(json, "busiest_nodes");
    for (uint32_t i = 0; i < nodes && i < MOST_LISTED; i++) {
        struct name_buffer room;
        table_row(&table);
        put_text(&table, "node", dataset_node_name(findings->data, order[i], &room));
        put_bytes(&table, "served_bytes", result->served[order[i]]);
    }
    table_end(&table);
    free(order);
    json_end_object(json);
}

static void put_differences(yajl_gen json, const struct findings *findings,
                            const struct result *result)
{
    static const enum metric compared[] = {MAKESPAN, MEAN_JOB, LOCAL_SHARE};
    struct table table = table_in_json(json, "differences");
    for (uint32_t i = 0; i < findings->result_count; i++) {
        const struct result *other = &findings->results[i];
        if (other == result)
            continue;
        table_row(&table);
        put_text(&table, "against", other->policy);
        for (size_t metric = 0; metric < COUNT_OF(compared); metric++)
            put_estimate(&table, metric_name(compared[metric]),
                         result_difference(result, other, compared[metric]));
    }
    table_end(&table);
}

static void put_results(struct table *table, const struct findings *findings,
                        const char *const *values, bool is_mixed)
{
    yajl_gen json = table->json;
    for (uint32_t i = 0; i < findings->result_count; i++) {
        const struct result *result = &findings->results[i];
        table_row(table);
        put_text(table, "policy", result->policy);
        if (findings->sweep) {
            json_object(json, "point");
            for (uint32_t varied = 0; varied < findings->sweep->varied_count; varied++)
                json_put_text(json, findings->sweep->varied[varied].name, values[varied]);
            json_end_object(json);
        }
        json_put_settings(json, findings->settings);
        put_count(table, "runs", result->runs);
        if (is_mixed)
            put_count(table, "earlier_runs", result->earlier_runs);
        for (enum metric metric = 0; metric < METRIC_COUNT; metric++)
            if (result_has(result, metric))
                put_estimate(table, metric_name(metric), result->estimates[metric]);
        put_differences(json, findings, result);
        json_put_jobs(json, findings->job, result);
        put_first_run(json, findings, result);
    }
}

void findings_put_json(yajl_gen json, const struct findings *findings)
{
    const struct sweep *sweep = findings->sweep;
    bool is_mixed = findings_are_mixed(findings);
    json_put_earlier_runs(json, findings);
    if (findings_rank(findings))
        alternatives_put_json(json, findings);
    struct table table = table_in_json(json, "results");
    if (!sweep)
        put_results(&table, findings, NULL, is_mixed);
    for (uint32_t point = 0; sweep && point < sweep->point_count; point++) {
        struct findings there = findings_at(sweep, point);
        put_results(&table, &there, sweep->points[point].values, is_mixed);
        if (there.job != findings->job)
            comparison_drop_first_stage(&sweep->points[point].comparison);
    }
    table_end(&table);
}

static void put_rows(struct table *table, const struct result *results, uint32_t count,
                     const bool *shown, const struct statement *settings,
                     const struct statement *columns, bool is_mixed)
{
    for (const struct result *result = results; result < results + count; result++) {
        table_row(table);
        put_text(table, "policy", result->policy);
        for (enum metric metric = 0; metric < METRIC_COUNT; metric++)
            if (shown[metric])
                put_estimate(table, metric_name(metric), result->estimates[metric]);
        put_estimate(table, "seconds_against_first", result_difference(result, results, MAKESPAN));
        for (size_t i = 0; i < columns->count; i++) {
            const struct stated *stated = statement_find(settings, columns->items[i].name);
            const char *text = stated ? stated->number.text : NULL;
            put_text(table, columns->items[i].name,
                     text && (!*text || strcmp(text, "null") == 0) ? stated->text : text);
        }
        if (is_mixed)
            put_count(table, "earlier_runs", result->earlier_runs);
    }
}

/* A metric or a setting has columns if it applies at any point. */
void findings_put_rows(struct table *table, const struct findings *findings)
{
    if (findings_rank(findings)) {
        alternatives_put_rows(table, findings);
        return;
    }
    const struct sweep *sweep = findings->sweep;
    bool shown[METRIC_COUNT], is_mixed = findings_are_mixed(findings);
    for (enum metric metric = 0; metric < METRIC_COUNT; metric++) {
        shown[metric] = result_has(findings->results, metric);
        for (uint32_t i = 0; sweep && i < sweep->point_count; i++)
            shown[metric] |= result_has(sweep->points[i].comparison.results, metric);
    }
    if (!sweep) {
        put_rows(table, findings->results, findings->result_count, shown, findings->settings,
                 findings->settings, is_mixed);
        return;
    }
    struct statement all = sweep_all_settings(sweep);
    for (uint32_t i = 0; i < sweep->point_count; i++)
        put_rows(table, sweep->points[i].comparison.results, findings->result_count, shown,
                 &sweep->points[i].settings, &all, is_mixed);
    free(all.items);
}

void put_run(struct table *table, const struct result *result, uint32_t run)
{
    put_text(table, "policy", result->policy);
    put_count(table, "run", run + 1);
    for (enum metric metric = 0; metric < METRIC_COUNT; metric++)
        put_number(table, metric_name(metric), result->samples[metric][run]);
}

void findings_put_samples(struct table *table, const struct findings *findings)
{
    const struct sweep *sweep = findings->sweep;
    for (uint32_t point = 0; point < (sweep ? sweep->point_count : 1); point++) {
        const struct result *results =
            sweep ? sweep->points[point].comparison.results : findings->results;
        for (uint32_t i = 0; i < findings->result_count; i++) {
            for (uint32_t run = 0; run < results[i].runs; run++) {
                table_row(table);
                put_run(table, &results[i], run);
                for (uint32_t varied = 0; sweep && varied < sweep->varied_count; varied++)
                    put_text(table, sweep->varied[varied].name,
                             sweep->points[point].values[varied]);
            }
        }
    }
}
