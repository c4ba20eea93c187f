#include "output/diffusion.h"

#include "base/memory.h"

/* A table has a row for each policy, at each point of a sweep where its metric applies. */
struct table {
    const char *title;
    enum metric needs;
    const char *headings[8];
    void (*add_cells)(struct page *page, const struct result *result);
};

static double mean_of(const struct result *result, enum metric metric)
{
    return result->estimates[metric].mean;
}

static void add_cell(struct page *page, struct shown (*show)(double), double value)
{
    page_cell(page, "%s", isnan(value) ? "-" : show(value).text);
}

static struct shown show_whole(double value)
{
    return show_count((uint64_t)round(value));
}

static void add_hits(struct page *page, const struct result *result)
{
    double reads =
        mean_of(result, LOCAL_HITS) + mean_of(result, PEER_HITS) + mean_of(result, MISSES);
    add_cell(page, show_share, mean_of(result, LOCAL_HITS) / reads);
    add_cell(page, show_share, mean_of(result, PEER_HITS) / reads);
    add_cell(page, show_share, mean_of(result, MISSES) / reads);
    add_cell(page, show_bytes, mean_of(result, PEER_BYTES));
    add_cell(page, show_bytes, mean_of(result, STORAGE_BYTES));
    add_cell(page, show_time, mean_of(result, MAKESPAN));
    add_cell(page, show_time, mean_of(result, MODEL_TIME));
}

static void add_service(struct page *page, const struct result *result)
{
    add_cell(page, show_whole, mean_of(result, MEAN_QUEUE));
    add_cell(page, show_whole, mean_of(result, MAX_QUEUE));
    add_cell(page, show_time, mean_of(result, MEAN_RESPONSE));
    add_cell(page, show_figure, mean_of(result, SLOWDOWN));
    add_cell(page, show_figure, mean_of(result, PROCESSOR_HOURS));
    page_cell(page, "%.2f", mean_of(result, PERFORMANCE_INDEX));
}

static void add_active_storage(struct page *page, const struct result *result)
{
    double local = mean_of(result, ALL_LOCAL_TIME);
    add_cell(page, show_time, local);
    add_cell(page, show_time, mean_of(result, MAKESPAN));
    add_cell(page, show_share, local / mean_of(result, MAKESPAN));
    add_cell(page, show_time, mean_of(result, ACTIVE_STORAGE_TIME));
    add_cell(page, show_share, local / mean_of(result, ACTIVE_STORAGE_TIME));
}

static void begin_table(struct page *page, const struct sweep *sweep, const struct table *table)
{
    page_heading(page, "%s", table->title);
    page_table(page);
    for (uint32_t i = 0; sweep && i < sweep->varied_count; i++)
        page_text_column(page, sweep->varied[i].name);
    page_text_column(page, "policy");
    for (const char *const *heading = table->headings; *heading; heading++)
        page_number_column(page, *heading);
}

/* False, and nothing is added, if it would have no rows. */
static bool add_table(struct page *page, const struct findings *findings, struct table table)
{
    const struct sweep *sweep = findings->sweep;
    bool has_rows = false;
    for (uint32_t point = 0; point < (sweep ? sweep->point_count : 1); point++) {
        const struct result *results =
            sweep ? sweep->points[point].comparison.results : findings->results;
        if (!result_has(results, table.needs))
            continue;
        if (!has_rows)
            begin_table(page, sweep, &table);
        has_rows = true;
        for (uint32_t row = 0; row < findings->result_count; row++) {
            for (uint32_t i = 0; sweep && i < sweep->varied_count; i++)
                page_cell(page, "%s", sweep->points[point].values[i]);
            page_cell(page, "%s", results[row].policy);
            table.add_cells(page, &results[row]);
        }
    }
    return has_rows;
}

static void explain_hits(struct page *page, const struct findings *findings)
{
    page_paragraph(page, "The model is the abstract one of data diffusion, given these hit ratios "
                         "and the hardware.");
    const struct job *job = findings->job;
    if (!findings->sweep && job->scenario->diffusion.cache_bytes > 0 &&
        !job->work.tasks.input_block)
        page_more(page, " No block is read twice, so no cache can hit; --task-count, --workload "
                        "or --tasks gives a job that reads again.");
}

void page_diffusion(struct page *page, const struct findings *findings)
{
    static const struct table hits = {"Caches",
                                      MISSES,
                                      {"local hits", "peer hits", "misses", "from peers",
                                       "from storage", "time", "model"},
                                      add_hits},
                              service = {"Queue and processors",
                                         MISSES,
                                         {"mean queue", "max queue", "response", "slowdown",
                                          "processor hours", "index"},
                                         add_service},
                              active = {"Beside active storage",
                                        ACTIVE_STORAGE_TIME,
                                        {"all local", "time", "efficiency", "active storage",
                                         "its efficiency"},
                                        add_active_storage};
    if (!findings_only_write(findings) && add_table(page, findings, hits))
        explain_hits(page, findings);
    if (!add_table(page, findings, service))
        return;
    page_paragraph(page,
                   "Slowdown is against free reads. The performance index is speed-up for each "
                   "processor hour, with the best%s at 1.",
                   findings->sweep ? " of each point" : "");
    if (add_table(page, findings, active))
        page_paragraph(page, "Efficiency is against a run with all reads local. Active storage is "
                             "at its best: it first copies all data to every node down a tree, "
                             "whether or not there is room.");
}
