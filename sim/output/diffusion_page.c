#include "output/findings.h"

static struct shown show_whole(double value)
{
    return show_count((uint64_t)round(value));
}

static void put_hits(struct table *table, const struct result *result)
{
    double reads =
        mean_of(result, LOCAL_HITS) + mean_of(result, PEER_HITS) + mean_of(result, MISSES);
    put_share(table, "local hits", mean_of(result, LOCAL_HITS) / reads);
    put_share(table, "peer hits", mean_of(result, PEER_HITS) / reads);
    put_share(table, "misses", mean_of(result, MISSES) / reads);
    put_bytes(table, "from peers", mean_of(result, PEER_BYTES));
    put_bytes(table, "from storage", mean_of(result, STORAGE_BYTES));
    put_seconds(table, "time", mean_of(result, MAKESPAN));
    put_seconds(table, "model", mean_of(result, MODEL_TIME));
}

static void put_service(struct table *table, const struct result *result)
{
    put_quantity(table, "mean queue", mean_of(result, MEAN_QUEUE), show_whole);
    put_quantity(table, "max queue", mean_of(result, MAX_QUEUE), show_whole);
    put_seconds(table, "response", mean_of(result, MEAN_RESPONSE));
    put_figure(table, "slowdown", mean_of(result, SLOWDOWN));
    put_figure(table, "processor hours", mean_of(result, PROCESSOR_HOURS));
    put_shown(table, "index", "%.2f", mean_of(result, PERFORMANCE_INDEX));
}

static void put_active_storage(struct table *table, const struct result *result)
{
    double local = mean_of(result, ALL_LOCAL_TIME);
    put_seconds(table, "all local", local);
    put_seconds(table, "time", mean_of(result, MAKESPAN));
    put_share(table, "efficiency", local / mean_of(result, MAKESPAN));
    put_seconds(table, "active storage", mean_of(result, ACTIVE_STORAGE_TIME));
    put_share(table, "its efficiency", local / mean_of(result, ACTIVE_STORAGE_TIME));
}

/* A row for each policy, at each point of a sweep that has the metric. False if there are none. */
static bool add_table(struct page *page, const struct findings *findings, const char *heading,
                      enum metric needed, void (*put)(struct table *, const struct result *))
{
    const struct sweep *sweep = findings->sweep;
    struct table table = table_on_page(page);
    for (uint32_t point = 0; point < (sweep ? sweep->point_count : 1); point++) {
        const struct result *results =
            sweep ? sweep->points[point].comparison.results : findings->results;
        for (uint32_t row = 0; result_has(results, needed) && row < findings->result_count; row++) {
            if (table.rows == 0)
                page_heading(page, "%s", heading);
            table_row(&table);
            for (uint32_t i = 0; sweep && i < sweep->varied_count; i++)
                put_text(&table, sweep->varied[i].name, sweep->points[point].values[i]);
            put_text(&table, "policy", results[row].policy);
            put(&table, &results[row]);
        }
    }
    return table.rows > 0;
}

static void explain_hits(struct page *page, const struct findings *findings)
{
    page_paragraph(page, "The model is the abstract one of data diffusion, given these hit ratios "
                         "and the hardware.");
    const struct job *job = findings->job;
    if (!findings->sweep && job->scenario->diffusion.cache_bytes > 0 &&
        !job->work.tasks.input_block && job->scenario->diffusion.warm_runs == 0)
        page_more(page, " No block is read twice, so no cache can hit; --task-count, --workload "
                        "or --tasks gives a job that reads again.");
}

void page_diffusion(struct page *page, const struct findings *findings)
{
    if (!findings_only_write(findings) && add_table(page, findings, "Caches", MISSES, put_hits))
        explain_hits(page, findings);
    if (!add_table(page, findings, "Queue and processors", MISSES, put_service))
        return;
    page_paragraph(page,
                   "Slowdown is against free reads. The performance index is speed-up for each "
                   "processor hour, with the best%s at 1.",
                   findings->sweep ? " of each point" : "");
    if (add_table(page, findings, "Beside active storage", ACTIVE_STORAGE_TIME, put_active_storage))
        page_paragraph(page, "Efficiency is against a run with all reads local. Active storage is "
                             "at its best: it first copies all data to every node down a tree, "
                             "whether or not there is room.");
}
