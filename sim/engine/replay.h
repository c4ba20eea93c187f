/* Time a fixed plan on the engine. */
#ifndef SIM_ENGINE_REPLAY_H
#define SIM_ENGINE_REPLAY_H

#include "model/plan.h"
#include "problem/cluster.h"

/* A read is issued at start, before its latency, and its last byte arrives at finish. */
struct period {
    double start, finish;
};

/* Run each worker's reads in order from time 0, each followed by its compute. Fills
 * spans[plan->count] and gives the makespan, compute included. Calls share no state, so threads
 * may replay at once. */
double replay_plan(const struct cluster *cluster, const struct plan *plan, struct period *spans);

#endif
