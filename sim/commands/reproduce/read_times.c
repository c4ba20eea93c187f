#include "commands/reproduce/read_times.h"

#include "base/memory.h"

uint32_t whole_bins(const struct time_bins *over_time)
{
    return (uint32_t)fmin(over_time->end / over_time->width, TIME_BINS);
}

double bin_throughput(const struct time_bins *over_time, uint32_t bin)
{
    const double *bytes = over_time->bins[bin];
    return (bytes[SERIES_LOCAL] + bytes[SERIES_PEER] + bytes[SERIES_STORAGE]) / over_time->width;
}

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

static double peak_rate(const struct time_bins *over_time)
{
    double peak = 0;
    for (uint32_t bin = 0; bin < whole_bins(over_time); bin++)
        peak = fmax(peak, bin_throughput(over_time, bin));
    return peak;
}

static void measure_calls(const struct cluster *cluster, const struct trace *trace, double *values)
{
    const struct plan *plan = &trace->plan;
    double mean = 0, squares = 0, fastest = INFINITY, slowest = 0, remote = INFINITY;
    for (uint32_t i = 0; i < plan->count; i++) {
        double seconds = call_seconds(trace, i), step = seconds - mean;
        mean += step / (i + 1);
        squares += step * (seconds - mean);
        fastest = fmin(fastest, seconds);
        slowest = fmax(slowest, seconds);
        if (cluster->disk_node[plan->reads[i].disk] != cluster->worker_node[plan->reads[i].worker])
            remote = fmin(remote, seconds);
    }
    values[CALL_MEAN] = mean;
    values[CALL_DEVIATION] = sqrt(squares / plan->count);
    values[CALL_FASTEST] = fastest;
    values[CALL_SPREAD] = slowest / fastest;
    values[CALL_FASTEST_REMOTE] = isfinite(remote) ? remote : 0;
    values[UNUSED_NODES] = count_unused(cluster, plan);
    values[PEAK_RATE] = trace->series ? peak_rate(&trace->series->over_time) : 0;
}

struct read_times *read_times_new(const struct sweep *sweep)
{
    uint32_t policies = sweep->points->comparison.policy_count;
    struct read_times *all = NEW(struct read_times, (size_t)sweep->point_count * policies);
    for (uint32_t i = 0; i < sweep->point_count * policies; i++) {
        uint32_t runs = sweep->points[i / policies].comparison.runs;
        all[i] = (struct read_times){runs, policies,
                                     .samples = NEW(double, (size_t)CALL_MEASURE_COUNT *runs)};
    }
    return all;
}

void read_times_observe(void *context, struct piece piece, const struct job *job,
                        const struct policy *policy, struct trace *trace)
{
    (void)policy;
    struct read_times *times = context;
    times += (size_t)piece.point * times->policy_count + piece.index;
    double values[CALL_MEASURE_COUNT];
    measure_calls(&job->cluster, trace, values);
    for (size_t i = 0; i < CALL_MEASURE_COUNT; i++)
        times->samples[i * times->runs + piece.run] = values[i];
    if (piece.run > 0 || trace->series)
        return;
    times->spans = trace->spans;
    times->span_count = trace->plan.count;
    trace->spans = NULL;
}

void read_times_free(struct read_times *all, const struct sweep *sweep)
{
    for (uint32_t i = 0; i < sweep->point_count * all->policy_count; i++) {
        free(all[i].samples);
        free(all[i].spans);
    }
    free(all);
}

struct estimate calls(const struct read_times *times, enum call_measure measure)
{
    return estimate_mean(times->samples + (size_t)measure * times->runs, times->runs);
}

void plot_each_read(struct chart *chart, const struct read_times *times)
{
    for (const struct period *span = times->spans; span < times->spans + times->span_count; span++)
        chart_point(chart, span->start, span->finish - span->start);
}
