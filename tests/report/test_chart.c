/* Charts drawn by the real gnuplot, and read back by a real XML parser. */
#include <expat.h>
#include <float.h>
#include <math.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include <berth/rng.h>

#include "base/memory.h"
#include "output/plot.h"
#include "report/child.h"
#include "support/test.h"

static void draw_with_text(const char *path, const char *text)
{
    const char *names[] = {text, "b", "c"};
    struct chart chart = {0};
    chart.title = chart.caption = chart_text(&chart, "%s", text);
    chart_panel(&chart, text, (struct axis){.label = text, .names = names, .name_count = 3},
                (struct axis){.label = text});
    chart_series(&chart, text, MARK_BARS, 0);
    for (int i = 0; i < 3; i++)
        chart_point(&chart, i, 700 + 100 * i);
    plot_to_path(&chart, path);
    chart_free(&chart);
}

static void draw(const char *path)
{
    draw_with_text(path, "plain");
}

static void XMLCALL keep_text(void *kept, const char *text, int length)
{
    fwrite(text, 1, (size_t)length, kept);
}

/* The text of a well-formed SVG, without spaces of no width. The caller frees it. */
static char *text_of_svg(const char *path)
{
    char *text;
    size_t size;
    FILE *kept = open_memstream(&text, &size);
    XML_Parser parser = XML_ParserCreate(NULL);
    XML_SetUserData(parser, kept);
    XML_SetCharacterDataHandler(parser, keep_text);
    const char *svg = read_file(path);
    assert_int_equal(XML_Parse(parser, svg, (int)strlen(svg), 1), XML_STATUS_OK);
    XML_ParserFree(parser);
    fclose(kept);
    for (char *at; (at = strstr(text, "\u200b"));)
        memmove(at, at + 3, strlen(at + 3) + 1);
    return text;
}

static size_t occurrences(const char *text, const char *part)
{
    size_t count = 0;
    for (; (text = strstr(text, part)); text++)
        count++;
    return count;
}

