/* How many of some spans cover each moment, and the integral of a function of that. */
#ifndef SIM_COMMANDS_EXPLAIN_STEP_FUNCTION_H
#define SIM_COMMANDS_EXPLAIN_STEP_FUNCTION_H

#include <stddef.h>
#include <stdint.h>

struct step_function {
    double *times, *steps;
    double *heights, *areas; /* after each step, and before it */
    uint32_t count;
};

struct step_function step_function_open(size_t spans);
void step_function_add(struct step_function *function, double from, double until, double height);

/* After the last span. The function gives what a moment counts for, by the sum of the heights. */
void step_function_sum(struct step_function *function, double (*count_as)(double height));
double if_any(double height);

double step_function_area(const struct step_function *function, double from, double until);
void step_function_free(struct step_function *function);

#endif
