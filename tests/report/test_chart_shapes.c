/* Thinning against the whole series, and tics against the values that they stand at. */
#include <string.h>

#include <berth/rng.h>

#include "output/chart_thin.h"
#include "support/test.h"

enum { MANY = 1000000, SIDE = 200 };

static double xs[MANY], ys[MANY];
static const struct font font = {.size = 12, .line = 15};
static const struct room room = {SIDE, 36, 150, &font};

/* On the unit square, where a value is its own place. */
static struct shape thin(enum mark mark, size_t count)
{
    struct series series = {.mark = mark, .count = count, .x = xs, .y = ys};
    struct panel panel = {.x.high = 1, .y.high = 1, .series = &series, .series_count = 1};
    struct scale x = scale_across(&panel, &room), y = scale_up(&panel, &room);
    struct shape shape = thin_series(&panel, 0, &x, &y, false);
    scale_free(&x);
    scale_free(&y);
    return shape;
}

static void make_noise(void)
{
    berth_rng rng = berth_rng_seed(3);
    for (size_t i = 0; i < MANY; i++) {
        xs[i] = ((double)i + 0.5) / MANY;
        ys[i] = pow(berth_rng_below(&rng, 1U << 30) * 0x1p-30, 4) * xs[i];
    }
}

TEST(a_line_and_bars_keep_the_extremes_of_every_column)
{
    make_noise();
    for (int bars = 0; bars < 2; bars++) {
        struct shape shape = thin(bars ? MARK_BARS : MARK_LINE, MANY);
        assert_in_range(shape.count, SIDE, 8 * SIDE + 1);
        for (size_t column = 0; column < SIDE; column++) {
            double low = 1, high = 0, kept_low = 1, kept_high = 0;
            for (size_t i = column * (MANY / SIDE); i < (column + 1) * (MANY / SIDE); i++) {
                low = fmin(low, ys[i]);
                high = fmax(high, ys[i]);
            }
            for (size_t i = 0; i < shape.count; i++) {
                if (floor(shape.spots[i].x * SIDE) == (double)column) {
                    kept_low = fmin(kept_low, shape.spots[i].y);
                    kept_high = fmax(kept_high, shape.spots[i].y);
                }
            }
            assert_true(fabs(kept_high - high) < 1e-6 && (bars || fabs(kept_low - low) < 1e-6));
        }
        free(shape.spots);
    }
}

TEST(every_point_has_a_kept_one_within_a_few_pixels)
{
    make_noise();
    struct shape shape = thin(MARK_POINTS, MANY);
    assert_in_range(shape.count, 1, SIDE * SIDE / 6);
    for (size_t i = 0; i < MANY; i += 997) {
        double nearest = 1;
        for (size_t k = 0; k < shape.count; k++)
            nearest = fmin(nearest, hypot(shape.spots[k].x - xs[i], shape.spots[k].y - ys[i]));
        assert_true(nearest * SIDE < 3.6);
    }
    free(shape.spots);
}

TEST(a_step_holds_until_the_next_x_even_before_a_gap)
{
    memcpy(xs, (double[]){0, 0.25, 0.5, 0.75, 1}, sizeof(double[5]));
    memcpy(ys, (double[]){0.5, 1, NAN, 0.25, 0.25}, sizeof(double[5]));
    static const double corners[][2] = {{0, 0.5}, {0.25, 0.5},  {0.25, 1}, {0.5, 1},
                                        {NAN, 0}, {0.75, 0.25}, {1, 0.25}, {NAN, 0}};
    struct shape shape = thin(MARK_STEPS, 5);
    REQUIRE(shape.count == 8);
    for (size_t i = 0; i < 8; i++) {
        struct spot spot = shape.spots[i];
        assert_true(isnan(corners[i][0]) ? isnan(spot.x)
                                         : spot.x == corners[i][0] && spot.y == corners[i][1]);
    }
    free(shape.spots);
}

static double value_of(const char *label)
{
    char plain[64], *to = plain;
    for (; *label; label++)
        if (*label != ',')
            *to++ = *label;
    *to = '\0';
    return strtod(plain, NULL);
}

static void check_scale(struct scale scale, const double *data)
{
    for (size_t i = 0; i < 2; i++)
        assert_true(scale_place(&scale, data[i]) >= 0 && scale_place(&scale, data[i]) <= 1);
    size_t labels = 0;
    for (size_t i = 0; i < scale.tic_count; i++) {
        const struct tic *tic = &scale.tics[i];
        if (tic->label.count) {
            assert_true(fabs(scale_place(&scale, value_of(tic->label.text)) - tic->at) < 1e-5);
            labels++;
        }
    }
    assert_in_range(labels, 2, 12);
    scale_free(&scale);
}

TEST(an_axis_holds_its_data_and_each_label_is_the_value_at_its_tic)
{
    const struct room usual = {280, 40, 150, &font};
    berth_rng rng = berth_rng_seed(4);
    for (int round = 0; round < 4000; round++) {
        bool logarithmic = round % 2;
        double unit = pow(10, logarithmic ? -2 : berth_rng_below(&rng, 24) - 12.0), data[2];
        for (size_t i = 0; i < 2; i++)
            data[i] = unit * (berth_rng_below(&rng, 2000) + (logarithmic ? 1 : -500.0));
        struct series series = {.count = 2, .x = data, .y = data};
        struct panel panel = {.series = &series, .series_count = 1};
        panel.x.logarithmic = panel.y.logarithmic = logarithmic;
        check_scale(scale_across(&panel, &usual), data);
        check_scale(scale_up(&panel, &usual), data);
    }
}

TEST(text_is_wrapped_whole_or_shortened_in_the_middle)
{
    const struct font cells = {.line = 1};
    struct lines lines = lines_wrap(&cells, "one two /a/long/path unbreakable", 8);
    static const char expected[] = "one two\0/a/long/\0path\0unbreaka\0ble";
    assert_int_equal(lines.count, 5);
    assert_memory_equal(lines.text, expected, sizeof expected);
    free(lines.text);
    lines = lines_shorten(&cells, "datanode-0042", 9);
    assert_string_equal(lines.text, "data…0042");
    free(lines.text);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_line_and_bars_keep_the_extremes_of_every_column),
        cmocka_unit_test(every_point_has_a_kept_one_within_a_few_pixels),
        cmocka_unit_test(a_step_holds_until_the_next_x_even_before_a_gap),
        cmocka_unit_test(an_axis_holds_its_data_and_each_label_is_the_value_at_its_tic),
        cmocka_unit_test(text_is_wrapped_whole_or_shortened_in_the_middle),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
