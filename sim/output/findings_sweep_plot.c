/* A metric against the varied setting that has the most values, in a panel for each combination of
 * the others. */
#include <math.h>
#include <string.h>

#include "base/order.h"
#include "base/words.h"
#include "output/chart.h"
#include "output/findings_sweep.h"
#include "output/sentences.h"

enum { MOST_PANELS = 12 };

struct abscissa {
    uint32_t varied, count;
    uint32_t stride;    /* between points that differ only by one step along it */
    uint32_t *order;    /* [count]: the values from left to right */
    double *x;          /* [count], in that order */
    const char **names; /* [count]; NULL when the values are numbers */
    char *label;
};

static uint32_t longest_setting(const struct sweep *sweep)
{
    uint32_t longest = 0;
    for (uint32_t i = 1; i < sweep->varied_count; i++)
        if (sweep->varied[i].value_count > sweep->varied[longest].value_count)
            longest = i;
    return longest;
}

static uint32_t panel_count(const struct sweep *sweep)
{
    return sweep->point_count / sweep->varied[longest_setting(sweep)].value_count;
}

void sweep_check_plot(const struct sweep *sweep)
{
    if (sweep->varied_count > 0 && panel_count(sweep) > MOST_PANELS)
        fail_usage(
            "the plot would need %u panels, and %d fit; vary less, or plot the --csv yourself",
            panel_count(sweep), MOST_PANELS);
}

static const struct point *point_at(const struct sweep *sweep, const struct abscissa *along,
                                    uint32_t panel, uint32_t value)
{
    return &sweep->points[(panel / along->stride * along->count + value) * along->stride +
                          panel % along->stride];
}

/* The values as numbers, in the unit of the first that is not 0. Gives that unit, or NULL if they
 * are not all quantities. */
static const char *read_numbers(const struct sweep *sweep, const struct abscissa *along,
                                double *numbers)
{
    const char *unit = NULL, *name = sweep->varied[along->varied].name;
    double scale = 0;
    for (uint32_t i = 0; i < along->count; i++) {
        const struct point *point = point_at(sweep, along, 0, i);
        const char *typed = point->values[along->varied];
        char *rest;
        numbers[i] = strtod(typed, &rest);
        double stated = statement_number(&point->settings, name);
        if (strspn(typed, "0123456789.") == 0 || !isfinite(numbers[i]) || strpbrk(rest, ",.:@"))
            return NULL;
        if (numbers[i] == 0)
            continue;
        if (!unit) {
            unit = rest;
            scale = stated > 0 ? numbers[i] / stated : 0;
        } else if (strcmp(unit, rest) != 0) {
            numbers[i] = stated * scale;
        }
        if (numbers[i] == 0)
            return NULL;
    }
    return unit ? unit + strspn(unit, " ") : "";
}

static struct abscissa abscissa_of(const struct sweep *sweep)
{
    struct abscissa along = {.varied = longest_setting(sweep), .stride = 1};
    const char *name = sweep->varied[along.varied].name;
    along.count = sweep->varied[along.varied].value_count;
    for (uint32_t later = along.varied + 1; later < sweep->varied_count; later++)
        along.stride *= sweep->varied[later].value_count;
    double *numbers = NEW(double, along.count);
    const char *unit = along.count > 1 ? read_numbers(sweep, &along, numbers) : NULL;
    along.label = unit && *unit ? text_format("%s (%s)", name, unit) : text_copy(name);
    along.names = unit ? NULL : NEW(const char *, along.count);
    for (uint32_t i = 0; along.names && i < along.count; i++) {
        numbers[i] = i;
        along.names[i] = point_at(sweep, &along, 0, i)->values[along.varied];
    }
    uint32_t *falling = falling_order(numbers, along.count);
    along.order = NEW(uint32_t, along.count);
    along.x = NEW(double, along.count);
    for (uint32_t i = 0; i < along.count; i++) {
        along.order[i] = falling[along.count - 1 - i];
        along.x[i] = numbers[along.order[i]];
    }
    free(falling);
    free(numbers);
    return along;
}

