#include <math.h>

#include "base/memory.h"
#include "output/alternatives.h"
#include "output/findings_sweep.h"
#include "output/sentences.h"

static double most_in_first_run(const struct findings *findings, enum metric metric)
{
    double most = 0;
    for (uint32_t i = 0; i < findings->result_count; i++)
        most = fmax(most, findings->results[i].samples[metric][0]);
    return most;
}

static void name_chart(struct chart *chart, const struct findings *findings)
{
    const char *source =
        findings->source && strcmp(findings->source, "-") != 0 ? basename(findings->source) : NULL;
    bool writes = findings_only_write(findings);
    uint32_t count = writes ? findings->job->work.tasks.count : findings->results->read_count;
    uint32_t nodes = findings->cluster->node_count - findings->cluster->store_count;
    chart->title = chart_text(chart, "%s%s%s %s%s on %s node%s", source ? source : "",
                              source ? ": " : "", show_count(count).text, writes ? "write" : "read",
                              plural(count), show_count(nodes).text, plural(nodes));
    if (findings->results->runs > 1 && !writes)
        chart->caption = "Curves are of the first run, and job times the mean of all.";
}

static const struct result *add_policy(struct chart *chart, const struct findings *findings,
                                       uint32_t policy)
{
    const struct result *result = &findings->results[policy];
    const char *label = chart_text(chart, "%s (job: %s)", result->policy,
                                   show_time(mean_of(result, MAKESPAN)).text);
    chart_series(chart, label, MARK_STEPS, policy);
    return result;
}

static void plot_first_run(struct chart *chart, const struct findings *findings)
{
    uint32_t nodes = findings->cluster->node_count;
    double unit;
    const char *unit_name = byte_unit(most_in_first_run(findings, MAX_SERVED), &unit);
    name_chart(chart, findings);
    chart_panel(chart, "Bytes served by each node",
                (struct axis){"nodes, busiest first", -0.015 * nodes, nodes, .whole = true},
                (struct axis){chart_text(chart, "%s served", unit_name), .high = NAN});
    for (uint32_t i = 0; i < findings->result_count; i++)
        chart_falling(chart, add_policy(chart, findings, i)->served, nodes, unit);
    chart_panel(chart, "Read times", (struct axis){"seconds", .high = NAN},
                (struct axis){"% of reads done within this time", .high = 102});
    for (uint32_t i = 0; i < findings->result_count; i++) {
        const struct result *result = add_policy(chart, findings, i);
        chart_cumulative(chart, result->read_seconds, result->read_count,
                         most_in_first_run(findings, MAX_READ));
    }
}

static void add_policy_panel(struct chart *chart, const struct findings *findings,
                             const char *title, const char *label)
{
    uint32_t count = findings->result_count;
    const char **names = NEW(const char *, count);
    for (uint32_t i = 0; i < count; i++)
        names[i] = findings->results[i].policy;
    chart_panel(chart, title, (struct axis){"policy", .names = names, .name_count = count},
                (struct axis){label, .high = NAN});
    free(names);
}

static void plot_writes(struct chart *chart, const struct findings *findings)
{
    name_chart(chart, findings);
    add_policy_panel(chart, findings, "Mean time of the job", "seconds");
    for (uint32_t durable = 0; durable < 2; durable++) {
        chart_series(chart, durable ? "durable" : "last close", MARK_BARS, durable);
        for (uint32_t i = 0; i < findings->result_count; i++)
            chart_estimate(chart, i, findings->results[i].estimates[durable ? DURABLE : MAKESPAN]);
    }
}

void findings_plot(struct chart *chart, const struct findings *findings)
{
    chart_assumptions(chart, findings->settings);
    if (findings_rank(findings))
        alternatives_plot(chart, findings);
    else if (findings->sweep)
        sweep_plot(chart, findings->sweep, findings_time(findings));
    else if (findings_only_write(findings))
        plot_writes(chart, findings);
    else if (!diffusion_plot(chart, findings))
        plot_first_run(chart, findings);
    if (!findings->earlier)
        return;
    char *words = earlier_runs_in_words(findings->earlier, false);
    chart->caption = chart_text(chart, "%s %s", words, chart->caption ? chart->caption : "");
    free(words);
}

void findings_plot_metric(struct chart *chart, const struct findings *findings, enum metric metric)
{
    chart_assumptions(chart, findings->settings);
    if (findings->sweep) {
        sweep_plot(chart, findings->sweep, metric);
    } else {
        name_chart(chart, findings);
        chart->caption = "Means, with 95% intervals where there are several runs.";
        add_policy_panel(chart, findings, NULL, metric_label(chart, metric));
        chart_series(chart, NULL, MARK_BARS, 0);
        for (uint32_t i = 0; i < findings->result_count; i++)
            if (result_has(&findings->results[i], metric))
                chart_estimate(chart, i, findings->results[i].estimates[metric]);
    }
    if (!result_has(findings->results, metric))
        warn("this run has no %s, so the plot lacks it", metric_name(metric));
}
