/* The Gamma distribution that best explains some sizes, and how well it does. */
#ifndef SIM_COMMANDS_CURVE_SIZE_FIT_H
#define SIM_COMMANDS_CURVE_SIZE_FIT_H

#include <berth/base.h>

#include "commands/curve/tally.h"

struct size_fit {
    uint32_t count;
    double shape, scale;
    struct verdict verdict; /* lenient, since the model was fitted to the sizes that judge it */
};

/* Fails as berth_gamma_fit and berth_law_share do. */
berth_status size_fit_take(struct size_fit *fit, const double *sizes, uint32_t count);

#endif
