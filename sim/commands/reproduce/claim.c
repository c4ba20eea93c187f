#include "commands/reproduce/claim.h"

#include <math.h>

#include "base/memory.h"
#include "base/words.h"

const char *const ruling_names[RULING_COUNT] = {"agrees", "differs", "corrected",
                                                "fitted", "given",   "unsized"};
const char *const direction_names[DIRECTION_COUNT + 1] = {"right", "unclear", "wrong", "erratum"};

static double error_from(double ours, double low, double high)
{
    if (isnan(ours))
        return INFINITY;
    double nearest = fmin(fmax(ours, low), high);
    return ours == nearest ? 0 : (ours - nearest) / fabs(nearest);
}

static bool is_close(double error)
{
    return fabs(error) * 100 <= TOLERANCE_PERCENT;
}

double claim_paper_value(const struct claim *claim)
{
    const struct printed *printed = claim->printed;
    bool is_low = fabs(claim->ours.mean - printed->low) <= fabs(claim->ours.mean - printed->high);
    return is_low || !isfinite(printed->high) ? printed->low : printed->high;
}

double claim_error(const struct claim *claim)
{
    return error_from(claim->ours.mean, claim->printed->low, claim->printed->high);
}

static bool is_unsized(const struct printed *printed)
{
    return (printed->low == printed->even && printed->high == INFINITY) ||
           (printed->high == printed->even && printed->low == -INFINITY);
}

static enum ruling ruling_of(const struct printed *printed, double ours)
{
    double right = printed->corrected;
    if (printed->basis != BASIS_TESTED)
        return printed->basis == BASIS_FITTED ? FITTED : GIVEN;
    if (is_unsized(printed))
        return UNSIZED;
    if (!isnan(right))
        return is_close(error_from(ours, right, right)) ? CORRECTED : DIFFERS;
    return is_close(error_from(ours, printed->low, printed->high)) ? AGREES : DIFFERS;
}

enum ruling claim_ruling(const struct claim *claim)
{
    return ruling_of(claim->printed, claim->ours.mean);
}

bool claim_is_borderline(const struct claim *claim)
{
    const struct printed *printed = claim->printed;
    double nearest =
        fmin(fmax(claim_paper_value(claim), claim->over_runs.low), claim->over_runs.high);
    return ruling_of(printed, claim->over_runs.low) != claim_ruling(claim) ||
           ruling_of(printed, claim->over_runs.high) != claim_ruling(claim) ||
           ruling_of(printed, nearest) != claim_ruling(claim);
}

enum direction claim_direction(const struct claim *claim)
{
    const struct printed *printed = claim->printed;
    if (isnan(printed->even))
        return NO_COMPARISON;
    bool is_above = claim->ours.low > printed->even;
    if (!is_above && !(claim->ours.high < printed->even))
        return UNCLEAR;
    if (is_above == (printed->high > printed->even))
        return RIGHT;
    return !isnan(printed->corrected) && is_above == (printed->corrected > printed->even) ? ERRATUM
                                                                                          : WRONG;
}

static char *distance_in_words(const struct claim *claim)
{
    const struct printed *printed = claim->printed;
    double error = claim_error(claim);
    bool is_value = printed->low == printed->high;
    if (!isnan(printed->corrected))
        return text_format("The right value is %g.", printed->corrected);
    if (is_unsized(printed))
        return text_copy("The paper says only which side wins.");
    if (!isfinite(error))
        return text_copy("Ours is no multiple of the paper's.");
    if (error == 0)
        return text_copy(is_value ? "Ours is the same." : "Ours is within the paper's limits.");
    return text_format("Ours is %.1f%% %s%s.", 100 * fabs(error), error > 0 ? "higher" : "lower",
                       is_value ? "" : " than the paper's limit");
}

char *claim_why(const struct claim *claim)
{
    const struct printed *printed = claim->printed;
    char *why = distance_in_words(claim);
    if (*printed->note)
        text_extend(&why, " %s", printed->note);
    if (claim->range_over)
        text_extend(&why, " The paper omits an input, so the interval spans %s.",
                    claim->range_over);
    if (claim_is_borderline(claim))
        text_extend(&why,
                    " Its interval spans the tolerance, so another seed may judge otherwise.");
    if (claim_ruling(claim) == DIFFERS || claim_direction(claim) == UNCLEAR ||
        claim_direction(claim) == WRONG)
        text_extend(&why, " %s", *printed->cause ? printed->cause : "No cause is known.");
    return why;
}

static int by_size(const void *first, const void *second)
{
    double a = *(const double *)first, b = *(const double *)second;
    return (a > b) - (a < b);
}

static double median(double *values, uint32_t count)
{
    if (count == 0)
        return NAN;
    qsort(values, count, sizeof *values, by_size);
    return (values[(count - 1) / 2] + values[count / 2]) / 2;
}

struct score score_claims(const struct claim *claims, size_t count)
{
    struct score score = {0};
    double *errors = NEW(double, count), *value_errors = NEW(double, count);
    uint32_t error_count = 0;
    for (size_t i = 0; i < count; i++) {
        enum ruling ruling = claim_ruling(&claims[i]);
        score.counts[ruling]++;
        enum direction direction = claim_direction(&claims[i]);
        if (direction != NO_COMPARISON) {
            score.directions[direction]++;
            score.headlines[direction] += *claims[i].printed->headline != '\0';
        }
        if (ruling != AGREES && ruling != DIFFERS)
            continue;
        double error = errors[error_count++] = fabs(claim_error(&claims[i]));
        if (claims[i].printed->low == claims[i].printed->high)
            value_errors[score.value_count++] = error;
    }
    score.agreeing_share = error_count > 0 ? (double)score.counts[AGREES] / error_count : NAN;
    score.error = median(errors, error_count);
    score.value_error = median(value_errors, score.value_count);
    free(errors);
    free(value_errors);
    return score;
}
