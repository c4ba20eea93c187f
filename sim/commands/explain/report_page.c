#include <math.h>

#include "commands/explain/report.h"

static const char *const limit_words[] = {
    [LIMIT_DISKS] = "limited by disks",
    [LIMIT_NETWORK] = "limited by the network",
    [LIMIT_CPU] = "CPU-bound",
    [LIMIT_OVERHEAD] = "limited by the cost of starting tasks",
    [LIMIT_SKEW] = "held up by skew",
    [LIMIT_UNKNOWN] = "limited by something that the log does not show",
};

static double share_of(const struct stage_breakdown *stage, enum use use)
{
    return stage->task_seconds > 0 ? stage->used[use] / stage->task_seconds : 0;
}

static void add_finding(struct page *page, const struct explanation *explanation)
{
    const struct breakdown *breakdown = &explanation->breakdown;
    bool matters = locality_share(breakdown) >= MUCH_LOCALITY;
    if (matters)
        page_paragraph(page, "Locality matters here. ");
    else if (breakdown->main_limit == LIMIT_UNKNOWN)
        page_paragraph(page, "The log shows no problem of locality. ");
    else
        page_paragraph(page, "Locality is not the problem, and nothing here will help. ");
    page_mark_finding(page);
    page_more(page, "%s of the time is in stages that are %s.",
              show_share(breakdown->main_share).text, limit_words[breakdown->main_limit]);
    if (matters && breakdown->stages->waits)
        page_more(page,
                  " In the longest, slots stood free while tasks waited to run beside their data.");
    if (breakdown->stages->slow_host != BERTH_NONE)
        page_more(page, " The longest has a slow host, %.200s.",
                  names_get(&breakdown->app->hosts, breakdown->stages->slow_host));
    const struct action *best = explanation->advice;
    if (best->speedup.mean > 1)
        page_more(page, " To make the application %.2f times as fast: %s", best->speedup.mean,
                  best->how);
}

static void add_summary(struct page *page, const struct breakdown *breakdown)
{
    const struct application *app = breakdown->app;
    page_paragraph(page, "Spark%s%.40s ran %s task%s in %s stage%s on %s host%s, and read %s. ",
                   app->version ? " " : "", app->version ? app->version : "",
                   show_count(breakdown->tasks).text, plural(breakdown->tasks),
                   show_count(breakdown->stage_count).text, plural(breakdown->stage_count),
                   show_count(breakdown->hosts).text, plural(breakdown->hosts),
                   show_bytes((double)breakdown->input_bytes).text);
    page_more(page, "Stages ran for %s of %s %s%s.", show_time(breakdown->busy_seconds).text,
              app->has_ended ? "its" : "the", show_time(breakdown->seconds).text,
              app->has_ended
                  ? ""
                  : " from the first one to where the log stops, before the application does");
}

static void add_stage_table(struct page *page, const struct breakdown *breakdown)
{
    page_heading(page, "The longest stages, and where their tasks' time went");
    struct table table = table_on_page(page);
    uint32_t shown = 0;
    for (; shown < breakdown->stage_count && breakdown->stages[shown].matters; shown++) {
        const struct stage_breakdown *stage = &breakdown->stages[shown];
        table_row(&table);
        put_shown(&table, "stage", "%u", stage->stage->id);
        if (stage->stage->attempt > 0)
            page_more(page, ".%u", stage->stage->attempt);
        put_seconds(&table, "time", stage->seconds);
        put_count(&table, "tasks", stage->tasks);
        put_bytes(&table, "input", (double)stage->input_bytes);
        for (enum use use = 0; use < USE_COUNT; use++)
            put_shown(&table, use_names[use], "%.0f%%", 100 * share_of(stage, use));
        put_text(&table, "limit", limit_names[stage->limit]);
    }
    if (shown < breakdown->stage_count)
        table_skip(&table, breakdown->stage_count - shown);
}

static void add_reading(struct page *page, const struct stage_breakdown *stage)
{
    page_more(page, "its tasks read at %s/s",
              show_bytes((double)stage->input_bytes / stage->used[USE_READING]).text);
    if (stage->is_elsewhere)
        page_more(page, " from outside HDFS, where there is no locality to gain");
    else if (stage->local_tasks + stage->remote_tasks > 0)
        page_more(page, ", and %s of %s ran beside their data", show_count(stage->local_tasks).text,
                  show_count(stage->tasks).text);
}

static void add_evidence(struct page *page, const struct stage_breakdown *stage)
{
    static const char *const uses[] = {[USE_CPU] = "computing and collecting garbage",
                                       [USE_SHUFFLE] = "fetching and writing shuffle data",
                                       [USE_STARTING] = "starting and ending; use fewer tasks",
                                       [USE_FAILED] = "attempts that failed or were killed",
                                       [USE_OTHER] = "waiting, as on output or a lock"};
    bool is_outside = stage->main_use == USE_OTHER && stage->stage->computes_outside;
    if (stage->limit == LIMIT_SKEW)
        page_more(page, "one task took %s, and the median %s; split its input",
                  show_time(stage->longest_task).text, show_time(stage->median_task).text);
    else if (stage->task_seconds == 0)
        page_more(page, "its tasks have no times");
    else if (stage->main_use == USE_READING)
        add_reading(page, stage);
    else
        page_more(page, "%s of its tasks' time went to %s",
                  show_share(share_of(stage, stage->main_use)).text,
                  is_outside ? "reading or work outside the JVM, as in Python or on a GPU"
                             : uses[stage->main_use]);
}

