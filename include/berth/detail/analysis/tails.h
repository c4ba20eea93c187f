/* Masses and tails of the Binomial and Gamma distributions.
 *
 * GSL's own distribution functions return NaN, or a wrong number, once the variance is large, and
 * some call its error handler. So each tail is summed here from its first term, and that term comes
 * from Loader's saddle-point form (Fast and Accurate Computation of Binomial Probabilities, 2000),
 * in which nothing large cancels. GSL is called only where it cannot fail.
 */
#ifndef BERTH_DETAIL_ANALYSIS_TAILS_H
#define BERTH_DETAIL_ANALYSIS_TAILS_H

#include <float.h>
#include <math.h>

#include <gsl/gsl_sf_gamma.h>
#include <gsl/gsl_sf_log.h>

#include "../../base.h"

typedef struct berthi_tails {
    double mass, at_most, above;
} berthi_tails;

static inline berthi_tails berthi_tails_of(double mass, double at_most, double above)
{
    berthi_tails tails = {mass, fmin(fmax(at_most, 0), 1), fmin(fmax(above, 0), 1)};
    return tails;
}

/* count log(count / mean) + mean - count, for positive arguments. */
static inline double berthi_deviance(double count, double mean)
{
    if (fabs(mean - count) < count / 2)
        return -count * gsl_sf_log_1plusx_mx((mean - count) / count);
    return count * (log(count) - log(mean)) + mean - count;
}

/* The logarithm of count! / (count / e)^count, from 1 up. */
static inline double berthi_log_stirling(double count)
{
    return log(sqrt(6.283185307179586 * count) * gsl_sf_gammastar(count));
}

/* miss is 1 - hit, kept apart because subtracting would lose a small one. */
typedef struct berthi_binomial {
    double trials, hit, miss;
} berthi_binomial;

/* Each trial picks one of `whole` things, of which `part` are hits. */
static inline berthi_binomial berthi_binomial_of(double trials, double part, double whole)
{
    berthi_binomial law = {trials, part / whole, (whole - part) / whole};
    return law;
}

static inline double berthi_binomial_mass(berthi_binomial law, double hits)
{
    double trials = law.trials, misses = trials - hits;
    if (hits < 0 || misses < 0)
        return 0;
    if (law.hit == 0 || law.miss == 0)
        return (law.hit == 0 ? hits : misses) == 0;
    if (hits == 0)
        return exp(trials * (law.hit < 0.5 ? log1p(-law.hit) : log(law.miss)));
    if (misses == 0)
        return exp(trials * (law.miss < 0.5 ? log1p(-law.miss) : log(law.hit)));
    return exp(berthi_log_stirling(trials) - berthi_log_stirling(hits) -
               berthi_log_stirling(misses) - berthi_deviance(hits, trials * law.hit) -
               berthi_deviance(misses, trials * law.miss));
}

/* P(X <= hits), for hits below the mean, where the terms fall all the way. */
static inline double berthi_binomial_fringe(berthi_binomial law, double hits)
{
    double first = berthi_binomial_mass(law, hits), sum = 1, term = 1;
    while (first > 0 && hits > 0 && term > sum * 1e-19) {
        term *= hits * law.miss / ((law.trials - hits + 1) * law.hit);
        sum += term;
        hits--;
    }
    return first * sum;
}

static inline berthi_tails berthi_binomial_tails(berthi_binomial law, double x)
{
    double hits = floor(x), mass = hits == x ? berthi_binomial_mass(law, hits) : 0;
    if (hits < 0 || hits >= law.trials)
        return berthi_tails_of(mass, hits >= 0, hits < 0);
    if (hits + 1 <= (law.trials + 1) * law.hit) {
        double at_most = berthi_binomial_fringe(law, hits);
        return berthi_tails_of(mass, at_most, 1 - at_most);
    }
    berthi_binomial mirror = {law.trials, law.miss, law.hit};
    double above = berthi_binomial_fringe(mirror, law.trials - hits - 1);
    return berthi_tails_of(mass, 1 - above, above);
}

