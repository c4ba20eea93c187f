/* Some tasks as a workload of their own, with a layout that has a block for each input. A policy's
 * cost then follows the excerpt and not the whole. */
#ifndef SIM_PROBLEM_EXCERPT_H
#define SIM_PROBLEM_EXCERPT_H

#include <berth/builder.h>

#include "problem/workload.h"

/* It points into itself and into the whole, so neither can be moved. */
struct excerpt {
    struct workload work;
    uint32_t *replica_origin; /* [replicas]: each one in the whole */
    berth_layout layout;
    berth_builder builder;
};

/* Take tasks `first` up to `end`. Replicas on nodes that are down[node] are left out, unless a
 * block has no others; down may be NULL. */
void excerpt_make(struct excerpt *excerpt, const struct workload *whole, uint32_t first,
                  uint32_t end, const bool *down);
void excerpt_free(struct excerpt *excerpt);

#endif
