#include "base/distribution.h"
#include "base/memory.h"
#include "base/units.h"
#include "support/frequencies.h"

static struct distribution parsed(const char *text)
{
    struct distribution distribution;
    assert_null(parse_distribution(text, parse_time, &distribution));
    return distribution;
}

/* Draws put through their own distribution function are uniform. */
static void assert_follows(const char *text, double (*share_below)(double))
{
    struct distribution distribution = parsed(text);
    berth_rng rng = berth_rng_seed(1);
    uint32_t seen[40] = {0};
    for (int draw = 0; draw < 100000; draw++) {
        double share = share_below(distribution_draw(&distribution, &rng));
        REQUIRE(share >= 0 && share < 1);
        seen[(int)(share * 40)]++;
    }
    if (!frequencies_fit(seen, NULL, 40))
        fail_msg("%s has the wrong shape", text);
}

static double standard_normal(double z)
{
    return erfc(-z / sqrt(2)) / 2;
}

static double uniform_half_to_two(double x)
{
    return (x - 0.5) / 1.5;
}

static double exponential_of_mean_three(double x)
{
    return 1 - exp(-x / 3);
}

static double positive_normal_one_two(double x)
{
    return (standard_normal((x - 1) / 2) - standard_normal(-0.5)) / standard_normal(0.5);
}

/* A mean of 4 and a deviation of 3 give a median of 16/5 and a log variance of ln(25/16). */
static double lognormal_four_three(double x)
{
    return standard_normal(log(x / 3.2) / sqrt(log(25.0 / 16)));
}

/* A mean of 12 and a deviation of 6 are the sum of four exponentials of mean 3. */
static double gamma_twelve_six(double x)
{
    double y = x / 3;
    return 1 - exp(-y) * (1 + y + y * y / 2 + y * y * y / 6);
}

TEST(draws_follow_their_distribution)
{
    assert_follows("uniform:500ms:2s", uniform_half_to_two);
    assert_follows("exponential:3s", exponential_of_mean_three);
    assert_follows("exp:3", exponential_of_mean_three);
    assert_follows("normal:1:2", positive_normal_one_two);
    assert_follows("lognormal:4:3", lognormal_four_three);
    assert_follows("gamma:12:6", gamma_twelve_six);
}

TEST(without_spread_a_value_is_fixed)
{
    const char *const texts[] = {"2s", "uniform:2:2", "normal:2:0", "lognormal:2:0", "gamma:2:0"};
    berth_rng rng = berth_rng_seed(1);
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        struct distribution distribution = parsed(texts[i]);
        assert_close(distribution_draw(&distribution, &rng), 2, 1e-15);
    }
    assert_true(distribution_draw(&(struct distribution){0}, &rng) == 0);
}

TEST(extreme_spreads_give_usable_draws)
{
    const char *const texts[] = {"normal:1:1000", "lognormal:1:1000", "gamma:1:1000",
                                 "gamma:1:2e-9",  "normal:1e12:1e4",  "exp:1e-300"};
    berth_rng rng = berth_rng_seed(1);
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        struct distribution distribution = parsed(texts[i]);
        for (int draw = 0; draw < 5000; draw++) {
            double value = distribution_draw(&distribution, &rng);
            assert_true(isfinite(value) && value >= 0);
        }
    }
}

TEST(malformed_text_gets_advice)
{
    const char *const texts[] = {"",          ":",           "uniform",
                                 "uniform:1", "uniform:2:1", "uniform:1:2:3",
                                 "exp:",      "exp:0",       "exp:1:2",
                                 "normal:1:", "normal:1:-1", "gamma:1:1001",
                                 "zipf:1:2",  "exp:1MB"};
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        if (!parse_distribution(texts[i], parse_time, &(struct distribution){0}))
            fail_msg("'%s' is accepted", texts[i]);
}

TEST(the_mean_is_that_of_the_draws)
{
    const char *texts[] = {"3s",           "uniform:1s:5s",   "exponential:3s",
                           "normal:1s:2s", "lognormal:3s:1s", "gamma:3s:2s"};
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        struct distribution drawn = parsed(texts[i]), fixed = distribution_fixed_at_mean(&drawn);
        berth_rng rng = berth_rng_seed(1);
        double sum = 0;
        for (int draw = 0; draw < 200000; draw++)
            sum += distribution_draw(&drawn, &rng);
        REQUIRE(fabs(sum / 200000 / distribution_draw(&fixed, &rng) - 1) < 0.01);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(draws_follow_their_distribution),
        cmocka_unit_test(the_mean_is_that_of_the_draws),
        cmocka_unit_test(without_spread_a_value_is_fixed),
        cmocka_unit_test(extreme_spreads_give_usable_draws),
        cmocka_unit_test(malformed_text_gets_advice),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
