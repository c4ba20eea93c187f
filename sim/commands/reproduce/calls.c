#include "commands/reproduce/calls.h"

#include <time.h>

#include "base/memory.h"
#include "commands/reproduce/rerun.h"

enum { MEAN, DEVIATION, FASTEST, SPREAD, FASTEST_REMOTE, UNUSED, MEASURE_COUNT };

static double call_seconds(const struct trace *trace, uint32_t read)
{
    return trace->spans[read].finish - trace->spans[read].start + trace->plan.reads[read].compute;
}

static uint32_t count_unused(const struct cluster *cluster, const struct plan *plan)
{
    double *served = served_bytes(cluster, plan);
    uint32_t unused = 0;
    for (uint32_t node = 0; node < cluster->node_count; node++)
        unused += served[node] == 0;
    free(served);
    return unused;
}

static void measure_calls(const struct rerun *rerun, double *values)
{
    const struct cluster *cluster = &rerun->stage.job.cluster;
    const struct plan *plan = &rerun->trace.plan;
    double mean = 0, squares = 0, fastest = INFINITY, slowest = 0, remote = INFINITY;
    for (uint32_t i = 0; i < plan->count; i++) {
        double seconds = call_seconds(&rerun->trace, i), step = seconds - mean;
        mean += step / (i + 1);
        squares += step * (seconds - mean);
        fastest = fmin(fastest, seconds);
        slowest = fmax(slowest, seconds);
        if (cluster->disk_node[plan->reads[i].disk] != cluster->worker_node[plan->reads[i].worker])
            remote = fmin(remote, seconds);
    }
    values[MEAN] = mean;
    values[DEVIATION] = sqrt(squares / plan->count);
    values[FASTEST] = fastest;
    values[SPREAD] = slowest / fastest;
    values[FASTEST_REMOTE] = isfinite(remote) ? remote : 0;
    values[UNUSED] = count_unused(cluster, plan);
}

struct calls time_calls(const struct sweep *sweep, uint32_t point, const char *policy)
{
    uint32_t runs = sweep->points[point].comparison.runs;
    double *samples = NEW(double, (size_t)runs *MEASURE_COUNT);
    for (uint32_t run = 0; run < runs; run++) {
        struct rerun rerun;
        double values[MEASURE_COUNT];
        rerun_open(&rerun, sweep, point, policy, run);
        rerun_play(&rerun);
        measure_calls(&rerun, values);
        rerun_free(&rerun);
        for (size_t i = 0; i < MEASURE_COUNT; i++)
            samples[i * runs + run] = values[i];
    }
    struct estimate of[MEASURE_COUNT];
    for (size_t i = 0; i < MEASURE_COUNT; i++)
        of[i] = estimate_mean(samples + i * runs, runs);
    free(samples);
    return (struct calls){of[MEAN],   of[DEVIATION],      of[FASTEST],
                          of[SPREAD], of[FASTEST_REMOTE], of[UNUSED]};
}

void plot_each_read(struct chart *chart, const struct sweep *sweep, uint32_t point,
                    const char *policy)
{
    struct rerun rerun;
    rerun_open(&rerun, sweep, point, policy, 0);
    rerun_play(&rerun);
    const struct period *spans = rerun.trace.spans;
    for (uint32_t i = 0; i < rerun.trace.plan.count; i++)
        chart_point(chart, spans[i].start, spans[i].finish - spans[i].start);
    rerun_free(&rerun);
}

static double processor_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

double time_planning(const struct sweep *sweep, uint32_t point, const char *policy)
{
    enum { TRIES = 5 };
    struct rerun rerun;
    rerun_open(&rerun, sweep, point, policy, 0);
    double least = INFINITY;
    for (int i = 0; i < TRIES; i++) {
        struct plan plan = {0};
        double began = processor_seconds();
        plan_job(&plan, &rerun.stage.job, rerun.policy);
        least = fmin(least, processor_seconds() - began);
        plan_free(&plan);
    }
    rerun_free(&rerun);
    return least;
}
