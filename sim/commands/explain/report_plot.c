#include <math.h>

#include "commands/explain/report.h"
#include "commands/explain/step_function.h"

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

static struct task_spans measured_spans(const struct stage_breakdown *stage)
{
    struct task_spans spans = {NEW(struct task_span, stage->stage->task_count), 0};
    for (; spans.count < stage->stage->task_count; spans.count++) {
        const struct spark_task *task = &stage->attempts[spans.count];
        spans.items[spans.count] = (struct task_span){task->launched - stage->stage->submitted,
                                                      task->finished - stage->stage->submitted,
                                                      task->locality == LOCALITY_REMOTE};
    }
    return spans;
}

/* How many run at each time. */
static struct step_function running(struct task_spans spans, bool only_remote)
{
    struct step_function level = step_function_open(spans.count);
    for (const struct task_span *span = spans.items; span < spans.items + spans.count; span++)
        if (span->is_remote || !only_remote)
            step_function_add(&level, span->start, span->end, 1);
    step_function_sum(&level, fabs);
    return level;
}

/* As means over short times, since a slot is free for a moment between two tasks. */
static void plot_timeline(struct chart *chart, const char *title, struct task_spans spans,
                          double end, double most)
{
    enum { STEPS = 80 };
    chart_panel(chart, title, (struct axis){.label = "time (s)", .high = end},
                (struct axis){.label = "tasks running", .high = 1.1 * most, .whole = true});
    for (uint32_t only_remote = 0; only_remote < 2; only_remote++) {
        struct step_function level = running(spans, only_remote);
        chart_series(chart, only_remote ? "remote" : "all", MARK_STEPS, only_remote);
        for (int step = 0; step <= STEPS; step++)
            chart_point(chart, step * end / STEPS,
                        step_function_area(&level, step * end / STEPS, (step + 1) * end / STEPS) *
                            STEPS / end);
        step_function_free(&level);
    }
}

/* On the same axes: as measured, as simulated, and with the first advice. */
static void plot_timelines(struct chart *chart, const struct explanation *explanation,
                           const struct stage_breakdown *stage)
{
    const struct scan *scan = explanation_scan(explanation, stage);
    const struct action *best = explanation->advice;
    const struct task_spans views[] = {
        measured_spans(stage), scan ? scan->simulated : (struct task_spans){0}, best->simulated};
    const char *const names[] = {"as measured", "as simulated",
                                 chart_text(chart, "simulated after: %s", best->name)};
    double end = 1e-3, most = 1;
    for (size_t view = 0; view < COUNT_OF(views); view++) {
        struct step_function level = running(views[view], false);
        for (uint32_t i = 0; i < level.count; i++) {
            end = fmax(end, 1.02 * level.times[i]);
            if (i + 1 < level.count && level.times[i + 1] > level.times[i])
                most = fmax(most, level.heights[i]);
        }
        step_function_free(&level);
    }
    for (size_t view = 0; view < COUNT_OF(views); view++)
        if (views[view].count > 0)
            plot_timeline(chart, chart_text(chart, "Stage %u, %s", stage->stage->id, names[view]),
                          views[view], end, most);
    free(views[0].items);
}

void explanation_plot(struct chart *chart, const struct explanation *explanation)
{
    const struct breakdown *breakdown = &explanation->breakdown;
    chart->title = "A Spark application";
    chart->caption = "How the longest scan or stage went, and the time of all tasks by its use.";
    if (breakdown->stage_count > 0)
        plot_timelines(chart, explanation,
                       explanation->scan_count > 0 ? explanation->scans->stage : breakdown->stages);
    plot_uses(chart, breakdown);
}
