#include "base/words.h"
#include "output/findings_sweep.h"
#include "output/sentences.h"

static void borrow(struct statement *statement, const struct stated *stated)
{
    RESERVE(statement->items, statement->capacity, statement->count + 1);
    statement->items[statement->count++] = *stated;
}

static bool is_shared(const struct sweep *sweep, const struct stated *stated)
{
    for (uint32_t i = 0; i < sweep->point_count; i++) {
        const struct stated *there = statement_find(&sweep->points[i].settings, stated->name);
        if (!there || strcmp(there->text, stated->text) != 0)
            return false;
    }
    return true;
}

struct statement sweep_shared_settings(const struct sweep *sweep)
{
    struct statement shared = {0};
    const struct statement *first = &sweep->points[0].settings;
    for (size_t i = 0; i < first->count; i++)
        if (is_shared(sweep, &first->items[i]))
            borrow(&shared, &first->items[i]);
    return shared;
}

struct statement sweep_all_settings(const struct sweep *sweep)
{
    struct statement all = {0};
    for (uint32_t point = 0; point < sweep->point_count; point++) {
        const struct statement *settings = &sweep->points[point].settings;
        for (size_t i = 0; i < settings->count; i++)
            if (!statement_find(&all, settings->items[i].name))
                borrow(&all, &settings->items[i]);
    }
    return all;
}

/* What the points have among them, which decides the table's columns. */
struct extent {
    uint32_t policies, fewest_runs, most_runs;
    bool loses_data;
    enum metric time;
};

static struct extent extent_of(const struct sweep *sweep)
{
    struct extent extent = {sweep->points[0].comparison.policy_count, .fewest_runs = UINT32_MAX};
    for (uint32_t point = 0; point < sweep->point_count; point++) {
        const struct comparison *comparison = &sweep->points[point].comparison;
        if (comparison->runs < extent.fewest_runs)
            extent.fewest_runs = comparison->runs;
        if (comparison->runs > extent.most_runs)
            extent.most_runs = comparison->runs;
        for (uint32_t i = 0; i < extent.policies; i++)
            extent.loses_data |= comparison->results[i].estimates[LOST_BYTES].mean > 0;
    }
    return extent;
}

bool sweep_loses_data(const struct sweep *sweep)
{
    return extent_of(sweep).loses_data;
}

static void put_result(struct table *table, const struct comparison *comparison, uint32_t policy,
                       struct extent extent)
{
    const struct result *result = &comparison->results[policy];
    struct estimate time = result->estimates[extent.time];
    put_text(table, "policy", result->policy);
    if (extent.fewest_runs < extent.most_runs)
        put_count(table, "runs", result->runs);
    put_seconds(table, extent.time == MAKESPAN ? "time" : "mean job", time.mean);
    if (extent.most_runs > 1)
        put_shown(table, "95% interval", "%s", margin_in_words(time, result->runs).text);
    if (extent.time == MAKESPAN)
        put_shown(table, "x bound", "%s",
                  bound_ratio_in_words(time.mean, mean_of(result, LOWER_BOUND)).text);
    put_share(table, "local", if_read(result, LOCAL_SHARE));
    if (extent.loses_data)
        put_bytes(table, "data lost", mean_of(result, LOST_BYTES));
    if (extent.policies == 1)
        return;
    struct estimate more = result_difference(result, comparison->results, extent.time);
    char *against = text_format("vs %s", comparison->results->policy);
    put_shown(table, against, "%s", policy > 0 ? change_in_words(more.mean).text : "");
    free(against);
    if (extent.most_runs > 1)
        put_shown(table, "95%, paired", "%s",
                  policy > 0 ? margin_in_words(more, result->runs).text : "");
}

static void add_table(struct page *page, const struct sweep *sweep, struct extent extent)
{
    struct table table = table_on_page(page);
    for (uint32_t point = 0; point < sweep->point_count; point++) {
        for (uint32_t policy = 0; policy < extent.policies; policy++) {
            table_row(&table);
            for (uint32_t i = 0; i < sweep->varied_count; i++)
                put_text(&table, sweep->varied[i].name, sweep->points[point].values[i]);
            put_result(&table, &sweep->points[point].comparison, policy, extent);
        }
    }
}

static bool beats_all(const struct comparison *comparison, uint32_t policy, enum metric time)
{
    for (uint32_t other = 0; other < comparison->policy_count; other++)
        if (other != policy &&
            !result_is_faster(&comparison->results[policy], &comparison->results[other], time))
            return false;
    return true;
}

