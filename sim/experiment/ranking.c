#include "experiment/ranking.h"

#include "base/memory.h"
#include "base/order.h"

static struct ranked judge(const struct sweep *sweep, uint32_t first, uint32_t index,
                           enum metric time)
{
    const struct result *base = sweep->points[first].comparison.results;
    const struct alternative *alternative = &sweep->alternatives.items[index];
    struct ranked item = {first + index,
                          index,
                          alternative->name,
                          sweep->points[first + index].comparison.results,
                          .cost = alternative->cost,
                          .value = NAN};
    struct estimate saved = result_difference(base, item.result, time);
    double whole = base->estimates[time].mean;
    if (whole > 0)
        item.gain = (struct estimate){saved.mean / whole, saved.low / whole, saved.high / whole};
    if (item.result->estimates[LOST_BYTES].mean > base->estimates[LOST_BYTES].mean)
        item.effect = EFFECT_LOSES_DATA;
    else if (result_is_faster(item.result, base, time))
        item.effect = EFFECT_FASTER;
    else if (result_is_faster(base, item.result, time))
        item.effect = EFFECT_SLOWER;
    if (item.effect == EFFECT_FASTER)
        item.value = item.cost <= 0 ? INFINITY : item.gain.mean / item.cost;
    return item;
}

static void choose(struct ranking *ranking)
{
    const struct ranked *best_buy = NULL;
    ranking->is_by_cost = true;
    for (const struct ranked *item = ranking->items; item < ranking->items + ranking->count;
         item++) {
        if (item->effect != EFFECT_FASTER)
            continue;
        ranking->fastest = ranking->fastest ? ranking->fastest : item;
        ranking->is_by_cost &= !isnan(item->value);
        best_buy = !best_buy || item->value > best_buy->value ? item : best_buy;
    }
    ranking->is_by_cost &= best_buy != NULL;
    ranking->choice = ranking->is_by_cost ? best_buy : ranking->fastest;
}

struct ranking rank_alternatives(const struct sweep *sweep, uint32_t which, enum metric time)
{
    uint32_t count = sweep->alternatives.count;
    struct ranking ranking = {NEW(struct ranked, count), count, time, .baseline = NULL};
    struct ranked *listed = NEW(struct ranked, count);
    double *gain = NEW(double, count);
    for (uint32_t i = 0; i < count; i++) {
        listed[i] = judge(sweep, which * count, i, time);
        gain[i] = listed[i].effect == EFFECT_LOSES_DATA ? -INFINITY : listed[i].gain.mean;
    }
    uint32_t *order = falling_order(gain, count);
    for (uint32_t i = 0; i < count; i++)
        ranking.items[i] = listed[order[i]];
    ranking.baseline = ranking_find(&ranking, 0);
    choose(&ranking);
    free(order);
    free(gain);
    free(listed);
    return ranking;
}

const struct ranked *ranking_find(const struct ranking *ranking, uint32_t alternative)
{
    const struct ranked *item = ranking->items;
    while (item->alternative != alternative)
        item++;
    return item;
}

bool differ_in_time(const struct ranking *ranking, const struct ranked *a, const struct ranked *b)
{
    return result_is_faster(a->result, b->result, ranking->time) ||
           result_is_faster(b->result, a->result, ranking->time);
}

bool differ_in_value(const struct ranking *ranking, const struct ranked *a, const struct ranked *b)
{
    if (isinf(a->value) || isinf(b->value))
        return a->value != b->value || differ_in_time(ranking, a, b);
    const struct result *base = ranking->baseline->result;
    double *more = NEW(double, base->runs);
    for (uint32_t run = 0; run < base->runs; run++) {
        double whole = base->samples[ranking->time][run];
        more[run] = (whole - a->result->samples[ranking->time][run]) / a->cost -
                    (whole - b->result->samples[ranking->time][run]) / b->cost;
    }
    struct estimate difference = estimate_mean(more, base->runs);
    free(more);
    return difference.low > 0 || difference.high < 0;
}
