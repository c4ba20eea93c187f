/* Two yardsticks for 2Mark on small cases: the offline optimum, and the method as it is printed. */
#ifndef SIM_COMMANDS_REPRODUCE_TWOMARK_EXACT_H
#define SIM_COMMANDS_REPRODUCE_TWOMARK_EXACT_H

#include "model/requests.h"

enum { MOST_SMALL_OBJECTS = 6 };

struct small_case {
    struct requests requests; /* names its stores */
    uint32_t stores, size;
    double storage_cost;
};

/* The least cost of serving the requests, knowing them all. */
double optimal_cost(const struct small_case *small);

/* By Figure 6 to the letter. Each arbitrary choice is the lowest number. */
double printed_cost(const struct small_case *small);

#endif
