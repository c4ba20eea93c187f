#include <math.h>

#include "commands/explain/report.h"

static void put_stage(struct table *table, const struct explanation *explanation,
                      const struct stage_breakdown *stage)
{
    const struct scan *scan = explanation_scan(explanation, stage);
    const struct names *hosts = &explanation->breakdown.app->hosts;
    table_row(table);
    put_count(table, "id", stage->stage->id);
    put_count(table, "attempt", stage->stage->attempt);
    put_text(table, "name", stage->stage->name);
    put_number(table, "measured_seconds", stage->seconds);
    if (explanation->has_layout) {
        put_number(table, "predicted_seconds",
                   scan && scan->is_fitted ? scan->predicted_seconds : NAN);
        put_text(table, "not_reproduced", scan ? scan->obstacle : NULL);
    }
    put_text(table, "limit", limit_names[stage->limit]);
    put_count(table, "tasks", stage->tasks);
    put_count(table, "local_tasks", stage->local_tasks);
    put_count(table, "remote_tasks", stage->remote_tasks);
    put_count(table, "input_bytes", stage->input_bytes);
    for (enum use use = 0; use < USE_COUNT; use++) {
        char name[32];
        snprintf(name, sizeof name, "%s_seconds", use_names[use]);
        put_number(table, name, round(stage->used[use] * 1e3) / 1e3);
    }
    put_number(table, "locality_wait_share", stage->idle_share);
    put_text(table, "slow_host",
             stage->slow_host == BERTH_NONE ? NULL : names_get(hosts, stage->slow_host));
}

static void put_details(yajl_gen json, const struct stage_breakdown *stage, const struct scan *scan)
{
    json_array(json, "paths");
    for (uint32_t i = 0; i < stage->stage->paths.count; i++)
        json_put_text(json, NULL, stage->stage->paths.items[i]);
    json_end_array(json);
    if (!scan || !scan->is_fitted)
        return;
    json_put_text(json, "files_known_by", join_names[scan->files.join]);
    struct table table = table_in_json(json, "slow_disks");
    for (uint32_t i = 0; i < scan->disks.slow_count; i++) {
        table_row(&table);
        put_text(&table, "node", scan->disks.slow[i].node);
        put_text(&table, "disk", scan->disks.slow[i].name);
        put_number(&table, "share", scan->disks.slow[i].share);
    }
    table_end(&table);
    json_object(json, "fit");
    json_put_estimate(json, "disk_rate", scan->disk_rate);
    json_put_estimate(json, "disk_shared", scan->disk_shared);
    json_put_estimate(json, "remote_rate", scan->remote_rate);
    json_put_estimate(json, "start_seconds", scan->start_seconds);
    json_put_estimate(json, "cpu_seconds_per_byte", scan->cpu_per_byte);
    json_end_object(json);
}

void explanation_put_rows(struct table *table, const struct explanation *explanation)
{
    table->empty_header = "id";
    for (uint32_t i = 0; i < explanation->breakdown.stage_count; i++) {
        const struct stage_breakdown *stage = &explanation->breakdown.stages[i];
        put_stage(table, explanation, stage);
        if (table->json)
            put_details(table->json, stage, explanation_scan(explanation, stage));
    }
}

void explanation_put_json(yajl_gen json, const struct explanation *explanation)
{
    const struct breakdown *breakdown = &explanation->breakdown;
    json_put_text(json, "spark_version", breakdown->app->version);
    json_put_truth(json, "finished", breakdown->app->has_ended);
    json_put_count(json, "tasks", breakdown->tasks);
    json_put_count(json, "hosts", breakdown->hosts);
    json_put_count(json, "input_bytes", breakdown->input_bytes);
    json_put_number(json, "application_seconds", breakdown->seconds);
    json_put_number(json, "busy_seconds", breakdown->busy_seconds);
    struct table table = table_in_json(json, "stages");
    explanation_put_rows(&table, explanation);
    table_end(&table);
    table = table_in_json(json, "advice");
    for (uint32_t i = 0; i < explanation->advice_count; i++) {
        const struct action *action = &explanation->advice[i];
        table_row(&table);
        put_text(&table, "action", action->name);
        put_estimate(&table, "speedup", action->speedup);
        put_estimate(&table, "stage_speedup", action->stage_speedup);
        put_number(&table, "saved_seconds", action->saved_seconds);
        put_text(&table, "how", action->how);
        put_text(&table, "cost", action->cost);
    }
    table_end(&table);
}

static void write_rate(FILE *out, const char *name, double rate)
{
    if (isfinite(rate))
        fprintf(out, "%s: %.0fB/s\n", name, fmax(1, rate));
}

static void write_slow_disks(FILE *out, const struct changes *changes)
{
    if (changes->slow_disks.count == 0)
        return;
    fprintf(out, "slow-to: %.4f\nslow-disks:\n", fmax(changes->slow_share, 1e-3));
    for (uint32_t i = 0; i < changes->slow_disks.count; i++) {
        fputs("  - '", out);
        for (const char *at = changes->slow_disks.items[i]; *at; at++)
            fprintf(out, *at == '\'' ? "'%c" : "%c", *at);
        fputs("'\n", out);
    }
}

void scan_write_scenario(FILE *out, const struct scan *scan, const struct application *app)
{
    const struct scenario *fitted = &scan->fits[FIT_MEAN];
    const struct hardware *hardware = &fitted->hardware;
    fprintf(out,
            "# Fitted to stage %u. Its tasks read %s of their files, which the rates allow for.\n"
            "# Give simulate the layout too, with --path for that stage's files.\n",
            scan->stage->stage->id, show_share(fmin(1, scan->read_share)).text);
    write_rate(out, "disk", hardware->disk_rate);
    write_rate(out, "nic", hardware->nic_rate);
    write_rate(out, "uplink", hardware->uplink_rate);
    write_rate(out, "stream-cap", hardware->stream_cap);
    fprintf(out, "disks: %u\ndisk-shared: %.4f\nlatency: %.6fs\n", hardware->disks,
            hardware->disk_shared, hardware->latency);
    fprintf(out, "task-start: %.6fs\ntask-start-spread: %.4f\noverlap: %g\n", fitted->task_start,
            fitted->start_spread, fitted->overlap);
    fprintf(out, "workers-per-node: %u\n", hardware->workers_per_node);
    write_slow_disks(out, &fitted->changes);
    const struct distribution *seconds = &fitted->compute.seconds;
    if (seconds->kind == DISTRIBUTION_GAMMA)
        fprintf(out, "compute: gamma:%gs:%gs", seconds->first, seconds->second);
    else
        fprintf(out, "compute: %gs", seconds->first);
    fprintf(out, "/%.0fB\n", ceil(fitted->compute.per_bytes));
    fprintf(out, "node-wait: %.3fs\nrack-wait: %.3fs\n", fitted->node_wait, fitted->rack_wait);
    if (scan->stage->stage->packs_files && app->partition_bytes > 0)
        fprintf(out, "pack: %.0f\nopen-cost: %.0f\n", (double)app->partition_bytes,
                (double)app->open_cost);
}
