#include "base/order.h"
#include "output/alternatives.h"
#include "output/findings_sweep.h"
#include "output/sentences.h"

const struct job *ranked_job(const struct sweep *sweep, const struct ranked *item)
{
    return &comparison_first_stage(&sweep->points[item->point].comparison)->job;
}

/* The first point's is that of the findings. */
void ranked_job_drop(const struct sweep *sweep, const struct ranked *item)
{
    if (item->point > 0)
        comparison_drop_first_stage(&sweep->points[item->point].comparison);
}

double *ranking_storage(const struct sweep *sweep, const struct ranking *ranking)
{
    double *stored = NEW(double, ranking->count);
    for (uint32_t i = 0; i < ranking->count; i++) {
        stored[i] = round(dataset_stored_bytes(ranked_job(sweep, &ranking->items[i])->data));
        ranked_job_drop(sweep, &ranking->items[i]);
    }
    return stored;
}

static void put_case(struct table *table, const struct findings *findings, uint32_t which)
{
    static const char *const effects[] = {"noise", "faster", "slower", "loses_data"};
    const struct sweep *sweep = findings->sweep;
    struct ranking ranking = rank_alternatives(sweep, which, findings_time(findings));
    double *stored = ranking_storage(sweep, &ranking);
    for (uint32_t i = 0; i < ranking.count; i++) {
        const struct ranked *item = &ranking.items[i];
        uint32_t by_value = 1, by_storage = 1;
        for (uint32_t other = 0; other < ranking.count; other++) {
            double value = ranking.items[other].value;
            by_value += value > item->value || (value == item->value && other < i);
            by_storage += stored[other] < stored[i];
        }
        table_row(table);
        put_text(table, "alternative", item->name);
        put_count(table, "case", which);
        put_text(table, "effect", item == ranking.baseline ? "baseline" : effects[item->effect]);
        put_truth(table, "recommended", item == ranking.choice);
        put_estimate(table, "seconds", item->result->estimates[ranking.time]);
        put_estimate(table, "gain", item->gain);
        put_count(table, "gain_rank", i + 1);
        put_truth(table, "clear_of_next",
                  i + 1 == ranking.count || differ_in_time(&ranking, item, item + 1));
        put_number(table, "cost", item->cost);
        put_number(table, "gain_for_cost", item->value);
        put_number(table, "cost_rank", isnan(item->value) ? NAN : (double)by_value);
        put_bytes(table, "stored_bytes", stored[i]);
        put_count(table, "storage_rank", by_storage);
        for (uint32_t varied = 0; table->csv && varied + 1 < sweep->varied_count; varied++)
            put_text(table, sweep->varied[varied].name, sweep->points[item->point].values[varied]);
    }
    free(stored);
    free(ranking.items);
}

void alternatives_put_rows(struct table *table, const struct findings *findings)
{
    for (uint32_t which = 0; which < sweep_case_count(findings->sweep); which++)
        put_case(table, findings, which);
}

void alternatives_put_json(yajl_gen json, const struct findings *findings)
{
    struct ranking ranking = rank_alternatives(findings->sweep, 0, findings_time(findings));
    double *stored = ranking_storage(findings->sweep, &ranking);
    char *words = recommendation_in_words(findings->sweep, &ranking, stored);
    json_put_text(json, "recommendation", words);
    free(words);
    free(stored);
    free(ranking.items);
    struct table table = table_in_json(json, "alternatives");
    alternatives_put_rows(&table, findings);
    table_end(&table);
}

void alternatives_plot(struct chart *chart, const struct findings *findings)
{
    enum { BLUE, ORANGE, LIGHT_BLUE = 5, GREY = 7 };
    const struct sweep *sweep = findings->sweep;
    struct ranking ranking = rank_alternatives(sweep, 0, findings_time(findings));
    chart->caption = ranking.baseline->result->runs > 1 ? "Lines are 95% intervals." : NULL;
    chart_panel(chart, NULL,
                (struct axis){.label = ranking.time == MAKESPAN ? "seconds for the job"
                                                                : "seconds for the mean job"},
                (struct axis){0});
    for (uint32_t i = 0; i < ranking.count; i++) {
        const struct ranked *item = &ranking.items[i];
        const char *label = chart_text(chart, "%s", item->name);
        if (item != ranking.baseline)
            label = chart_text(chart, "%s: %s%s%s", label, effect_in_words(item).text,
                               isnan(item->cost) ? "" : ", ",
                               isnan(item->cost) ? "" : cost_in_words(sweep, item->cost).text);
        chart_series(chart, label, MARK_ROW,
                     item == ranking.choice          ? BLUE
                     : item->effect == EFFECT_FASTER ? LIGHT_BLUE
                     : item->effect == EFFECT_NOISE  ? GREY
                                                     : ORANGE);
        chart_estimate(chart, i, item->result->estimates[ranking.time]);
    }
    free(ranking.items);
}
