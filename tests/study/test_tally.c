#include "commands/curve/tally.h"
#include "experiment/law.h"
#include "support/test.h"

#include <berth/rng.h>

enum { WIDTH = 32, SIDES = 10, CUTS = SIDES - 1, SAMPLES = 500 };

static const double cuts[CUTS] = {0, 1, 2, 3, 4, 5, 6, 7, 8};
static const double fair[CUTS] = {0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9};

/* Throws of a die. Within a run, each throw is copied to `copies` values. */
static void throw_dice(struct tally *tally, berth_rng *rng, uint32_t runs, uint32_t copies)
{
    tally_open(tally, cuts, CUTS, WIDTH);
    double values[WIDTH];
    for (uint32_t run = 0; run < runs; run++) {
        for (uint32_t i = 0; i < WIDTH; i++)
            values[i] = i % copies ? values[i - 1] : berth_rng_below(rng, SIDES);
        tally_add_run(tally, values);
    }
}

TEST(a_right_model_stands_however_the_values_of_a_run_go_together)
{
    berth_rng rng = berth_rng_seed(1);
    for (uint32_t copies = 1; copies <= WIDTH; copies *= 2) {
        int doubted = 0, rejected = 0, covered = 0;
        for (int sample = 0; sample < SAMPLES; sample++) {
            struct tally tally;
            throw_dice(&tally, &rng, 100, copies);
            struct verdict verdict = tally_judge(&tally, fair);
            struct estimate share = tally_share(&tally, 2);
            doubted += verdict.p_value < 0.05;
            rejected += !verdict.agrees;
            covered += share.low <= fair[2] && fair[2] <= share.high;
            tally_free(&tally);
        }
        assert_in_range(doubted, 1, SAMPLES * 7 / 100);
        assert_in_range(rejected, 0, 3);
        assert_in_range(covered, SAMPLES * 92 / 100, SAMPLES * 98 / 100);
    }
}

TEST(a_model_that_is_a_little_wrong_is_rejected)
{
    double loaded[CUTS];
    memcpy(loaded, fair, sizeof loaded);
    loaded[4] += 0.02;
    berth_rng rng = berth_rng_seed(2);
    struct tally tally;
    throw_dice(&tally, &rng, 1000, 1);
    assert_true(tally_judge(&tally, fair).agrees);
    assert_false(tally_judge(&tally, loaded).agrees);
    tally_free(&tally);
}

TEST(ten_heads_in_ten_throws)
{
    struct tally tally;
    tally_open(&tally, cuts, 1, 1);
    for (int run = 0; run < 10; run++)
        tally_add_run(&tally, (double[]){0});
    assert_close(tally_judge(&tally, (double[]){0.5}).p_value, 2.0 / 1024, 1e-12);
    assert_close(tally_share(&tally, 0).low, 10 / (10 + 3.841459), 1e-6);
    tally_free(&tally);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_right_model_stands_however_the_values_of_a_run_go_together),
        cmocka_unit_test(a_model_that_is_a_little_wrong_is_rejected),
        cmocka_unit_test(ten_heads_in_ten_throws),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
