#include "base/memory.h"
#include "output/diffusion.h"
#include "output/sentences.h"

enum { THROUGHPUT_SERIES = SERIES_DEMAND + 1, READS_A_POINT = 100, LEAST_POINTS = 16 };

/* A over_time as rates and mean levels, each at the middle of its stretch of time. */
struct lines {
    size_t count;
    double seconds[TIME_BINS], strand[SERIES_COUNT][TIME_BINS];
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
        for (int strand = 0; strand < SERIES_COUNT; strand++) {
            double unit = strand < SERIES_QUEUE ? 1e9 / 8 : 1;
            for (size_t bin = first; bin < end; bin++)
                lines->strand[strand][point] +=
                    over_time->bins[bin][strand] / (until - from) / unit;
        }
    }
}

static struct series series_of(const struct lines *lines, enum series_kind strand,
                               const char *label, uint32_t colour)
{
    return (struct series){label,          strand == SERIES_DEMAND ? MARK_DASHES : MARK_LINE,
                           colour,         lines->count,
                           lines->seconds, .y = lines->strand[strand]};
}

static double highest_rate(const struct lines *lines, uint32_t count, int strands)
{
    double most = 0;
    for (uint32_t i = 0; i < count; i++)
        for (int strand = 0; strand < strands; strand++)
            for (size_t point = 0; point < lines[i].count; point++)
                most = fmax(most, lines[i].strand[strand][point]);
    return most;
}

static void draw(struct easel easel, const struct findings *findings, const struct panel *panels)
{
    uint32_t count = findings->result_count, tasks = findings->job->work.tasks.count;
    char *title = text_format("%s task%s over time%s", show_count(tasks).text, plural(tasks),
                              findings->results->runs > 1 ? ", in the first run" : "");
    char *flags = settings_in_words(findings->settings, NO_BREAK);
    chart_show(&(struct chart){title, easel_stands_alone(easel) ? flags : NULL, panels, count + 2,
                               .columns = count == 1 ? 3 : 2},
               easel);
    free(flags);
    free(title);
}

bool diffusion_plot(struct easel easel, const struct findings *findings)
{
    static const char *const labels[] = {"local hits", "peer hits", "misses", "demand"};
    uint32_t count = findings->result_count;
    for (uint32_t i = 0; i < count; i++)
        if (!findings->results[i].over_time)
            return false;
    struct lines *lines = NEW(struct lines, count);
    struct series *rates = NEW(struct series, (size_t)count * THROUGHPUT_SERIES);
    struct series *queues = NEW(struct series, count), *crews = NEW(struct series, count);
    struct panel *panels = NEW(struct panel, count + 2);
    bool is_elastic = findings->job->scenario->diffusion.provisioning.is_on;
    int strands = findings->job->work.arrival ? THROUGHPUT_SERIES : SERIES_DEMAND;
    for (uint32_t i = 0; i < count; i++)
        smooth(&lines[i], &findings->results[i]);
    const struct axis time = {"seconds", .high = NAN};
    const struct axis rate = {"Gb/s", .high = 1.05 * highest_rate(lines, count, strands)};
    for (uint32_t i = 0; i < count; i++) {
        const char *policy = findings->results[i].policy;
        struct series *own = rates + (size_t)i * THROUGHPUT_SERIES;
        for (int strand = 0; strand < strands; strand++)
            own[strand] =
                series_of(&lines[i], (enum series_kind)strand, labels[strand], (uint32_t)strand);
        panels[i] = (struct panel){policy, time, rate, own, .series_count = (size_t)strands};
        queues[i] = series_of(&lines[i], SERIES_QUEUE, policy, i);
        crews[i] = series_of(&lines[i], is_elastic ? SERIES_PRESENT : SERIES_BUSY, policy, i);
    }
    panels[count] = (struct panel){
        "Queue", time, {"waiting tasks", .high = NAN}, queues, .series_count = count};
    panels[count + 1] = (struct panel){is_elastic ? "Workers provisioned" : "Workers busy",
                                       time,
                                       {"workers", .high = 1.05 * findings->cluster->worker_count},
                                       crews,
                                       .series_count = count};
    draw(easel, findings, panels);
    free(panels);
    free(crews);
    free(queues);
    free(rates);
    free(lines);
    return true;
}