TEST(awkward_text_stays_text_in_all_seven_places)
{
    static const char *const cases[][2] = {
        {"`echo hi` @a $b", NULL},
        {"\"it's\" \\n \\101 \\", NULL},
        {"#1 100% %s %n", NULL},
        {"a_b^c {/x} ~d", NULL},
        {"<b>&amp; &#x1;", NULL},
        {"]]> <!-- \\U+0041", NULL},
        {"né 数据 Ω", NULL},
        {"#a, \"b\",\"1", NULL},
        {"=a;'@b", NULL},
        {"a\nEND\r\tb", "a?END??b"},
        {"a\001\033[0m\177\xc2\x9bz", "a??[0m???z"},
        {"a\xffz\xef\xbf\xbf", "aÿz\ufffd"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        draw_with_text("a.svg", cases[i][0]);
        char *text = text_of_svg("a.svg");
        if (occurrences(text, cases[i][cases[i][1] != NULL]) != 7)
            fail_msg("case %zu was changed", i);
        assert_holds(text, "900"); /* the numbers that follow the text in the CSV were read */
        free(text);
    }
}

TEST(random_bytes_give_a_well_formed_svg)
{
    berth_rng rng = berth_rng_seed(1);
    for (int round = 0; round < 5; round++) {
        char text[600] = "";
        for (size_t i = 0; i + 1 < sizeof text; i++)
            text[i] = (char)(1 + berth_rng_below(&rng, 255));
        draw_with_text("a.svg", text);
        free(text_of_svg("a.svg"));
    }
}

TEST(any_file_name_is_only_a_name)
{
    static const char *const cases[][2] = {{"|cat.svg", "<?xml"},
                                           {"<a `b` $c.SVG", "<?xml"},
                                           {"-it's \"a\"\n\xff.png", "\x89PNG"},
                                           {"100%d.pdf", "%PDF"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        plot_check(cases[i][0]);
        draw(cases[i][0]);
        assert_memory_equal(read_file(cases[i][0]), cases[i][1], 4);
        assert_int_equal(count_files(), i + 1);
    }
}

TEST(an_unknown_format_is_refused)
{
    const struct ending *ending = in_child(plot_check, "a.svg/plot");
    assert_int_equal(ending->status, 2);
    assert_holds(ending->err, ".svg, .png or .pdf");
    assert_holds(in_child(plot_check, "none/a.svg")->err, "directory does not exist");
}

static void draw_with_local_gnuplot(const char *path)
{
    setenv("PATH", ".", 1);
    draw(path);
}

static void check_with_local_gnuplot(const char *path)
{
    setenv("PATH", ".", 1);
    plot_check(path);
}

TEST(a_missing_or_failing_gnuplot_is_explained_and_spares_the_old_file)
{
    static const char *const cases[][2] = {
        {"#!/bin/sh\necho half; echo ' line 0: unknown terminal' >&2; exit 1", "unknown terminal"},
        {"#!/bin/sh\necho half; kill $$", "was stopped"},
        {"#!/bin/sh\nexit 0", "gave no reason"}};
    write_file("a.svg", "old");
    assert_holds(in_child(check_with_local_gnuplot, "a.svg")->err, "not on the PATH; install");
    assert_holds(in_child(draw_with_local_gnuplot, "a.svg")->err, "not on the PATH; install");
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        write_file("gnuplot", cases[i][0]);
        chmod("gnuplot", 0700);
        const struct ending *ending = in_child(draw_with_local_gnuplot, "a.svg");
        assert_int_equal(ending->status, 1);
        assert_holds(ending->err, cases[i][1]);
        assert_holds(ending->err, "gnuplot-nox");
        assert_string_equal(read_file("a.svg"), "old");
        assert_int_equal(count_files(), 2);
    }
}

static void draw_in_a_narrow_terminal(const char *path)
{
    struct chart chart = {0};
    for (int panel = 0; panel < 3; panel++) {
        chart_panel(&chart, NULL, (struct axis){.high = 10},
                    (struct axis){.high = 4, .whole = true});
        for (uint32_t line = 0; line < 2; line++) {
            chart_series(&chart, line ? "low" : "high", MARK_LINE, line);
            chart_point(&chart, 0, line ? 1 : 3);
            chart_point(&chart, 10, line ? 1 : 3);
        }
    }
    setenv("COLUMNS", "40", 1);
    plot_to_path(&chart, path);
    chart_free(&chart);
}

TEST(in_a_terminal_each_series_lies_on_the_row_of_its_value)
{
    const char *out = in_child(draw_in_a_narrow_terminal, "-")->out;
    assert_int_equal(occurrences(out, " 3 |*********"), 3);
    assert_int_equal(occurrences(out, " 1 |#########"), 3);
    for (const char *end; *out; out = end + 1) {
        end = strchr(out, '\n');
        REQUIRE(end && end - out < 40);
    }
}

static void run_gnuplot(const char *script)
{
    execlp("gnuplot", "gnuplot", "-d", script, (char *)NULL);
    exit(1);
}

TEST(a_script_reads_the_csv_beside_it_from_anywhere)
{
    REQUIRE(mkdir("d", 0700) == 0);
    draw("d/<it's `a`.gp");
    draw("a.svg");
    const struct ending *ending = in_child(run_gnuplot, "d/<it's `a`.gp");
    assert_string_equal(ending->err, "");
    assert_string_equal(ending->out, read_file("a.svg"));

    char *csv = text_copy(read_file("d/<it's `a`.gp.csv"));
    char *height = strstr(csv, ",900,");
    REQUIRE(height);
    height[2] = 'e';
    height[3] = '4';
    write_file("d/<it's `a`.gp.csv", csv);
    free(csv);
    assert_holds(in_child(run_gnuplot, "d/<it's `a`.gp")->out, "90000");
}

TEST(a_panel_is_fitted_to_its_own_data)
{
    struct chart chart = {0};
    for (int panel = 0; panel < 2; panel++) {
        double height = panel ? 9000 : 1;
        chart_panel(&chart, NULL, (struct axis){0}, (struct axis){.high = NAN});
        chart_series(&chart, NULL, MARK_POINTS, 0);
        chart_estimate(&chart, 1, (struct estimate){height / 2, height / 3, height});
    }
    plot_to_path(&chart, "a.svg");
    chart_free(&chart);
    char *text = text_of_svg("a.svg");
    assert_int_equal(occurrences(text, "8000"), 1);
    free(text);
}

TEST(a_thinned_line_keeps_the_extremes_of_every_stretch)
{
    enum { MANY = 200000, STRETCHES = 100, SPIKE = 777 };
    berth_rng rng = berth_rng_seed(3);
    struct chart chart = {0};
    chart_panel(&chart, NULL, (struct axis){0}, (struct axis){0});
    chart_series(&chart, NULL, MARK_LINE, 0);
    for (int i = 0; i < MANY; i++) {
        int at = i % (MANY / STRETCHES);
        chart_point(&chart, i,
                    at == SPIKE ? 5000
                    : at == 0   ? -5000
                                : (double)berth_rng_below(&rng, 99));
    }
    plot_to_path(&chart, "a.gp");
    chart_free(&chart);
    const char *csv = read_file("a.gp.csv");
    assert_in_range(occurrences(csv, "\n"), 500, 2005);
    assert_int_equal(occurrences(csv, ",5000,5000,5000,"), STRETCHES);
    assert_int_equal(occurrences(csv, ",-5000,-5000,-5000,"), STRETCHES);
}

static double odd_value(berth_rng *rng)
{
    static const double values[] = {0,     0,      1,       1,   -1,       1 + 1e-15, 1e-320,
                                    1e300, -1e300, DBL_MAX, NAN, INFINITY, 1e-300,    7e12};
    return values[berth_rng_below(rng, COUNT_OF(values))];
}

static struct axis odd_axis(berth_rng *rng)
{
    static const char *const names[] = {"one", "two", ""};
    struct axis axis = {.names = names};
    axis.logarithmic = berth_rng_below(rng, 3) == 0;
    axis.whole = berth_rng_below(rng, 3) == 0;
    axis.name_count = berth_rng_below(rng, 6) == 0 ? 3 : 0;
    if (!axis.logarithmic && berth_rng_below(rng, 3) == 0)
        axis.high = fabs(odd_value(rng));
    return axis;
}

static void draw_odd_charts(const char *path)
{
    berth_rng rng = berth_rng_seed(2);
    for (int round = 0; round < 25; round++) {
        struct chart chart = {0};
        for (int panel = 0; panel < 6; panel++) {
            struct axis x = odd_axis(&rng), y = odd_axis(&rng);
            chart_panel(&chart, NULL, x, y);
            for (int series = 0; series < 2 && panel > 0; series++) {
                chart_series(&chart, "s", (enum mark)berth_rng_below(&rng, MARK_BARS + 1), 9);
                for (uint32_t left = berth_rng_below(&rng, 4); left > 0; left--) {
                    double at = odd_value(&rng), mean = odd_value(&rng), margin = odd_value(&rng);
                    chart_estimate(&chart, at,
                                   (struct estimate){mean, mean - margin, mean + margin});
                }
            }
        }
        plot_to_path(&chart, path);
        chart_free(&chart);
    }
}

TEST(empty_equal_and_extreme_data_can_be_drawn)
{
    assert_string_equal(in_child(draw_odd_charts, "a.svg")->err, "");
    free(text_of_svg("a.svg"));
    assert_string_equal(in_child(draw_odd_charts, "-")->err, "");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        SCRATCH_TEST(awkward_text_stays_text_in_all_seven_places),
        SCRATCH_TEST(random_bytes_give_a_well_formed_svg),
        SCRATCH_TEST(any_file_name_is_only_a_name),
        SCRATCH_TEST(an_unknown_format_is_refused),
        SCRATCH_TEST(a_missing_or_failing_gnuplot_is_explained_and_spares_the_old_file),
        SCRATCH_TEST(in_a_terminal_each_series_lies_on_the_row_of_its_value),
        SCRATCH_TEST(a_script_reads_the_csv_beside_it_from_anywhere),
        SCRATCH_TEST(a_panel_is_fitted_to_its_own_data),
        SCRATCH_TEST(a_thinned_line_keeps_the_extremes_of_every_stretch),
        SCRATCH_TEST(empty_equal_and_extreme_data_can_be_drawn),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
