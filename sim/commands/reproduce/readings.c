#include "commands/reproduce/readings.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "base/message.h"

struct estimate scaled(struct estimate estimate, double factor)
{
    return (struct estimate){estimate.mean * factor, estimate.low * factor, estimate.high * factor};
}

struct estimate divided_into(double amount, struct estimate estimate)
{
    return (struct estimate){amount / estimate.mean, amount / estimate.high, amount / estimate.low};
}

struct estimate shifted(struct estimate estimate, double amount)
{
    return (struct estimate){estimate.mean + amount, estimate.low + amount, estimate.high + amount};
}

struct estimate quotient(struct estimate top, struct estimate bottom)
{
    double ratio = top.mean / bottom.mean;
    return around(ratio,
                  hypot(top.high - top.mean, ratio * (bottom.high - bottom.mean)) / bottom.mean);
}

struct estimate saving(struct estimate ratio)
{
    return scaled((struct estimate){1 - ratio.mean, 1 - ratio.high, 1 - ratio.low}, PERCENT);
}

/* The delta method: the ratio errs as the mean of top - ratio x bottom does. */
struct estimate ratio_of(const double *top, const double *bottom, uint32_t count)
{
    double divisor = estimate_mean(bottom, count).mean;
    double ratio = estimate_mean(top, count).mean / divisor;
    double *residues = NEW(double, count);
    for (uint32_t i = 0; i < count; i++)
        residues[i] = (top[i] - ratio * bottom[i]) / divisor;
    struct estimate spread = estimate_mean(residues, count);
    free(residues);
    return around(ratio, (spread.high - spread.low) / 2);
}

double value_at(const struct sweep *sweep, uint32_t point)
{
    return strtod(sweep->points[point].values[0], NULL);
}

uint32_t point_at(const struct sweep *sweep, double value)
{
    for (uint32_t point = 0; sweep->varied_count > 0 && point < sweep->point_count; point++)
        if (value_at(sweep, point) == value)
            return point;
    fail("a built-in scenario has no point at %g; put it back in data/papers", value);
}

const struct result *result_of(const struct sweep *sweep, uint32_t point, const char *policy)
{
    const struct comparison *comparison = &sweep->points[point].comparison;
    for (uint32_t i = 0; i < comparison->policy_count; i++)
        if (strcmp(comparison->results[i].policy, policy) == 0)
            return &comparison->results[i];
    fail("a built-in scenario lacks the policy %s; put it back in data/papers", policy);
}

struct estimate measured(const struct sweep *sweep, uint32_t point, const char *policy,
                         enum metric metric)
{
    return result_of(sweep, point, policy)->estimates[metric];
}

struct estimate compared(const struct result *top, const struct result *bottom, enum metric metric)
{
    if (top->runs == bottom->runs)
        return ratio_of(top->samples[metric], bottom->samples[metric], top->runs);
    return quotient(top->estimates[metric], bottom->estimates[metric]);
}

void plot_metric(struct chart *chart, const char *label, uint32_t colour, const struct sweep *sweep,
                 const char *policy, enum metric metric, double factor)
{
    chart_series(chart, label, MARK_CURVE, colour);
    for (uint32_t point = 0; point < sweep->point_count; point++)
        chart_estimate(chart, value_at(sweep, point),
                       scaled(measured(sweep, point, policy, metric), factor));
}
