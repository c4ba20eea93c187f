#include <math.h>

#include "commands/explain/report.h"

static void plot_uses(struct chart *chart, const struct breakdown *breakdown)
{
    chart_panel(chart, "Where the tasks' time went",
                (struct axis){.names = use_names, .name_count = USE_COUNT},
                (struct axis){.label = "share of all tasks' time (%)", .high = 100});
    double used[USE_COUNT] = {0}, all = 0;
    for (uint32_t i = 0; i < breakdown->stage_count; i++) {
        all += breakdown->stages[i].task_seconds;
        for (enum use use = 0; use < USE_COUNT; use++)
            used[use] += breakdown->stages[i].used[use];
    }
    chart_series(chart, NULL, MARK_BARS, 0);
    for (enum use use = 0; use < USE_COUNT; use++)
        chart_point(chart, use, all > 0 ? 100 * used[use] / all : 0);
}

static void plot_timeline(struct chart *chart, const struct stage_breakdown *stage,
                          const struct scan *scan)
{
    double *ends = NEW(double, stage->tasks), end = stage->seconds;
    for (uint32_t i = 0, count = 0; i < stage->stage->task_count; i++)
        if (stage->attempts[i].succeeded)
            ends[count++] = stage->attempts[i].finished - stage->stage->submitted;
    for (uint32_t i = 0; scan && i < scan->read_count; i++)
        end = fmax(end, scan->read_ends[i]);
    chart_panel(chart, chart_text(chart, "Stage %u", stage->stage->id),
                (struct axis){.label = "time (s)", .high = NAN},
                (struct axis){.label = "ended (%)", .high = 100});
    chart_series(chart, "measured tasks", MARK_STEPS, 0);
    chart_cumulative(chart, ends, stage->tasks, end);
    if (scan && scan->is_fitted) {
        chart_series(chart, "simulated reads", MARK_STEPS, 1);
        chart_cumulative(chart, scan->read_ends, scan->read_count, end);
    }
    free(ends);
}

void explanation_plot(struct chart *chart, const struct explanation *explanation)
{
    enum { MOST_TIMELINES = 3 };
    const struct breakdown *breakdown = &explanation->breakdown;
    chart->title = "A Spark application";
    chart->caption = "The time of all tasks by its use, and how the longest stages went.";
    plot_uses(chart, breakdown);
    for (uint32_t i = 0; i < breakdown->stage_count && i < MOST_TIMELINES; i++) {
        const struct stage_breakdown *stage = &breakdown->stages[i];
        if (stage->matters && stage->tasks > 0)
            plot_timeline(chart, stage, explanation_scan(explanation, stage));
    }
}
