#include "commands/curve/size_fit.h"

#include "experiment/law.h"

berth_status size_fit_take(struct size_fit *fit, const double *sizes, uint32_t count)
{
    *fit = (struct size_fit){.count = count};
    berth_law law;
    berth_status status = berth_gamma_fit(sizes, count, &fit->shape, &fit->scale);
    if (status == BERTH_OK)
        status = berth_law_share(&law, 1, 1, fit->shape, fit->scale);
    if (status != BERTH_OK)
        return status;

    double cuts[TEST_LEVEL_COUNT], at_most[TEST_LEVEL_COUNT];
    for (int level = 0; level < TEST_LEVEL_COUNT; level++) {
        cuts[level] = law_quantile(&law, test_levels[level]);
        at_most[level] = law_at(&law, cuts[level]).at_most;
    }
    struct tally tally;
    tally_open(&tally, cuts, TEST_LEVEL_COUNT, count);
    tally_add_run(&tally, sizes);
    fit->verdict = tally_judge(&tally, at_most);
    tally_free(&tally);
    return BERTH_OK;
}
