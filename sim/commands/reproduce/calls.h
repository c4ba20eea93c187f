/* What a sweep does not keep: each read's own time. A call is a read and the compute after it,
 * which is what a program times when it parses as it reads. The runs are made again, with the same
 * draws. */
#ifndef SIM_COMMANDS_REPRODUCE_CALLS_H
#define SIM_COMMANDS_REPRODUCE_CALLS_H

#include "experiment/sweep.h"
#include "output/chart.h"

/* Each is taken within a run, and then estimated over the runs. */
struct calls {
    struct estimate mean, deviation, fastest;
    struct estimate slowest_over_fastest;
    struct estimate fastest_remote; /* 0 in a run that has none */
    struct estimate unused_nodes;   /* that serve nothing */
};

struct calls time_calls(const struct sweep *sweep, uint32_t point, const char *policy);

/* Add the first run's reads to the last series: each one's time against its start. */
void plot_each_read(struct chart *chart, const struct sweep *sweep, uint32_t point,
                    const char *policy);

/* The least processor time that planning the first run takes, of several tries. */
double time_planning(const struct sweep *sweep, uint32_t point, const char *policy);

#endif
