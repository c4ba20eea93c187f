#include "base/order.h"
#include "base/words.h"
#include "output/alternatives.h"
#include "output/findings_sweep.h"
#include "output/sentences.h"

struct shown cost_in_words(const struct sweep *sweep, double cost)
{
    const struct currency *unit = &sweep->alternatives.currency;
    double size = fmin(fabs(cost), 1e18);
    bool is_whole = size >= 100 || size == floor(size);
    struct shown shown;
    char *text = text_format(
        "%s%s%s%s", cost < 0 ? "-" : "", unit->before,
        (is_whole ? show_count((uint64_t)round(size)) : show_figure(size)).text, unit->after);
    snprintf(shown.text, sizeof shown.text, "%s", text);
    free(text);
    return shown;
}

struct shown effect_in_words(const struct ranked *item)
{
    struct shown shown = {"no clear change"};
    if (item->effect == EFFECT_LOSES_DATA)
        return (struct shown){"loses data"};
    if (item->effect != EFFECT_NOISE)
        snprintf(shown.text, sizeof shown.text, "%.24s %s", show_share(fabs(item->gain.mean)).text,
                 item->gain.mean > 0 ? "shorter" : "longer");
    return shown;
}

static void recommend(char **text, const struct sweep *sweep, const struct ranking *ranking)
{
    const struct ranked *choice = ranking->choice, *fastest = ranking->fastest;
    text_extend(text, "Choose \"%s\": it makes %s %s", choice->name,
                ranking->time == MAKESPAN ? "the job" : "the mean job",
                effect_in_words(choice).text);
    if (!isnan(choice->cost))
        text_extend(text,
                    choice->cost < 0   ? " and saves %s"
                    : choice->cost > 0 ? " for %s"
                                       : " at no cost",
                    cost_in_words(sweep, fabs(choice->cost)).text);
    if (choice == fastest)
        text_extend(text, ranking->is_by_cost && choice->cost > 0
                              ? ", the largest gain and the most for the money."
                              : ", the largest gain.");
    else
        text_extend(text, "%s. \"%s\" makes it %s, for %s.",
                    choice->cost > 0 ? ", the most for the money" : "", fastest->name,
                    effect_in_words(fastest).text, cost_in_words(sweep, fastest->cost).text);
}

char *recommendation_in_words(const struct sweep *sweep, const struct ranking *ranking,
                              const double *stored)
{
    char *text = NULL;
    if (ranking->choice)
        recommend(&text, sweep, ranking);
    else
        text_extend(&text, "Buy none of these for speed: none makes the job clearly shorter.");

    /* Of those that save a hundredth or more, the one that ranks highest. */
    double before = stored[ranking->baseline - ranking->items];
    for (uint32_t i = 0; i < ranking->count; i++) {
        const struct ranked *item = &ranking->items[i];
        if (item->effect == EFFECT_LOSES_DATA || stored[i] >= 0.99 * before)
            continue;
        if (item == ranking->choice) {
            text_extend(&text, " It also stores %s less.", show_share(1 - stored[i] / before).text);
            break;
        }
        text_extend(&text, " If space matters more, \"%s\" stores %s less", item->name,
                    show_share(1 - stored[i] / before).text);
        text_extend(&text,
                    item->effect == EFFECT_NOISE ? ", with %s in time." : ", and the job is %s.",
                    effect_in_words(item).text);
        break;
    }
    return text;
}

static struct shown show_signed(double share)
{
    struct shown shown;
    snprintf(shown.text, sizeof shown.text, "%+.1f%%", 100 * share);
    return shown;
}

static struct shown show_interval(struct estimate share)
{
    struct shown shown;
    snprintf(shown.text, sizeof shown.text, "%+.1f to %+.1f", 100 * share.low, 100 * share.high);
    return shown;
}

static void add_gains(struct page *page, const struct ranking *ranking)
{
    uint32_t runs = ranking->baseline->result->runs;
    page_heading(page, "By gain");
    struct table table = table_on_page(page);
    for (const struct ranked *item = ranking->items; item < ranking->items + ranking->count;
         item++) {
        table_row(&table);
        put_text(&table, "option", item->name);
        put_seconds(&table, "time", mean_of(item->result, ranking->time));
        bool is_base = item == ranking->baseline;
        put_shown(&table, "gain", "%s", is_base ? "" : show_signed(item->gain.mean).text);
        if (runs > 1)
            put_shown(&table, "95% interval", "%s", is_base ? "" : show_interval(item->gain).text);
    }
    uint32_t told = 0;
    for (uint32_t a = 0; a < ranking->count; a++)
        for (uint32_t b = a + 1; b < ranking->count && runs > 1; b++) {
            const struct ranked *one = &ranking->items[a], *other = &ranking->items[b];
            if ((b == a + 1 || one == ranking->baseline || other == ranking->baseline) &&
                other->effect != EFFECT_LOSES_DATA && !differ_in_time(ranking, one, other)) {
                page_item(page, "The difference between \"%s\" and \"%s\" is noise.", one->name,
                          other->name);
                told++;
            }
        }
    if (told == 0)
        page_paragraph(page, runs > 1
                                 ? "Each differs from the next by more than noise."
                                 : "One run cannot tell a difference from noise; raise --runs.");
}

