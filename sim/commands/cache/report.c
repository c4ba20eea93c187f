#include "commands/cache/report.h"

#include <inttypes.h>
#include <math.h>

#include "base/memory.h"
#include "output/json_writer.h"
#include "output/profile.h"
#include "output/sentences.h"

static const struct cache_trial *trial_at(const struct caching *caching, uint32_t policy,
                                          uint32_t size)
{
    return &caching->trials[policy * caching->size_count + size];
}

static const struct cache_trial *trials_end(const struct caching *caching)
{
    return trial_at(caching, caching->policy_count, 0);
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

static void add_row(struct page *page, const struct caching *caching,
                    const struct cache_trial *trial)
{
    double cost = caching_cost(caching, trial);
    page_cell(page, "%s", cache_policy_names[trial->policy]);
    page_cell(page, "%s",
              (caching->in_bytes ? show_bytes((double)trial->size) : show_count(trial->size)).text);
    page_cell(page, "%s", show_count(trial->misses).text);
    page_cell(page, "%s", show_share(miss_ratio(caching, trial)).text);
    if (caching->requests->bytes)
        page_cell(page, "%s", show_bytes((double)trial->missed_bytes).text);
    if (caching->store_count > 1) {
        page_cell(page, "%s", show_count(trial->loads).text);
        page_cell(page, "%s", show_count(trial->moves).text);
    }
    if (caching->store_count > 1 || caching->storage_cost != 1)
        page_cell(page, "%s",
                  (cost == floor(cost) ? show_count((uint64_t)cost) : show_figure(cost)).text);
}

static void add_table(struct page *page, const struct caching *caching)
{
    page_table(page);
    page_text_column(page, "policy");
    page_number_column(page, "size");
    page_number_column(page, "misses");
    page_number_column(page, "miss ratio");
    if (caching->requests->bytes)
        page_number_column(page, "missed bytes");
    if (caching->store_count > 1) {
        page_number_column(page, "loads");
        page_number_column(page, "moves");
    }
    if (caching->store_count > 1 || caching->storage_cost != 1)
        page_number_column(page, "cost");
    for (uint32_t size = 0; size < caching->size_count; size++)
        for (uint32_t policy = 0; policy < caching->policy_count; policy++)
            add_row(page, caching, trial_at(caching, policy, size));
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
    add_table(page, caching);
    page_heading(page, "Assumptions");
    char *flags = settings_in_words(settings, NO_BREAK);
    page_item(page, "%s", flags);
    free(flags);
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

void caching_write_json(FILE *out, const struct caching *caching, const struct statement *settings)
{
    yajl_gen json = json_begin(out);
    json_put_count(json, "requests", caching->requests->count);
    json_put_count(json, "objects", caching->requests->object_count);
    json_put_text(json, "size_unit", caching->in_bytes ? "bytes" : "objects");
    json_put_settings(json, settings);
    json_array(json, "results");
    for (const struct cache_trial *trial = caching->trials; trial < trials_end(caching); trial++) {
        json_object(json, NULL);
        json_put_text(json, "policy", cache_policy_names[trial->policy]);
        json_put_count(json, "size", trial->size);
        json_put_count(json, "requests", caching->requests->count);
        json_put_count(json, "misses", trial->misses);
        json_put_number(json, "miss_ratio", miss_ratio(caching, trial));
        json_put_count(json, "loads", trial->loads);
        json_put_count(json, "moves", trial->moves);
        json_put_number(json, "cost", caching_cost(caching, trial));
        if (caching->requests->bytes)
            json_put_count(json, "missed_bytes", trial->missed_bytes);
        json_end_object(json);
    }
    json_end_array(json);
    json_finish(json);
}

void caching_write_csv(FILE *out, const struct caching *caching)
{
    fprintf(out, "policy,size,requests,misses,miss_ratio,loads,moves,cost%s\n",
            caching->requests->bytes ? ",missed_bytes" : "");
    for (const struct cache_trial *trial = caching->trials; trial < trials_end(caching); trial++) {
        fprintf(out, "%s,%" PRIu64 ",%u,%" PRIu64 ",%s,%" PRIu64 ",%" PRIu64 ",%s",
                cache_policy_names[trial->policy], trial->size, caching->requests->count,
                trial->misses, show_exact(miss_ratio(caching, trial)).text, trial->loads,
                trial->moves, show_exact(caching_cost(caching, trial)).text);
        if (caching->requests->bytes)
            fprintf(out, ",%" PRIu64, trial->missed_bytes);
        fputc('\n', out);
    }
}

/* The values are the sizes, and then for each policy its miss ratios and its costs. */
static struct series *curves_of(const struct caching *caching, double unit, double *values)
{
    size_t count = caching->size_count;
    struct series *series = NEW(struct series, 2 * (size_t)caching->policy_count);
    for (uint32_t policy = 0; policy < caching->policy_count; policy++) {
        double *ratio = values + (2 * policy + 1) * count, *cost = ratio + count;
        for (uint32_t size = 0; size < count; size++) {
            const struct cache_trial *trial = trial_at(caching, policy, size);
            values[size] = (double)trial->size / unit;
            ratio[size] = 100 * miss_ratio(caching, trial);
            cost[size] = caching_cost(caching, trial) / caching->requests->count;
        }
        enum cache_policy kind = trial_at(caching, policy, 0)->policy;
        enum mark line =
            kind == CACHE_BELADY || kind == CACHE_COOPERATIVE_LRU ? MARK_DASHES : MARK_LINE;
        series[policy] = (struct series){cache_policy_names[kind],
                                         count > 1 ? line : MARK_POINTS,
                                         policy,
                                         count,
                                         values,
                                         .y = ratio};
        series[caching->policy_count + policy] = series[policy];
        series[caching->policy_count + policy].y = cost;
    }
    return series;
}

void caching_plot(struct easel easel, const struct caching *caching,
                  const struct statement *settings)
{
    uint32_t count = caching->policy_count;
    double unit = 1, least = (double)caching->trials->size;
    double most = (double)trial_at(caching, 0, caching->size_count - 1)->size;
    char *label = text_format("%s cached%s", caching->in_bytes ? byte_unit(most, &unit) : "objects",
                              caching->store_count > 1 ? " at each store" : "");
    double *values = NEW(double, (2 * (size_t)count + 1) * caching->size_count);
    struct series *series = curves_of(caching, unit, values);
    struct axis sizes = {label, .logarithmic = most >= 20 * least, .whole = !caching->in_bytes};
    const struct panel panels[] = {
        {"Miss ratio", sizes, {"% of requests", .high = NAN}, series, .series_count = count},
        {"Cost", sizes, {"cost a request", .high = NAN}, series + count, .series_count = count},
    };
    char *title = text_format(
        "%s request%s for %s object%s", show_count(caching->requests->count).text,
        plural(caching->requests->count), show_count(caching->requests->object_count).text,
        plural(caching->requests->object_count));
    char *flags = settings_in_words(settings, NO_BREAK);
    chart_show(&(struct chart){title, easel_stands_alone(easel) ? flags : NULL, panels,
                               .panel_count = caching->store_count > 1 ? 2 : 1},
               easel);
    free(flags);
    free(title);
    free(series);
    free(values);
    free(label);
}
