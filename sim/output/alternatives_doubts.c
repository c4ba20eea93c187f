/* What would change a recommendation: other cases, other prices, noise, and what was left out. */
#include "base/words.h"
#include "output/alternatives.h"

enum { MOST_CASES = 8, MOST_PRICES = 2 };

/* What sets a case apart from the first. The caller frees it. */
static char *case_in_words(const struct sweep *sweep, uint32_t which)
{
    char *text = NULL;
    const char **values = sweep->points[(size_t)which * sweep->alternatives.count].values;
    for (uint32_t i = 0; i + 1 < sweep->varied_count; i++)
        if (strcmp(values[i], sweep->points[0].values[i]) != 0)
            text_extend(&text, "%s%s is %s", text ? " and " : "", sweep->varied[i].name, values[i]);
    return text;
}

static uint32_t chosen_number(const struct ranking *ranking)
{
    return ranking->choice ? ranking->choice->alternative : 0;
}

static void describe_case(struct page *page, const struct sweep *sweep, uint32_t which,
                          const struct ranking *first, const struct ranking *there)
{
    char *words = case_in_words(sweep, which);
    page_item(page, "If %s, ", words);
    free(words);
    const struct ranked *former = ranking_find(there, chosen_number(first));
    if (!there->choice) {
        page_more(page, "no option gains clearly.");
        return;
    }
    page_more(page, "choose \"%s\" (%s)", there->choice->name, effect_in_words(there->choice).text);
    if (first->choice)
        page_more(page, " over \"%s\" (%s)", former->name, effect_in_words(former).text);
    page_more(page, ".");
}

static void add_cases(struct page *page, const struct sweep *sweep, const struct ranking *first)
{
    uint32_t cases = sweep_case_count(sweep), differing = 0;
    double least = INFINITY, most = -INFINITY;
    char *agreeing = NULL;
    for (uint32_t which = 1; which < cases; which++) {
        struct ranking there = rank_alternatives(sweep, which, first->time);
        char *words = case_in_words(sweep, which);
        if (chosen_number(&there) == chosen_number(first)) {
            text_extend(&agreeing, "%sif %s", agreeing ? ", or " : "", words);
            least = fmin(least, there.choice ? there.choice->gain.mean : 0);
            most = fmax(most, there.choice ? there.choice->gain.mean : 0);
        } else if (differing++ < MOST_CASES) {
            describe_case(page, sweep, which, first, &there);
        }
        free(words);
        free(there.items);
    }
    if (differing > MOST_CASES)
        page_item(page, "It changes in %s more cases, which --csv lists.",
                  show_count(differing - MOST_CASES).text);
    if (agreeing && cases - 1 - differing > MOST_CASES / 2)
        page_item(page, "It holds in %s other cases", show_count(cases - 1 - differing).text);
    else if (agreeing)
        page_item(page, "It holds %s", agreeing);
    if (agreeing && first->choice)
        page_more(page, least < most ? ", with a gain of %s to %s" : ", with a gain of %s",
                  show_share(least).text, show_share(most).text);
    if (agreeing)
        page_more(page, ".");
    free(agreeing);
}

static double two_figures(double value)
{
    double unit = pow(10, floor(log10(value)) - 1);
    return floor(value / unit) * unit;
}

static void add_rivals(struct page *page, const struct sweep *sweep, const struct ranking *ranking)
{
    const struct ranked *choice = ranking->choice;
    uint32_t prices = 0;
    for (const struct ranked *item = ranking->items; item < ranking->items + ranking->count;
         item++) {
        if (item == choice || item->effect != EFFECT_FASTER)
            continue;
        if (!(ranking->is_by_cost ? differ_in_value : differ_in_time)(ranking, choice, item))
            page_item(page, "\"%s\" may be as good: its difference from \"%s\" is noise.",
                      item->name, choice->name);
        else if (ranking->is_by_cost && choice->cost > 0 && prices++ < MOST_PRICES)
            page_item(page, "\"%s\" (%s) is the better buy if it costs under %s in place of %s.",
                      item->name, effect_in_words(item).text,
                      cost_in_words(sweep, two_figures(item->gain.mean / choice->value)).text,
                      cost_in_words(sweep, item->cost).text);
    }
    for (const struct ranked *item = ranking->items; item < ranking->items + ranking->count; item++)
        if (!isnan(choice->cost) && item->effect == EFFECT_FASTER && isnan(item->cost))
            page_item(page, "\"%s\" has no cost, so the choice is by gain alone.", item->name);
}

static void add_omissions(struct page *page, const struct sweep *sweep,
                          const struct ranking *ranking)
{
    const struct job *base = ranked_job(sweep, ranking->baseline);
    double work = workload_total_weight(&base->work);
    if (!base->reduces)
        page_item(page, "The job has no shuffle. With one, a faster network would gain more; "
                        "--shuffle adds it.");
    if (!base->work.compute)
        page_item(page, "Tasks only move data. If they also compute, more nodes would gain more, "
                        "and faster storage less; --compute adds that.");
    for (const struct ranked *item = ranking->items; item < ranking->items + ranking->count;
         item++) {
        const struct job *job = ranked_job(sweep, item);
        const struct diffusion *diffusion = &job->scenario->diffusion;
        double own = workload_total_weight(&job->work);
        if (item->effect == EFFECT_LOSES_DATA)
            page_item(page, "\"%s\" loses %s of the data, so its time does not count.", item->name,
                      show_bytes(mean_of(item->result, LOST_BYTES)).text);
        else if (fabs(own - work) > 0.01 * work)
            page_item(page, "\"%s\" works on %s in place of %s, so it is not the same job.",
                      item->name, show_bytes(own).text, show_bytes(work).text);
        if (diffusion->cache_bytes > 0 && diffusion->warm_runs == 0)
            page_item(page, "The caches of \"%s\" start empty; --warm-runs fills them.",
                      item->name);
        if (job_has_empty_nodes(job) && !job->scenario->changes.balancing.is_on)
            page_item(page, "The new nodes of \"%s\" hold no data; --rebalance fills them.",
                      item->name);
        ranked_job_drop(sweep, item);
    }
}

void page_doubts(struct page *page, const struct sweep *sweep, const struct ranking *ranking)
{
    page_heading(page, "What would change this");
    add_cases(page, sweep, ranking);
    if (ranking->choice)
        add_rivals(page, sweep, ranking);
    add_omissions(page, sweep, ranking);
    if (sweep_case_count(sweep) == 1)
        page_item(page, "Only one workload was tried; --vary tries the options on others.");
}
