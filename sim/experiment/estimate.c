#include "experiment/estimate.h"

#include <math.h>

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_statistics_double.h>

struct estimate estimate_mean(const double *samples, uint32_t count)
{
    double mean = gsl_stats_mean(samples, 1, count), margin = 0;
    if (count > 1)
        margin = gsl_cdf_tdist_Pinv(0.975, count - 1) * gsl_stats_sd_m(samples, 1, count, mean) /
                 sqrt(count);
    return (struct estimate){mean, mean - margin, mean + margin};
}