static void name_winners(struct page *page, const struct sweep *sweep, struct extent extent)
{
    uint32_t open = sweep->point_count;
    for (uint32_t policy = 0; policy < extent.policies; policy++) {
        uint32_t wins = 0;
        for (uint32_t point = 0; point < sweep->point_count; point++)
            wins += beats_all(&sweep->points[point].comparison, policy, extent.time);
        if (wins == 0)
            continue;
        page_more(page, " %s is the fastest at ",
                  sweep->points[0].comparison.results[policy].policy);
        if (wins == sweep->point_count)
            page_more(page, "every point.");
        else
            page_more(page, "%s point%s.", show_count(wins).text, plural(wins));
        open -= wins;
    }
    if (open == sweep->point_count)
        page_more(page, " No policy is clearly the fastest at any point.");
    else if (open > 0)
        page_more(page, " At the other %s, none is clearly the fastest.", show_count(open).text);
}

/* NULL if the runs show no change. */
static char *change_under_policy(const struct result *from, const struct result *to,
                                 enum metric time)
{
    double before = from->estimates[time].mean, after = to->estimates[time].mean;
    if (after < before && result_is_faster(to, from, time))
        return text_format("falls by %s under %s", show_share(1 - after / before).text, to->policy);
    if (after > before && result_is_faster(from, to, time))
        return text_format("rises by %s under %s",
                           before > 0 ? show_share(after / before - 1).text : show_time(after).text,
                           to->policy);
    return NULL;
}

static void describe_changes(struct page *page, const struct comparison *from,
                             const struct comparison *to, enum metric time)
{
    const char **steady = NEW(const char *, from->policy_count);
    char **clauses = NEW(char *, from->policy_count);
    uint32_t steady_count = 0, count = 0;
    for (uint32_t i = 0; i < from->policy_count; i++) {
        clauses[count] = change_under_policy(&from->results[i], &to->results[i], time);
        if (clauses[count])
            count++;
        else
            steady[steady_count++] = to->results[i].policy;
    }
    if (steady_count > 0) {
        char *names = join_words(steady, steady_count, "or");
        clauses[count++] = text_format("shows no clear change under %s", names);
        free(names);
    }
    for (uint32_t i = 0; i < count; i++) {
        page_more(page, "%s%s", i == 0 ? "" : i + 1 < count ? ", " : " and ", clauses[i]);
        free(clauses[i]);
    }
    free((void *)clauses);
    free((void *)steady);
}

/* From the first point to the one that has this setting's last value. Runs of one number share
 * their seed at all points, so they are taken in pairs. */
static void describe_effect(struct page *page, const struct sweep *sweep, uint32_t varied,
                            struct extent extent)
{
    uint32_t last = sweep->varied[varied].value_count - 1;
    for (uint32_t i = varied + 1; i < sweep->varied_count; i++)
        last *= sweep->varied[i].value_count;
    const struct point *from = &sweep->points[0], *to = &sweep->points[last];
    page_more(page, "As %s goes from %s to %s", sweep->varied[varied].name, from->values[varied],
              to->values[varied]);
    for (uint32_t i = 0, named = 0; i < sweep->varied_count; i++)
        if (i != varied && sweep->varied[i].value_count > 1)
            page_more(page, " %s %s=%s", named++ ? "and" : "at", sweep->varied[i].name,
                      from->values[i]);
    page_more(page, ", the time ");
    describe_changes(page, &from->comparison, &to->comparison, extent.time);
    page_more(page, ".");
}

static bool leaves_nodes_empty(const struct sweep *sweep)
{
    bool adds = false, fills = false;
    for (uint32_t point = 0; point < sweep->point_count; point++) {
        const struct scenario *scenario = sweep->points[point].comparison.scenario;
        const struct changes *changes = &scenario->changes;
        adds |= changes->added_nodes > 0 && scenario->storage.kind == STORAGE_LOCAL &&
                !*changes->ec && !changes->re_replicate;
        fills |= changes->balancing.is_on;
    }
    return adds && !fills;
}

/* Against the first point under the same policy. The earliest point that is as good as the best is
 * named, since later values tend to cost more. */
