/* A sweep's alternatives in the order of their merit, at one combination of what else is varied: a
 * case. Runs of one number share their draws, so every difference is taken in pairs. */
#ifndef SIM_EXPERIMENT_RANKING_H
#define SIM_EXPERIMENT_RANKING_H

#include "experiment/sweep.h"

enum effect { EFFECT_NOISE, EFFECT_FASTER, EFFECT_SLOWER, EFFECT_LOSES_DATA };

struct ranked {
    uint32_t point, alternative;
    const char *name;
    const struct result *result;
    struct estimate gain; /* the share of the baseline's time that it saves */
    enum effect effect;
    double cost;  /* NAN if there is none */
    double value; /* gain for cost; NAN without a cost or a clear gain; INFINITY if it is free */
};

struct ranking {
    struct ranked *items; /* by falling gain, with the baseline among them; lost data comes last */
    uint32_t count;
    enum metric time;
    const struct ranked *baseline;
    const struct ranked *fastest; /* NULL if none gains clearly */
    /* The best for its cost if all that gain have one, and else the fastest. */
    const struct ranked *choice;
    bool is_by_cost;
};

static inline uint32_t sweep_case_count(const struct sweep *sweep)
{
    return sweep->point_count / sweep->alternatives.count;
}

/* The caller frees the items. */
struct ranking rank_alternatives(const struct sweep *sweep, uint32_t which, enum metric time);

/* The item of the sweep's alternative of this number. */
const struct ranked *ranking_find(const struct ranking *ranking, uint32_t alternative);

/* Whether the runs tell the two apart, in time, or in gain for cost. */
bool differ_in_time(const struct ranking *ranking, const struct ranked *a, const struct ranked *b);
bool differ_in_value(const struct ranking *ranking, const struct ranked *a, const struct ranked *b);

#endif