static void add_stage_notes(struct page *page, const struct explanation *explanation,
                            const struct stage_breakdown *stage)
{
    const struct scan *scan = explanation_scan(explanation, stage);
    page_item(page, "Stage %u is %s: ", stage->stage->id, limit_words[stage->limit]);
    add_evidence(page, stage);
    page_more(page, ".");
    if (stage->waits && stage->idle_share < MUCH_IDLE)
        page_more(page, " Its last tasks waited %s for locality, while there were slots for them.",
                  show_time(stage->held_seconds).text);
    else if (stage->waits)
        page_more(page,
                  " For %s of its slots' time, they stood free while tasks waited for locality.",
                  show_share(stage->idle_share).text);
    if (stage->slow_host != BERTH_NONE)
        page_more(page, " One host is slow: tasks take %.1f times as long on %.200s.",
                  stage->slow_factor,
                  names_get(&explanation->breakdown.app->hosts, stage->slow_host));
    if (scan && scan->empty_hosts > 0)
        page_more(page, " None of its input is on %u of its %u hosts.", scan->empty_hosts,
                  scan->hosts);
    for (uint32_t i = 0; scan && i < scan->disks.slow_count; i++)
        page_more(page, " A disk of %.200s gives %s of the others' rate.", scan->disks.slow[i].node,
                  show_share(scan->disks.slow[i].share).text);
}

static void add_fitted(struct table *table, const char *name, struct estimate value,
                       struct shown (*show)(double), const char *unit)
{
    table_row(table);
    put_text(table, "fitted", name);
    if (isnan(value.mean)) {
        put_shown(table, "value", "-");
        put_text(table, "interval", "the log cannot determine it");
        return;
    }
    put_shown(table, "value", "%s%s", show(value.mean).text, unit);
    put_text(table, "interval", show(value.low).text);
    page_more(table->page, "%s to %s%s", unit, show(value.high).text, unit);
}

static struct shown show_per_megabyte(double seconds_per_byte)
{
    return show_time(seconds_per_byte * 1e6);
}

static void add_scan(struct page *page, const struct scan *scan)
{
    page_heading(page, "Stage %u in the model", scan->stage->stage->id);
    if (scan->is_fitted)
        page_paragraph(page, "It takes %s, and was measured at %s.",
                       show_time(scan->predicted_seconds).text,
                       show_time(scan->stage->seconds).text);
    if (scan->obstacle) {
        page_paragraph(page, "No advice rests on it: %s.", scan->obstacle);
        return;
    }
    static const char *const joins[] = {
        [JOIN_NONE] = "Which files each task read is not known; --audit would tell.",
        [JOIN_BY_ORDER] = "Each task's block follows from the order of the files.",
        [JOIN_BY_AUDIT] = "Each task's files are from the audit log."};
    page_more(page, " %s", joins[scan->files.join]);
    const struct hardware *hardware = &scan->fits[FIT_MEAN].hardware;
    page_more(page, " A node is taken to have %u disk%s and a link of %s/s.", hardware->disks,
              plural(hardware->disks), show_bytes(hardware->nic_rate * scan->read_share).text);
    if (hardware->latency >= 1e-3)
        page_more(page, " A read waits about %s for its first byte.",
                  show_time(hardware->latency).text);
    struct table table = table_on_page(page);
    add_fitted(&table, "a disk's rate", scan->disk_rate, show_bytes, "/s");
    add_fitted(&table, "kept when shared", scan->disk_shared, show_share, "");
    add_fitted(&table, "a remote read's rate", scan->remote_rate, show_bytes, "/s");
    add_fitted(&table, "starting a task", scan->start_seconds, show_time, "");
    add_fitted(&table, "CPU and shuffle", scan->cpu_per_byte, show_per_megabyte, "/MB");
}

static void add_advice(struct page *page, const struct explanation *explanation)
{
    page_heading(page, "What to do");
    if (!explanation->has_layout) {
        page_paragraph(page, "To have actions simulated, add --layout with the output of \"hdfs "
                             "fsck PATH -files -blocks -locations\" for the input, and --topology "
                             "with that of \"hdfs dfsadmin -report\".");
        return;
    }
    for (uint32_t i = 0; i < explanation->advice_count; i++) {
        const struct action *action = &explanation->advice[i];
        page_item(page, "%s: ", action->name);
        if (action->speedup.mean > 1)
            page_more(page, "%.2f times as fast (%.2f to %.2f), saving %s, for %s: ",
                      action->speedup.mean, action->speedup.low, action->speedup.high,
                      show_time(action->saved_seconds).text, action->cost);
        page_more(page, "%s", action->how);
    }
    if (explanation->rejected)
        page_paragraph(page, "Simulated, with no sure gain of 3%% of the stages' time: %s.",
                       explanation->rejected);
}

void explanation_describe(struct page *page, const struct explanation *explanation)
{
    const struct breakdown *breakdown = &explanation->breakdown;
    if (breakdown->stage_seconds == 0) {
        page_paragraph(page, "No task ended in this log, so there is nothing to explain.");
        return;
    }
    add_finding(page, explanation);
    add_summary(page, breakdown);
    add_stage_table(page, breakdown);
    for (uint32_t i = 0; i < breakdown->stage_count && breakdown->stages[i].matters; i++)
        add_stage_notes(page, explanation, &breakdown->stages[i]);
    if (locality_share(breakdown) < MUCH_LOCALITY)
        return;
    for (uint32_t i = 0; i < explanation->scan_count; i++)
        if (explanation->scans[i].stage->matters)
            add_scan(page, &explanation->scans[i]);
    add_advice(page, explanation);
}
