#include "commands/cache/report.h"

#include <math.h>

#include "output/sentences.h"

static const struct cache_trial *trial_at(const struct caching *caching, uint32_t policy,
                                          uint32_t size)
{
    return &caching->trials[policy * caching->size_count + size];
}

static double miss_ratio(const struct caching *caching, const struct cache_trial *trial)
{
    return (double)trial->misses / caching->requests->count;
}

static bool has_policy(const struct caching *caching, enum cache_policy policy)
{
    for (uint32_t i = 0; i < caching->policy_count; i++)
        if (trial_at(caching, i, 0)->policy == policy)
            return true;
    return false;
}

static void add_row(struct table *table, const struct caching *caching,
                    const struct cache_trial *trial)
{
    double cost = caching_cost(caching, trial);
    table_row(table);
    put_text(table, "policy", cache_policy_names[trial->policy]);
    if (caching->in_bytes)
        put_bytes(table, "size", (double)trial->size);
    else
        put_count(table, "size", trial->size);
    put_count(table, "misses", trial->misses);
    put_share(table, "miss ratio", miss_ratio(caching, trial));
    if (caching->requests->bytes)
        put_bytes(table, "missed bytes", (double)trial->missed_bytes);
    if (caching->store_count > 1) {
        put_count(table, "loads", trial->loads);
        put_count(table, "moves", trial->moves);
    }
    if (caching->store_count > 1 || caching->storage_cost != 1)
        put_shown(table, "cost", "%s",
                  (cost == floor(cost) ? show_count((uint64_t)cost) : show_figure(cost)).text);
}

void caching_describe(struct page *page, const struct caching *caching,
                      const struct statement *settings)
{
    const struct requests *requests = caching->requests;
    page_paragraph(page, "%s request%s for %s object%s", show_count(requests->count).text,
                   plural(requests->count), show_count(requests->object_count).text,
                   plural(requests->object_count));
    if (caching->store_count > 1)
        page_more(page, " at %s stores", show_count(caching->store_count).text);
    page_more(page, ". First requests alone make %s miss.",
              show_share((double)requests->object_count / requests->count).text);
    struct table table = table_on_page(page);
    for (uint32_t size = 0; size < caching->size_count; size++)
        for (uint32_t policy = 0; policy < caching->policy_count; policy++)
            add_row(&table, caching, trial_at(caching, policy, size));
    page_assumptions(page, settings, NULL);
    page_item(page, "Sizes are in %s%s.", caching->in_bytes ? "bytes" : "objects",
              caching->store_count > 1 ? ", for each store" : ", and the cache starts empty");
    if (caching->store_count > 1)
        page_item(page, "A load from storage costs %g, and a move between stores 1.",
                  caching->storage_cost);
    if (caching->store_count > 1 && !requests->store)
        page_item(page, "The trace names no stores, so they take its requests in turn.");
    if (has_policy(caching, CACHE_BELADY) && (caching->in_bytes || caching->store_count > 1))
        page_item(page, "belady is no bound here: it is optimal only for equal objects, in a "
                        "store by itself.");
}

void caching_put_json(yajl_gen json, const struct caching *caching,
                      const struct statement *settings)
{
    json_put_count(json, "requests", caching->requests->count);
    json_put_count(json, "objects", caching->requests->object_count);
    json_put_text(json, "size_unit", caching->in_bytes ? "bytes" : "objects");
    json_put_settings(json, settings);
    struct table table = table_in_json(json, "results");
    caching_put_rows(&table, caching);
    table_end(&table);
}

void caching_put_rows(struct table *table, const struct caching *caching)
{
    for (const struct cache_trial *trial = caching->trials;
         trial < trial_at(caching, caching->policy_count, 0); trial++) {
        table_row(table);
        put_text(table, "policy", cache_policy_names[trial->policy]);
        put_count(table, "size", trial->size);
        put_count(table, "requests", caching->requests->count);
        put_count(table, "misses", trial->misses);
        put_share(table, "miss_ratio", miss_ratio(caching, trial));
        put_count(table, "loads", trial->loads);
        put_count(table, "moves", trial->moves);
        put_number(table, "cost", caching_cost(caching, trial));
        if (caching->requests->bytes)
            put_count(table, "missed_bytes", trial->missed_bytes);
    }
}

static void add_curves(struct chart *chart, const struct caching *caching, double unit,
                       bool of_cost)
{
    for (uint32_t policy = 0; policy < caching->policy_count; policy++) {
        enum cache_policy kind = trial_at(caching, policy, 0)->policy;
        enum mark line =
            kind == CACHE_BELADY || kind == CACHE_COOPERATIVE_LRU ? MARK_DASHES : MARK_LINE;
        chart_series(chart, cache_policy_names[kind], caching->size_count > 1 ? line : MARK_POINTS,
                     policy);
        for (uint32_t size = 0; size < caching->size_count; size++) {
            const struct cache_trial *trial = trial_at(caching, policy, size);
            chart_point(chart, (double)trial->size / unit,
                        of_cost ? caching_cost(caching, trial) / caching->requests->count
                                : 100 * miss_ratio(caching, trial));
        }
    }
}

void caching_plot(struct chart *chart, const struct caching *caching,
                  const struct statement *settings)
{
    const struct requests *requests = caching->requests;
    double unit = 1, least = (double)caching->trials->size;
    double most = (double)trial_at(caching, 0, caching->size_count - 1)->size;
    const char *label =
        chart_text(chart, "%s cached%s", caching->in_bytes ? byte_unit(most, &unit) : "objects",
                   caching->store_count > 1 ? " at each store" : "");
    struct axis sizes = {label, .logarithmic = most >= 20 * least, .whole = !caching->in_bytes};
    chart_panel(chart, "Miss ratio", sizes, (struct axis){"% of requests", .high = NAN});
    add_curves(chart, caching, unit, false);
    if (caching->store_count > 1) {
        chart_panel(chart, "Cost", sizes, (struct axis){"cost a request", .high = NAN});
        add_curves(chart, caching, unit, true);
    }
    chart->title =
        chart_text(chart, "%s request%s for %s object%s", show_count(requests->count).text,
                   plural(requests->count), show_count(requests->object_count).text,
                   plural(requests->object_count));
    chart_assumptions(chart, settings);
}
