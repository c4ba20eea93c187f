/* How often simulated values fall at or below some cuts, and whether a model explains that.
 *
 * Runs are independent; the values of one run need not be. So at each cut the values count for only
 * as many independent ones as the spread between runs supports, and never for more than they are
 * (Korn and Graubard's effective sample size, 1998). Nothing assumes that values are continuous. */
#ifndef SIM_COMMANDS_CURVE_TALLY_H
#define SIM_COMMANDS_CURVE_TALLY_H

#include <stdbool.h>

#include "experiment/estimate.h"

struct tally {
    const double *cuts; /* borrowed; rising */
    uint32_t cut_count;
    uint32_t width; /* the values in a run */
    uint32_t runs;
    double *sum, *squares; /* [cut_count], over the runs, of the values at or below the cut */
    uint32_t *between;     /* [cut_count + 1], scratch */
};

struct verdict {
    double p_value;
    double gap; /* the largest difference between the two distribution functions */
    bool agrees;
};

void tally_open(struct tally *tally, const double *cuts, uint32_t cut_count, uint32_t width);
void tally_add_run(struct tally *tally, const double *values);
void tally_merge(struct tally *tally, const struct tally *other);
void tally_free(struct tally *tally);

/* A share of `size` independent trials, with Wilson's 95% interval. */
struct estimate estimate_share(double share, double size);

/* The same for the values at or below a cut. Needs a run. */
struct estimate tally_share(const struct tally *tally, uint32_t cut);

/* An exact Binomial test at each cut, with Bonferroni's correction. at_most[cut_count] is the
 * model's distribution function. Needs a run. */
struct verdict tally_judge(const struct tally *tally, const double *at_most);

/* The chances at whose quantiles a model is best cut for tally_judge. */
enum { TEST_LEVEL_COUNT = 11 };
extern const double test_levels[TEST_LEVEL_COUNT];

/* Sort cuts and drop the repeats. Gives how many are left. */
uint32_t tidy_cuts(double *cuts, uint32_t count);

#endif
