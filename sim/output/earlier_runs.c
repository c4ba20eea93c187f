/* What a report says of the runs that it took from a record of another release. */
#include "base/words.h"
#include "output/findings.h"

struct share {
    uint32_t earlier, all;
};

/* Of one policy, or of all for BERTH_NONE. */
static struct share count_runs(const struct sweep *sweep, uint32_t policy)
{
    struct share share = {0};
    for (uint32_t point = 0; point < sweep->point_count; point++) {
        const struct comparison *comparison = &sweep->points[point].comparison;
        for (uint32_t i = 0; i < comparison->policy_count; i++) {
            share.earlier +=
                policy == i || policy == BERTH_NONE ? comparison->results[i].earlier_runs : 0;
            share.all += policy == i || policy == BERTH_NONE ? comparison->runs : 0;
        }
    }
    return share;
}

static bool is_mixed(const struct sweep *sweep)
{
    struct share share = count_runs(sweep, BERTH_NONE);
    return share.earlier < share.all;
}

bool findings_are_mixed(const struct findings *findings)
{
    return findings->earlier && is_mixed(findings->earlier);
}

static const struct model_change *first_change(const struct sweep *sweep)
{
    const struct model_change *change = model_changes;
    while (change->text && change->model <= sweep->earlier.model)
        change++;
    return change;
}

bool findings_compare_models(const struct findings *findings)
{
    const struct sweep *sweep = findings->earlier;
    for (uint32_t i = 1; sweep && first_change(sweep)->text && i < findings->result_count; i++)
        if (count_runs(sweep, i).earlier != count_runs(sweep, 0).earlier)
            return true;
    return false;
}

char *earlier_runs_in_words(const struct sweep *sweep, bool with_changes)
{
    const struct comparison *first = &sweep->points->comparison;
    const struct model_change *change = first_change(sweep);
    char *text =
        text_format(is_mixed(sweep) ? "Old and new runs are mixed here. Recorded by berth %s:"
                                    : "These are the stored numbers of berth %s",
                    sweep->earlier.version);
    for (uint32_t i = 0; is_mixed(sweep) && i < first->policy_count; i++) {
        struct share share = count_runs(sweep, i);
        text_extend(&text, "%s %s of %s runs of %s", i ? "," : "", show_count(share.earlier).text,
                    show_count(share.all).text, first->results[i].policy);
    }
    text_extend(&text, ". The model has %schanged since%s.", change->text ? "" : "not ",
                change->text && is_mixed(sweep) ? ", so they may not be comparable" : "");
    for (; with_changes && change->text; change++)
        text_extend(&text, " %s", change->text);
    return text;
}

void page_earlier_runs(struct page *page, const struct findings *findings)
{
    if (!findings->earlier)
        return;
    char *words = earlier_runs_in_words(findings->earlier, false);
    page_paragraph(page, "%s", words);
    page_mark_finding(page);
    free(words);
    for (const struct model_change *change = first_change(findings->earlier); change->text;
         change++)
        page_item(page, "%s", change->text);
}

void json_put_earlier_runs(yajl_gen json, const struct findings *findings)
{
    if (!findings->earlier)
        return;
    json_object(json, "earlier");
    json_put_text(json, "version", findings->earlier->earlier.version);
    json_put_truth(json, "mixed", findings_are_mixed(findings));
    json_array(json, "model_changes");
    for (const struct model_change *change = first_change(findings->earlier); change->text;
         change++)
        json_put_text(json, NULL, change->text);
    json_end_array(json);
    json_end_object(json);
}