/* The last count whose mass does not underflow, going from the mode towards `end`. */
static inline uint64_t berthi_binomial_reach(berthi_binomial law, double end)
{
    double inside = fmin(floor((law.trials + 1) * law.hit), law.trials);
    if (berthi_binomial_mass(law, end) > 0)
        return (uint64_t)end;
    while (fabs(end - inside) > 1) {
        double middle = floor((inside + end) / 2);
        *(berthi_binomial_mass(law, middle) > 0 ? &inside : &end) = middle;
    }
    return (uint64_t)inside;
}

/* log Gamma(1 + shape). Adding the 1 would round a small shape away. */
static inline double berthi_log_factorial(double shape)
{
    return shape < 1e-5 ? shape * (0.8224670334241132 * shape - 0.5772156649015329)
                        : gsl_sf_lngamma(1 + shape);
}

/* P(X <= x) over x^shape e^-x / shape!, for x below shape + 1. */
static inline double berthi_gamma_series(double shape, double x)
{
    double sum = 1, term = 1;
    for (uint32_t step = 1; term > sum * 1e-19; step++) {
        term *= x / (shape + step);
        sum += term;
    }
    return sum;
}

/* P(X > x) over the same, from shape + 1 up: Legendre's continued fraction, by Lentz's method. */
static inline double berthi_gamma_fraction(double shape, double x)
{
    double base = x - shape + 1, upper = INFINITY, lower = 1 / base, value = lower, change = 0;
    for (uint32_t step = 1; fabs(change - 1) > 4 * DBL_EPSILON; step++) {
        double numerator = step * (shape - step);
        base += 2;
        lower = 1 / (base + numerator * lower);
        upper = base + numerator / upper;
        change = upper * lower;
        value *= change;
    }
    return shape * value;
}

/* P(X > x) for a shape below 1 and x below 2, where it can be tiny although x is small. */
static inline double berthi_gamma_thin_tail(double shape, double x, double log_x)
{
    double log_lead = shape * log_x - berthi_log_factorial(shape), sum = 0, power = 1;
    for (int step = 1; step < 30; step++) {
        power *= -x / step;
        sum += power / (shape + step);
    }
    return -expm1(log_lead) - exp(log_lead) * shape * sum;
}

static inline berthi_tails berthi_gamma_tails(double shape, double scale, double amount)
{
    if (amount <= 0)
        return berthi_tails_of(amount < 0 || shape > 1 ? 0
                               : shape < 1             ? HUGE_VAL
                                                       : 1 / scale,
                               0, 1);
    double x = amount / scale, log_x = log(amount) - log(scale);
    if (x > 1e100)
        return berthi_tails_of(0, 1, 0);
    double log_term = shape < 10 || x == 0
                          ? shape * log_x - x - berthi_log_factorial(shape)
                          : -berthi_deviance(shape, x) - berthi_log_stirling(shape);
    double density = exp(log_term + log(shape) - log(amount));
    if (x >= shape + 1) {
        double above = exp(log_term) * berthi_gamma_fraction(shape, x);
        return berthi_tails_of(density, 1 - above, above);
    }
    double at_most = exp(log_term) * berthi_gamma_series(shape, x);
    return berthi_tails_of(density, at_most,
                           shape < 1 ? berthi_gamma_thin_tail(shape, x, log_x) : 1 - at_most);
}

/* The largest of `count` independent draws, from the tails of one. */
static inline berthi_tails berthi_largest_tails(berthi_tails one, double count, bool discrete)
{
    if (one.at_most == 0)
        return berthi_tails_of(count == 1 ? one.mass : 0, 0, 1);
    double log_all = count * (one.above < 0.5 ? log1p(-one.above) : log(one.at_most));
    double all = exp(log_all), hazard = one.mass / one.at_most;
    double mass =
        discrete ? 0 - all * expm1(count * log1p(-fmin(hazard, 1))) : all * count * hazard;
    return berthi_tails_of(mass, all, 0 - expm1(log_all));
}

#endif