static void name_best_point(struct page *page, const struct sweep *sweep, struct extent extent)
{
    uint32_t policy = 0, best = 0, enough = 0;
    for (uint32_t i = 0; i < extent.policies; i++)
        policy = strcmp(sweep->points->comparison.results[i].policy, "spark") == 0 ? i : policy;
    const struct result *first = &sweep->points->comparison.results[policy], *fastest = first;
    for (uint32_t point = 1; point < sweep->point_count; point++) {
        const struct result *there = &sweep->points[point].comparison.results[policy];
        if (mean_of(there, extent.time) < mean_of(fastest, extent.time))
            fastest = there, best = point;
    }
    while (
        enough < best &&
        result_is_faster(fastest, &sweep->points[enough].comparison.results[policy], extent.time))
        enough++;
    page_paragraph(page, "Under %s, ", first->policy);
    if (enough == 0)
        page_more(page, "nothing here makes the job clearly shorter than it is with");
    else
        page_more(
            page, "the job is %s shorter with",
            show_share(1 - mean_of(&sweep->points[enough].comparison.results[policy], extent.time) /
                               mean_of(first, extent.time))
                .text);
    for (uint32_t i = 0, named = 0; i < sweep->varied_count; i++) {
        const char *value = sweep->points[enough].values[i], *before = sweep->points->values[i];
        if (enough > 0 && strcmp(value, before) == 0)
            continue;
        page_more(page, "%s %s %s", named++ ? " and" : "", sweep->varied[i].name, value);
        if (enough > 0)
            page_more(page, " in place of %s", before);
    }
    page_more(page, enough > 0 ? ", and nothing else here is clearly better." : ".");
}

static void add_verdict(struct page *page, const struct findings *findings, struct extent extent)
{
    const struct sweep *sweep = findings->sweep;
    bool leads = sweep->point_count > 1 && !extent.loses_data && !findings_compare_models(findings);
    if (leads)
        name_best_point(page, sweep, extent);
    else
        page_paragraph(page, "%s", sweep->point_count == 1 ? "Each setting has one value." : "");
    page_mark_finding(page);
    if (leaves_nodes_empty(sweep))
        page_more(page, leads || sweep->point_count == 1 ? " " EMPTY_NODES : EMPTY_NODES " ");
    if (leads)
        page_paragraph(page, "%s", "");
    for (uint32_t i = 0, told = 0; i < sweep->varied_count; i++) {
        if (sweep->varied[i].value_count == 1)
            continue;
        page_more(page, "%s", told++ ? " " : "");
        describe_effect(page, sweep, i, extent);
    }
    if (findings_compare_models(findings))
        page_more(page, " " NO_WINNER);
    else if (extent.policies > 1)
        name_winners(page, sweep, extent);
    if (extent.loses_data)
        page_more(page, " Where data was lost, the time is that of the rest of the job.");
}

static bool is_varied(const struct sweep *sweep, const char *name)
{
    for (uint32_t i = 0; i < sweep->varied_count; i++)
        if (strcmp(sweep->varied[i].name, name) == 0)
            return true;
    return false;
}

static void add_assumptions(struct page *page, const struct findings *findings)
{
    const struct sweep *sweep = findings->sweep;
    struct statement shared = sweep_shared_settings(sweep), all = sweep_all_settings(sweep);
    page_assumptions(page, &shared, findings->data);
    page_estimates(page, findings);
    if (!findings->earlier)
        page_disk_assumptions(page, &shared, findings->data);
    char *following = NULL;
    for (size_t i = 0; i < all.count; i++)
        if (!statement_find(&shared, all.items[i].name) && !is_varied(sweep, all.items[i].name))
            text_extend(&following, " --%s", all.items[i].name);
    if (following)
        page_item(page, "These follow from what is varied, and --csv gives them at each point:%s",
                  following);
    if (!statement_find(&all, "shuffle"))
        page_item(page, NO_SHUFFLE);
    page_item(page, "Nothing else uses the cluster, and nothing is in the page cache.");
    free(following);
    free(shared.items);
    free(all.items);
}

void sweep_describe(struct page *page, const struct findings *findings)
{
    const struct sweep *sweep = findings->sweep;
    struct extent extent = extent_of(sweep);
    extent.time = findings_time(findings);
    page_paragraph(page, "A sweep of %s point%s", show_count(sweep->point_count).text,
                   plural(sweep->point_count));
    if (extent.most_runs > 1 && extent.fewest_runs == extent.most_runs)
        page_more(page, "; the mean of %s runs at each", show_count(extent.most_runs).text);
    page_more(page, ".");
    if (extent.time == MEAN_JOB)
        page_more(page, " Jobs keep arriving, so what counts is their mean time.");
    add_table(page, sweep, extent);
    add_verdict(page, findings, extent);
    page_diffusion(page, findings);
    add_assumptions(page, findings);
}
