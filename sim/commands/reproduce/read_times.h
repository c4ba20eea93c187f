/* What a sweep does not keep: each read's own time. A call is a read and the compute after it,
 * which is what a program times when it parses as it reads. */
#ifndef SIM_COMMANDS_REPRODUCE_READ_TIMES_H
#define SIM_COMMANDS_REPRODUCE_READ_TIMES_H

#include "experiment/sweep.h"
#include "output/chart.h"
#include "run/time_series.h"

enum call_measure {
    CALL_MEAN,
    CALL_DEVIATION,
    CALL_FASTEST,
    CALL_SPREAD,         /* the slowest over the fastest */
    CALL_FASTEST_REMOTE, /* 0 in a run that has none */
    UNUSED_NODES,        /* that serve nothing */
    PEAK_RATE,           /* bytes a second, in the best time bin; 0 without a time series */
    CALL_MEASURE_COUNT
};

/* Of one policy at one point. */
struct read_times {
    uint32_t runs, policy_count;
    double *samples;      /* [measure][runs] */
    struct period *spans; /* of the first run's reads, unless it has a time series */
    uint32_t span_count;
};

/* [points][policies], which is the observer's context. */
struct read_times *read_times_new(const struct sweep *sweep);
void read_times_observe(void *context, struct piece piece, const struct job *job,
                        const struct policy *policy, struct trace *trace);
void read_times_free(struct read_times *all, const struct sweep *sweep);

/* Taken within each run, and then estimated over the runs. */
struct estimate calls(const struct read_times *times, enum call_measure measure);

uint32_t whole_bins(const struct time_bins *over_time);
double bin_throughput(const struct time_bins *over_time, uint32_t bin);

/* Add the first run's reads to the last series: each one's time against its start. */
void plot_each_read(struct chart *chart, const struct read_times *times);

#endif
