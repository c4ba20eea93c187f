/* analysis.h for laws and arguments that are known to be valid. */
#ifndef SIM_EXPERIMENT_LAW_H
#define SIM_EXPERIMENT_LAW_H

#include <berth/analysis.h>

#include "base/memory.h"

/* A test rejects a model when its p-value is below this. */
#define SIGNIFICANCE 0.001

static inline berth_chances law_at(const berth_law *law, double x)
{
    berth_chances chances;
    require(berth_law_at(law, x, &chances));
    return chances;
}

static inline double law_quantile(const berth_law *law, double chance)
{
    double x;
    require(berth_law_quantile(law, BERTH_AT_MOST, chance, &x));
    return x;
}

static inline berth_law binomial_law(uint32_t trials, double chance)
{
    berth_law law;
    require(berth_law_binomial(&law, trials, fmin(fmax(chance, 0), 1)));
    return law;
}

/* The chance of so many hits or more, and of so many or fewer. A fraction of a hit is rounded in
 * the model's favour. */
static inline double chance_of_at_least(double hits, uint32_t trials, double chance)
{
    berth_law law = binomial_law(trials, chance);
    return law_at(&law, floor(hits) - 1).above;
}

static inline double chance_of_at_most(double hits, uint32_t trials, double chance)
{
    berth_law law = binomial_law(trials, chance);
    return law_at(&law, ceil(hits)).at_most;
}

#endif
