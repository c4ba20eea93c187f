#include <math.h>

#include "base/memory.h"
#include "output/diffusion.h"
#include "output/findings_sweep.h"
#include "output/profile.h"
#include "output/sentences.h"

static double most_in_first_run(const struct findings *findings, enum metric metric)
{
    double most = 0;
    for (uint32_t i = 0; i < findings->result_count; i++)
        most = fmax(most, findings->results[i].samples[metric][0]);
    return most;
}

static void draw(struct easel easel, const struct findings *findings, const struct panel *panels,
                 uint32_t panel_count)
{
    const struct result *first = &findings->results[0];
    const char *source =
        findings->source && strcmp(findings->source, "-") != 0 ? basename(findings->source) : NULL;
    bool writes = findings_only_write(findings);
    uint32_t count = writes ? findings->job->work.tasks.count : first->read_count;
    uint32_t nodes = findings->cluster->node_count - findings->cluster->store_count;
    char *title = text_format("%s%s%s %s%s on %s node%s", source ? source : "", source ? ": " : "",
                              show_count(count).text, writes ? "write" : "read", plural(count),
                              show_count(nodes).text, plural(nodes));
    char *flags = settings_in_words(findings->settings, NO_BREAK);
    char *caption = text_format("%s%s",
                                first->runs > 1 && !writes
                                    ? "Curves are of the first run, and job times the mean of all. "
                                    : "",
                                flags);
    chart_show(&(struct chart){.title = title,
                               .caption = easel_stands_alone(easel) ? caption : NULL,
                               .panels = panels,
                               .panel_count = panel_count},
               easel);
    free(title);
    free(flags);
    free(caption);
}

static void plot_first_run(struct easel easel, const struct findings *findings)
{
    uint32_t count = findings->result_count, nodes = findings->cluster->node_count;
    double unit, slowest = most_in_first_run(findings, MAX_READ);
    char *served_label =
        text_format("%s served", byte_unit(most_in_first_run(findings, MAX_SERVED), &unit));

    struct series *served = NEW(struct series, count), *reads = NEW(struct series, count);
    for (uint32_t i = 0; i < count; i++) {
        const struct result *result = &findings->results[i];
        served[i] = falling_profile(result->served, nodes, unit);
        reads[i] = cumulative_profile(result->read_seconds, result->read_count, slowest);
        served[i].colour = reads[i].colour = i;
        served[i].label = reads[i].label = text_format(
            "%s (job: %s)", result->policy, show_time(result->estimates[MAKESPAN].mean).text);
    }
    const struct panel panels[] = {
        {"Bytes served by each node",
         {"nodes, busiest first", .low = -0.015 * nodes, .high = nodes, .whole = true},
         {served_label, .high = NAN},
         served,
         .series_count = count},
        {"Read times",
         {"seconds", .high = NAN},
         {"% of reads done within this time", .high = 102},
         reads,
         .series_count = count},
    };
    draw(easel, findings, panels, COUNT_OF(panels));

    for (uint32_t i = 0; i < count; i++) {
        free((void *)served[i].label);
        series_free(&served[i]);
        series_free(&reads[i]);
    }
    free(served);
    free(reads);
    free(served_label);
}

static void plot_writes(struct easel easel, const struct findings *findings)
{
    size_t count = findings->result_count;
    double *x = NEW(double, 3 * count), *closed = x + count, *durable = closed + count;
    const char **names = NEW(const char *, count);
    for (size_t i = 0; i < count; i++) {
        x[i] = (double)i;
        names[i] = findings->results[i].policy;
        closed[i] = findings->results[i].estimates[MAKESPAN].mean;
        durable[i] = findings->results[i].estimates[DURABLE].mean;
    }
    const struct series bars[] = {{"last close", MARK_BARS, 0, count, x, .y = closed},
                                  {"durable", MARK_BARS, 1, count, x, .y = durable}};
    const struct panel panel = {"Mean time of the job",
                                {"policy", .names = names, .name_count = findings->result_count},
                                {"seconds", .high = NAN},
                                bars,
                                .series_count = COUNT_OF(bars)};
    draw(easel, findings, &panel, 1);
    free(names);
    free(x);
}

void findings_plot(struct easel easel, const struct findings *findings)
{
    if (findings->sweep)
        sweep_plot(easel, findings->sweep, findings_time(findings));
    else if (findings_only_write(findings))
        plot_writes(easel, findings);
    else if (!diffusion_plot(easel, findings))
        plot_first_run(easel, findings);
}
