/* The mean of independent runs, with Student's 95% interval. */
#ifndef SIM_EXPERIMENT_ESTIMATE_H
#define SIM_EXPERIMENT_ESTIMATE_H

#include <stdint.h>

struct estimate {
    double mean, low, high;
};

/* count is at least 1. One sample has no interval: low and high are then the mean. */
struct estimate estimate_mean(const double *samples, uint32_t count);

#endif
