/* Series that show how a quantity is spread. Each owns its arrays until series_free. */
#ifndef SIM_OUTPUT_PROFILE_H
#define SIM_OUTPUT_PROFILE_H

#include "output/chart.h"

/* The unit in which to plot sizes up to `most`: its name, and its bytes. */
const char *byte_unit(double most, double *bytes);

/* The values divided by unit, largest first, each one step wide. */
struct series falling_profile(const double *values, size_t count, double unit);

/* The percentage of the values that are at most x, for x from 0 to `end`. */
struct series cumulative_profile(const double *values, size_t count, double end);

void series_free(struct series *series);

#endif