static struct axis x_axis(const struct abscissa *along)
{
    if (along->names)
        return (struct axis){along->label, .names = along->names, .name_count = along->count};
    const double *x = along->x, first = x[0], last = x[along->count - 1];
    double middle = (x[(along->count - 1) / 2] + x[along->count / 2]) / 2;
    bool whole = true;
    for (uint32_t i = 0; i < along->count; i++)
        whole &= x[i] == floor(x[i]);
    /* Logarithmic if the values lie nearer to equal ratios than to equal steps. */
    bool by_ratio =
        first > 0 && last >= 8 * first && middle < (sqrt(first * last) + (first + last) / 2) / 2;
    return (struct axis){along->label, .logarithmic = by_ratio, .whole = whole};
}

const char *metric_label(struct chart *chart, enum metric metric)
{
    if (metric == MAKESPAN || metric == MEAN_JOB)
        return metric == MAKESPAN ? "job time (s)" : "mean job time (s)";
    char *words = text_copy(metric_name(metric));
    for (char *gap = words; (gap = strchr(gap, '_'));)
        *gap = ' ';
    const char *label = chart_text(chart, "%s", words);
    free(words);
    return label;
}

static void add_means(struct chart *chart, const struct sweep *sweep, const struct abscissa *along,
                      uint32_t panel, uint32_t policy, enum metric metric)
{
    for (uint32_t i = 0; i < along->count; i++) {
        const struct point *point = point_at(sweep, along, panel, along->order[i]);
        const struct result *result = &point->comparison.results[policy];
        if (result_has(result, metric))
            chart_estimate(chart, along->x[i], result->estimates[metric]);
    }
}

static void add_panel(struct chart *chart, const struct sweep *sweep, const struct abscissa *along,
                      uint32_t panel, enum metric metric, double top)
{
    char *title = NULL;
    for (uint32_t i = 0; i < sweep->varied_count; i++)
        if (i != along->varied)
            text_extend(&title, "%s%s %s", title ? ", " : "", sweep->varied[i].name,
                        point_at(sweep, along, panel, 0)->values[i]);
    chart_panel(chart, title, x_axis(along),
                (struct axis){metric_label(chart, metric), .high = top});
    free(title);
    const struct comparison *first = &sweep->points->comparison;
    for (uint32_t policy = 0; policy < first->policy_count; policy++) {
        chart_series(chart, first->results[policy].policy, along->names ? MARK_BARS : MARK_CURVE,
                     policy);
        add_means(chart, sweep, along, panel, policy, metric);
    }
    if (metric != MAKESPAN)
        return;
    chart_series(chart, "lower bound", along->names ? MARK_BARS : MARK_DASHES, first->policy_count);
    add_means(chart, sweep, along, panel, 0, LOWER_BOUND);
}

static double largest_value(const struct sweep *sweep, enum metric metric)
{
    double largest = 0;
    for (uint32_t point = 0; point < sweep->point_count; point++) {
        const struct comparison *comparison = &sweep->points[point].comparison;
        for (uint32_t i = 0; i < comparison->policy_count; i++)
            largest = fmax(largest, comparison->results[i].estimates[metric].high);
    }
    return largest;
}

void sweep_plot(struct chart *chart, const struct sweep *sweep, enum metric metric)
{
    struct abscissa along = abscissa_of(sweep);
    for (uint32_t i = 0; i < panel_count(sweep); i++)
        add_panel(chart, sweep, &along, i, metric, 1.05 * largest_value(sweep, metric));
    chart->title = chart_text(
        chart, "%s against %s",
        metric == MAKESPAN || metric == MEAN_JOB ? "Job time" : metric_label(chart, metric),
        sweep->varied[along.varied].name);
    chart->caption = chart_text(
        chart, "Means, with 95%% intervals where there are several runs.%s",
        sweep_loses_data(sweep) ? " Some points lose data, and time only the rest." : "");
    struct statement shared = sweep_shared_settings(sweep);
    chart_assumptions(chart, &shared);
    free(shared.items);
    free(along.order);
    free(along.x);
    free(along.names);
    free(along.label);
}
