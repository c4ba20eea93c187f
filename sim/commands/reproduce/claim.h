/* A paper's number beside ours, and the rules that judge them all: one for size, and one for the
 * direction of a comparison. */
#ifndef SIM_COMMANDS_REPRODUCE_CLAIM_H
#define SIM_COMMANDS_REPRODUCE_CLAIM_H

#include <stdbool.h>
#include <stddef.h>

#include "commands/reproduce/built_in.h"
#include "experiment/estimate.h"

enum { TOLERANCE_PERCENT = 15 };

/* Only the first two are evidence of size, and are counted. */
enum ruling { AGREES, DIFFERS, CORRECTED, FITTED, GIVEN, UNSIZED, RULING_COUNT };
extern const char *const ruling_names[RULING_COUNT];

enum direction { RIGHT, UNCLEAR, WRONG, ERRATUM, DIRECTION_COUNT, NO_COMPARISON = DIRECTION_COUNT };
extern const char *const direction_names[DIRECTION_COUNT + 1]; /* the last is NULL */

struct claim {
    const struct printed *printed;
    struct estimate over_runs; /* with its 95% interval */
    struct estimate ours;      /* the same, or with the range that `range_over` names */
    char *range_over;          /* an input that the paper omits; or NULL */
};

/* The paper's single value, or the one of its limits that is nearest to ours. */
double claim_paper_value(const struct claim *claim);

/* How far ours lies from the nearest value that the paper allows, as a signed share of that. */
double claim_error(const struct claim *claim);

enum ruling claim_ruling(const struct claim *claim);

/* Whether the 95% interval reaches into another ruling, so that another seed may give that. */
bool claim_is_borderline(const struct claim *claim);

/* A side wins only over the whole interval or range. */
enum direction claim_direction(const struct claim *claim);

/* The caller frees it. */
char *claim_why(const struct claim *claim);

struct score {
    uint32_t counts[RULING_COUNT];
    uint32_t directions[DIRECTION_COUNT], headlines[DIRECTION_COUNT];
    /* Of the counted claims; NAN where there are none. */
    double agreeing_share;
    double error;       /* the median of the errors' sizes */
    double value_error; /* the same without the limits and the ranges */
    uint32_t value_count;
};

struct score score_claims(const struct claim *claims, size_t count);

#endif
