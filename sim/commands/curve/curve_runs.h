/* The simulated side of a curve. It places replicas, assigns tasks and picks sources with the
 * toolkit, and knows no formula. */
#ifndef SIM_COMMANDS_CURVE_CURVE_RUNS_H
#define SIM_COMMANDS_CURVE_CURVE_RUNS_H

#include "commands/curve/curve.h"

struct cuts {
    const double *values; /* rising */
    uint32_t count;
};

/* A run gives one value for CURVE_LOCAL, and otherwise one for each node. */
struct sample {
    struct tally shown, tested;
    double sum, squares;
    double *largest;     /* [runs], rising: each run's largest value */
    uint32_t even_local; /* the runs that berth_match made fully local, if it was asked */
};

struct experiment {
    const struct curve_request *request; /* with runs */
    uint32_t nodes;
    enum rule rule;
    bool matches; /* try berth_match on each layout */
    struct cuts shown, tested;
};

void sample_take(struct sample *sample, const struct experiment *experiment);
void sample_free(struct sample *sample);

#endif
