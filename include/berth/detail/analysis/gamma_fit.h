/* The maximum-likelihood shape of a Gamma distribution. */
#ifndef BERTH_DETAIL_ANALYSIS_GAMMA_FIT_H
#define BERTH_DETAIL_ANALYSIS_GAMMA_FIT_H

#include <gsl/gsl_sf_psi.h>

#include "tails.h"

/* log(shape) - digamma(shape). For a large shape the two cancel, and the series takes over. */
static inline double berthi_digamma_gap(double shape)
{
    double square = shape * shape;
    return shape < 100 ? log(shape) - gsl_sf_psi(shape)
                       : 1 / (2 * shape) + (1 - 1 / (10 * square)) / (12 * square);
}

/* The shape for sizes whose log of the mean passes their mean log by `gap`. It lies between
 * 1 / (2 gap) and 1 / gap. */
static inline double berthi_likeliest_shape(double gap)
{
    double low = 0.5 / gap, high = 1 / gap;
    for (int step = 0; step < DBL_MANT_DIG; step++) {
        double middle = (low + high) / 2;
        *(berthi_digamma_gap(middle) > gap ? &low : &high) = middle;
    }
    return high;
}

#endif
