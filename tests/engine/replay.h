#ifndef TESTS_ENGINE_REPLAY_H
#define TESTS_ENGINE_REPLAY_H

#include "run/run.h"

static inline double replay_plan(const struct cluster *cluster, const struct plan *plan,
                                 struct period *spans)
{
    struct trace trace = {.plan = *plan, .spans = spans};
    replay_trace(cluster, &trace, true);
    return trace.makespan;
}

#endif
