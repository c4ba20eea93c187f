/* Numbers out of a sweep, each with its 95% interval over the runs. */
#ifndef SIM_COMMANDS_REPRODUCE_READINGS_H
#define SIM_COMMANDS_REPRODUCE_READINGS_H

#include "experiment/sweep.h"
#include "output/chart.h"

#define PERCENT 100.0
#define IN_MB 1e-6

/* A value that involves no chance. */
static inline struct estimate exactly(double value)
{
    return (struct estimate){value, value, value};
}

static inline struct estimate around(double value, double margin)
{
    return (struct estimate){value, value - margin, value + margin};
}

struct estimate scaled(struct estimate estimate, double factor);

struct estimate shifted(struct estimate estimate, double amount);

/* The ratio of two estimates that are independent. */
struct estimate quotient(struct estimate top, struct estimate bottom);

/* amount / estimate, such as a rate from a time. */
struct estimate divided_into(double amount, struct estimate estimate);

/* 1 - ratio, in percent. */
struct estimate saving(struct estimate ratio);

/* The ratio of two means, from samples that are taken in pairs. */
struct estimate ratio_of(const double *top, const double *bottom, uint32_t count);

/* The first point whose first varied setting is this number, and that number of a point. */
uint32_t point_at(const struct sweep *sweep, double value);
double value_at(const struct sweep *sweep, uint32_t point);

const struct result *result_of(const struct sweep *sweep, uint32_t point, const char *policy);

struct estimate measured(const struct sweep *sweep, uint32_t point, const char *policy,
                         enum metric metric);

/* One result's metric over another's. Runs are taken in pairs if they are as many. */
struct estimate compared(const struct result *top, const struct result *bottom, enum metric metric);

/* Add a line to the last panel: the metric times a factor, against the first varied setting. */
void plot_metric(struct chart *chart, const char *label, uint32_t colour, const struct sweep *sweep,
                 const char *policy, enum metric metric, double factor);

#endif