static void add_costs(struct page *page, const struct sweep *sweep, const struct ranking *ranking)
{
    double *merit = NEW(double, ranking->count);
    bool has_costs = false;
    for (uint32_t i = 0; i < ranking->count; i++) {
        merit[i] = isnan(ranking->items[i].value) ? 0 : ranking->items[i].value;
        has_costs |= !isnan(ranking->items[i].cost);
    }
    uint32_t *order = falling_order(merit, ranking->count);
    if (has_costs) {
        page_heading(page, "By gain for the cost");
        struct table table = table_on_page(page);
        for (uint32_t i = 0; i < ranking->count; i++) {
            const struct ranked *item = &ranking->items[order[i]];
            if (isnan(item->cost))
                continue;
            table_row(&table);
            put_text(&table, "option", item->name);
            put_shown(&table, "cost", "%s", cost_in_words(sweep, item->cost).text);
            put_shown(&table, "for each 1% gained", "%s",
                      isnan(item->value) ? "no gain"
                                         : cost_in_words(sweep, 0.01 / item->value).text);
        }
    }
    free(order);
    free(merit);
}

static void add_storage(struct page *page, const struct ranking *ranking, const double *stored)
{
    uint32_t *order = rising_order(stored, ranking->count);
    double before = stored[ranking->baseline - ranking->items];
    if (stored[order[0]] < stored[order[ranking->count - 1]]) {
        page_heading(page, "By storage");
        struct table table = table_on_page(page);
        for (uint32_t i = 0; i < ranking->count; i++) {
            table_row(&table);
            put_text(&table, "option", ranking->items[order[i]].name);
            put_bytes(&table, "stored", stored[order[i]]);
            put_shown(&table, "change", "%s",
                      stored[order[i]] == before
                          ? ""
                          : show_signed(stored[order[i]] / fmax(before, 1) - 1).text);
        }
    }
    free(order);
}

static void add_preparations(struct page *page, const struct sweep *sweep,
                             const struct ranking *ranking)
{
    bool has_heading = false;
    for (const struct ranked *item = ranking->items; item < ranking->items + ranking->count;
         item++) {
        const struct job *job = ranked_job(sweep, item);
        struct page own = {0};
        page_preparations(&own, job);
        if (job->data->store_count > 0 && job->data->store_overhead == 0 &&
            item != ranking->baseline)
            page_item(&own,
                      "Its data counts once; --storage-overhead adds the servers' redundancy.");
        if (own.count > 0 && !has_heading)
            page_heading(page, "What each takes");
        has_heading |= own.count > 0;
        if (own.count > 0)
            page_item(page, "\"%s\":", item->name);
        for (size_t i = 0; i < own.count; i++)
            page_more(page, " %s", own.sections[i].cells[0]);
        page_free(&own);
        ranked_job_drop(sweep, item);
    }
}

static void add_flags(struct page *page, const struct sweep *sweep)
{
    const struct statement *base = &sweep->points[0].settings;
    for (uint32_t point = 1; point < sweep->alternatives.count; point++) {
        const struct statement *own = &sweep->points[point].settings;
        struct statement differing = {NEW(struct stated, own->count), 0, own->count};
        for (size_t i = 0; i < own->count; i++) {
            const struct stated *there = statement_find(base, own->items[i].name);
            if (!there || strcmp(there->text, own->items[i].text) != 0)
                differing.items[differing.count++] = own->items[i];
        }
        char *flags = settings_in_words(&differing, NO_BREAK);
        page_item(page, "\"%s\": %s", sweep->alternatives.items[point].name,
                  *flags ? flags : "the same");
        for (size_t i = 0, named = 0; i < base->count; i++)
            if (!statement_find(own, base->items[i].name))
                page_more(page, "%s --%s", named++ ? "" : ", and no", base->items[i].name);
        free(flags);
        free(differing.items);
    }
}

void alternatives_describe(struct page *page, const struct findings *findings)
{
    const struct sweep *sweep = findings->sweep;
    struct ranking ranking = rank_alternatives(sweep, 0, findings_time(findings));
    double *stored = ranking_storage(sweep, &ranking);
    char *words = recommendation_in_words(sweep, &ranking, stored);
    page_paragraph(page, "%s", findings_compare_models(findings) ? NO_WINNER : words);
    page_mark_finding(page);
    page->figures_lead = true;
    page_doubts(page, sweep, &ranking);
    add_gains(page, &ranking);
    add_costs(page, sweep, &ranking);
    add_storage(page, &ranking, stored);
    add_preparations(page, sweep, &ranking);
    page_heading(page, "What was simulated");
    page_job(page, findings);
    page_more(page, " Nothing else uses the cluster. All options get the same random draws.");
    page_assumptions(page, findings->settings, findings->data);
    add_flags(page, sweep);
    page_disk_assumptions(page, findings->settings, findings->data);
    free(words);
    free(stored);
    free(ranking.items);
}
