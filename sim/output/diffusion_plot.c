#include "base/memory.h"
#include "output/findings.h"

enum { THROUGHPUT_SERIES = SERIES_DEMAND + 1, READS_A_POINT = 100, LEAST_POINTS = 16 };

/* A time series as rates and mean levels, each at the middle of its stretch of time. */
struct lines {
    size_t count;
    double seconds[TIME_BINS], values[SERIES_COUNT][TIME_BINS];
};

/* Bins are joined where each would have too few reads to show a rate. The last stretch takes what
 * is left over. */
static void smooth(struct lines *lines, const struct result *result)
{
    const struct time_bins *over_time = result->over_time;
    double used = fmax(1, fmin(floor(over_time->end / over_time->width), TIME_BINS));
    size_t step =
        (size_t)ceil(used / fmax(LEAST_POINTS, (double)result->read_count / READS_A_POINT));
    lines->count = (size_t)used / step;
    for (size_t point = 0; point < lines->count; point++) {
        bool is_last = point + 1 == lines->count;
        size_t first = point * step, end = is_last ? TIME_BINS : first + step;
        double from = (double)first * over_time->width;
        double until = is_last ? over_time->end : (double)end * over_time->width;
        lines->seconds[point] = (from + until) / 2;
        for (int kind = 0; kind < SERIES_COUNT; kind++) {
            double unit = kind < SERIES_QUEUE ? 1e9 / 8 : 1;
            for (size_t bin = first; bin < end; bin++)
                lines->values[kind][point] += over_time->bins[bin][kind] / (until - from) / unit;
        }
    }
}

static void add_line(struct chart *chart, const struct lines *lines, enum series_kind kind,
                     const char *label, uint32_t colour)
{
    chart_series(chart, label, kind == SERIES_DEMAND ? MARK_DASHES : MARK_LINE, colour);
    for (size_t point = 0; point < lines->count; point++)
        chart_point(chart, lines->seconds[point], lines->values[kind][point]);
}

static double highest_rate(const struct lines *lines, uint32_t count, int kinds)
{
    double most = 0;
    for (uint32_t i = 0; i < count; i++)
        for (int kind = 0; kind < kinds; kind++)
            for (size_t point = 0; point < lines[i].count; point++)
                most = fmax(most, lines[i].values[kind][point]);
    return most;
}

bool diffusion_plot(struct chart *chart, const struct findings *findings)
{
    static const char *const labels[] = {"local hits", "peer hits", "misses", "demand"};
    uint32_t count = findings->result_count;
    for (uint32_t i = 0; i < count; i++)
        if (!findings->results[i].over_time)
            return false;
    struct lines *lines = NEW(struct lines, count);
    bool is_elastic = findings->job->scenario->diffusion.provisioning.is_on;
    int kinds = findings->job->work.arrival ? THROUGHPUT_SERIES : SERIES_DEMAND;
    for (uint32_t i = 0; i < count; i++)
        smooth(&lines[i], &findings->results[i]);
    const struct axis time = {"seconds", .high = NAN};
    const struct axis rate = {"Gb/s", .high = 1.05 * highest_rate(lines, count, kinds)};
    for (uint32_t i = 0; i < count; i++) {
        chart_panel(chart, findings->results[i].policy, time, rate);
        for (enum series_kind kind = 0; (int)kind < kinds; kind++)
            add_line(chart, &lines[i], kind, labels[kind], kind);
    }
    chart_panel(chart, "Queue", time, (struct axis){"waiting tasks", .high = NAN});
    for (uint32_t i = 0; i < count; i++)
        add_line(chart, &lines[i], SERIES_QUEUE, findings->results[i].policy, i);
    chart_panel(chart, is_elastic ? "Workers provisioned" : "Workers busy", time,
                (struct axis){"workers", .high = 1.05 * findings->cluster->worker_count});
    for (uint32_t i = 0; i < count; i++)
        add_line(chart, &lines[i], is_elastic ? SERIES_PRESENT : SERIES_BUSY,
                 findings->results[i].policy, i);
    uint32_t tasks = findings->job->work.tasks.count;
    chart->title = chart_text(chart, "%s task%s over time%s", show_count(tasks).text, plural(tasks),
                              findings->results->runs > 1 ? ", in the first run" : "");
    free(lines);
    return true;
}
