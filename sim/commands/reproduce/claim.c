#include "commands/reproduce/claim.h"

#include <math.h>

#include "base/memory.h"
#include "base/words.h"

const char *const ruling_names[RULING_COUNT] = {"agrees", "differs", "corrected", "fitted"};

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

double claim_error(const struct claim *claim)
{
    return error_from(claim->ours.mean, claim->printed->low, claim->printed->high);
}

enum ruling claim_ruling(const struct claim *claim)
{
    double right = claim->printed->corrected;
    if (claim->printed->basis == BASIS_FITTED)
        return FITTED;
    if (!isnan(right))
        return is_close(error_from(claim->ours.mean, right, right)) ? CORRECTED : DIFFERS;
    return is_close(claim_error(claim)) ? AGREES : DIFFERS;
}

static char *distance_in_words(const struct claim *claim)
{
    const struct printed *printed = claim->printed;
    double error = claim_error(claim);
    bool is_value = printed->low == printed->high;
    if (!isnan(printed->corrected))
        return text_format("The right value is %g.", printed->corrected);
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
    if (claim_ruling(claim) == DIFFERS)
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
        if (ruling == FITTED)
            continue;
        double error = errors[error_count++] = fabs(claim_error(&claims[i]));
        if (ruling != CORRECTED && claims[i].printed->low == claims[i].printed->high)
            value_errors[score.value_count++] = error;
    }
    score.error = median(errors, error_count);
    score.value_error = median(value_errors, score.value_count);
    free(errors);
    free(value_errors);
    return score;
}
