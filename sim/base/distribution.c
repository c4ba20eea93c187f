#include "base/distribution.h"

#include <math.h>
#include <string.h>

#include <gsl/gsl_randist.h>

#include "base/memory.h"

static const char advice[] = "give a value, uniform:LOW:HIGH, exponential:MEAN, or normal, "
                             "lognormal or gamma followed by :MEAN:DEVIATION";

static const char *parse_fields(char *rest, const char *(*parse_value)(const char *, double *),
                                struct distribution *distribution)
{
    static const struct {
        const char *name;
        enum distribution_kind kind;
    } kinds[] = {{"uniform", DISTRIBUTION_UNIFORM},     {"exponential", DISTRIBUTION_EXPONENTIAL},
                 {"exp", DISTRIBUTION_EXPONENTIAL},     {"normal", DISTRIBUTION_NORMAL},
                 {"lognormal", DISTRIBUTION_LOGNORMAL}, {"gamma", DISTRIBUTION_GAMMA}};
    const char *name = strsep(&rest, ":"), *first = strsep(&rest, ":");
    for (size_t i = 0; i < COUNT_OF(kinds); i++)
        if (strcmp(name, kinds[i].name) == 0)
            distribution->kind = kinds[i].kind;
    bool takes_two = distribution->kind != DISTRIBUTION_EXPONENTIAL;
    if (distribution->kind == DISTRIBUTION_FIXED || takes_two != (rest != NULL))
        return advice;
    const char *problem = parse_value(first, &distribution->first);
    if (!problem && rest)
        problem = parse_value(rest, &distribution->second);
    if (problem)
        return problem;
    if (distribution->kind == DISTRIBUTION_UNIFORM)
        return distribution->first <= distribution->second ? NULL : "put the lower value first";
    if (distribution->first <= 0 || distribution->second > 1000 * distribution->first)
        return "give a mean above 0, and a deviation of at most 1000 times that";
    if (takes_two && distribution->second / distribution->first < 1e-9)
        distribution->kind = DISTRIBUTION_FIXED;
    return NULL;
}

const char *parse_distribution(const char *text,
                               const char *(*parse_value)(const char *text, double *value),
                               struct distribution *distribution)
{
    *distribution = (struct distribution){0};
    if (!strchr(text, ':'))
        return parse_value(text, &distribution->first);
    char *copy = text_copy(text);
    const char *problem = parse_fields(copy, parse_value, distribution);
    free(copy);
    return problem;
}

/* GSL's own generators drop the upper half of a seed, so its samplers draw from ours. */
static unsigned long draw_bits(void *rng)
{
    return (unsigned long)(berth_rng_next(rng) >> 32);
}

static double draw_unit(void *rng)
{
    return berth_rng_unit(rng);
}

double distribution_draw(const struct distribution *distribution, berth_rng *rng)
{
    static const gsl_rng_type type = {
        .name = "berth", .max = UINT32_MAX, .get = draw_bits, .get_double = draw_unit};
    const gsl_rng source = {&type, rng};
    double mean = distribution->first, deviation = distribution->second;
    switch (distribution->kind) {
    case DISTRIBUTION_FIXED:
        break;
    case DISTRIBUTION_UNIFORM:
        return gsl_ran_flat(&source, distribution->first, distribution->second);
    case DISTRIBUTION_EXPONENTIAL:
        return gsl_ran_exponential(&source, mean);
    case DISTRIBUTION_NORMAL:
        return fmax(0, mean + gsl_ran_gaussian_tail(&source, -mean, deviation));
    case DISTRIBUTION_LOGNORMAL: {
        double variance = log1p(pow(deviation / mean, 2));
        return gsl_ran_lognormal(&source, log(mean) - variance / 2, sqrt(variance));
    }
    case DISTRIBUTION_GAMMA:
        return gsl_ran_gamma(&source, pow(mean / deviation, 2), deviation * (deviation / mean));
    }
    return mean;
}

struct distribution distribution_fixed_at_mean(const struct distribution *distribution)
{
    double mean = distribution->first, second = distribution->second;
    if (distribution->kind == DISTRIBUTION_UNIFORM) {
        mean += (second - mean) / 2;
    } else if (distribution->kind == DISTRIBUTION_NORMAL && second > 0) {
        /* Drawing the negative ones again raises it. */
        double z = mean / second;
        mean += second * gsl_ran_ugaussian_pdf(z) / (erfc(-z / sqrt(2)) / 2);
    }
    return (struct distribution){DISTRIBUTION_FIXED, mean, 0};
}
