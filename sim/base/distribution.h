/* A quantity that is fixed or drawn at random. */
#ifndef SIM_BASE_DISTRIBUTION_H
#define SIM_BASE_DISTRIBUTION_H

#include <berth/rng.h>

enum distribution_kind {
    DISTRIBUTION_FIXED,
    DISTRIBUTION_UNIFORM,
    DISTRIBUTION_EXPONENTIAL,
    DISTRIBUTION_NORMAL, /* negative draws are drawn again */
    DISTRIBUTION_LOGNORMAL,
    DISTRIBUTION_GAMMA,
};

/* Zeroed, it is always 0. */
struct distribution {
    enum distribution_kind kind;
    double first;  /* the mean; for uniform, the least value */
    double second; /* the standard deviation; for uniform, the greatest value */
};

/* VALUE, uniform:LOW:HIGH, exponential:MEAN, or normal, lognormal or gamma:MEAN:DEVIATION, with
 * each value read by parse_value. Gives NULL, or what to write instead. */
const char *parse_distribution(const char *text,
                               const char *(*parse_value)(const char *text, double *value),
                               struct distribution *distribution);

double distribution_draw(const struct distribution *distribution, berth_rng *rng);

struct distribution distribution_fixed_at_mean(const struct distribution *distribution);

#endif
