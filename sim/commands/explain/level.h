/* How many of some spans cover each moment, and the integral of a function of that. */
#ifndef SIM_COMMANDS_EXPLAIN_LEVEL_H
#define SIM_COMMANDS_EXPLAIN_LEVEL_H

#include <stddef.h>
#include <stdint.h>

struct level {
    double *times, *steps;
    double *heights, *areas; /* after each step, and before it */
    uint32_t count;
};

struct level level_open(size_t spans);
void level_add(struct level *level, double from, double until, double height);

/* After the last span. The function gives what a moment counts for, by the sum of the heights. */
void level_sum(struct level *level, double (*count_as)(double height));
double if_any(double height);

double level_area(const struct level *level, double from, double until);
void level_free(struct level *level);

#endif
