/* A paper's number beside ours, and the one rule that judges them all. */
#ifndef SIM_COMMANDS_REPRODUCE_CLAIM_H
#define SIM_COMMANDS_REPRODUCE_CLAIM_H

#include <stddef.h>

#include "commands/reproduce/built_in.h"
#include "experiment/estimate.h"

enum { TOLERANCE_PERCENT = 15 };

enum ruling { AGREES, DIFFERS, CORRECTED, FITTED, RULING_COUNT };
extern const char *const ruling_names[RULING_COUNT];

struct claim {
    const struct printed *printed;
    struct estimate ours;
    char *range_over; /* the input that the interval spans; NULL: a 95% interval over runs */
};

/* How far ours lies from the nearest value that the paper allows, as a signed share of that. */
double claim_error(const struct claim *claim);

enum ruling claim_ruling(const struct claim *claim);

/* The caller frees it. */
char *claim_why(const struct claim *claim);

struct score {
    uint32_t counts[RULING_COUNT];
    /* Medians of the errors' sizes; NAN where there are none. */
    double error;       /* of all claims that were not fitted */
    double value_error; /* of those, without the corrected, the bounds and the ranges */
    uint32_t value_count;
};

struct score score_claims(const struct claim *claims, size_t count);

#endif
