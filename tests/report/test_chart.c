/* Charts drawn by the real gnuplot, and read back by a real XML parser. */
#include <expat.h>
#include <float.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include <berth/rng.h>

#include "base/memory.h"
#include "output/chart.h"
#include "output/chart_layout.h"
#include "report/child.h"
#include "support/test.h"

static const double counting[] = {0, 1, 2}, heights[] = {1, 4, 2};

static void draw_with_text(const char *path, const char *text)
{
    const char *names[] = {text, "b", "c"};
    struct series series = {text, MARK_BARS, 0, 3, counting, heights, NULL, NULL};
    struct panel panel = {text,
                          {.label = text, .names = names, .name_count = 3},
                          {.label = text},
                          &series,
                          .series_count = 1};
    chart_draw(&(struct chart){text, text, &panel, 1, 0}, path);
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
        {"--a\u00a0b", "--a b"},
        {"a\nEND\r\tb", "a END  b"},
        {"a\001\033[0m\177\xc2\x9bz", "a\ufffd\ufffd[0m\ufffd\ufffdz"},
        {"a\xff\xc0\x80z\xe2\x82", "a\ufffd\ufffdz\ufffd\ufffd"},
        {"a\xed\xa0\x80\xef\xbf\xbf\xf4\x90\x80\x80z", "a\ufffd\ufffd\ufffdz"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        draw_with_text("a.svg", cases[i][0]);
        char *text = text_of_svg("a.svg");
        if (occurrences(text, cases[i][cases[i][1] != NULL]) != 7)
            fail_msg("case %zu was changed", i);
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
        chart_check(cases[i][0]);
        draw(cases[i][0]);
        assert_memory_equal(read_file(cases[i][0]), cases[i][1], 4);
        assert_int_equal(count_files(), i + 1);
    }
}

TEST(an_unknown_format_is_refused)
{
    const struct ending *ending = in_child(chart_check, "a.svg/plot");
    assert_int_equal(ending->status, 2);
    assert_holds(ending->err, ".svg, .png or .pdf");
    assert_holds(in_child(chart_check, "none/a.svg")->err, "directory does not exist");
}

static void draw_with_local_gnuplot(const char *path)
{
    setenv("PATH", ".", 1);
    draw(path);
}

static void check_with_local_gnuplot(const char *path)
{
    setenv("PATH", ".", 1);
    chart_check(path);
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
    struct series series[] = {
        {"high", MARK_LINE, 0, 2, (double[]){0, 10}, (double[]){4, 4}, NULL, NULL},
        {"low", MARK_LINE, 1, 2, (double[]){0, 10}, (double[]){1, 1}, NULL, NULL}};
    struct panel panel = {
        .x.high = 10, .y = {.high = 4, .whole = true}, .series = series, .series_count = 2};
    struct panel panels[] = {panel, panel, panel};
    setenv("COLUMNS", "40", 1);
    chart_draw(&(struct chart){.panels = panels, .panel_count = 3}, path);
}

TEST(in_a_terminal_each_series_lies_on_the_row_of_its_value)
{
    const char *out = in_child(draw_in_a_narrow_terminal, "-")->out;
    assert_int_equal(occurrences(out, "### high   *** low\n4 ##########"), 3);
    assert_int_equal(occurrences(out, "\n1 **********"), 3);
    assert_int_equal(occurrences(out, "\n0 +---------"), 3);
    for (const char *end; *out; out = end + 1) {
        end = strchr(out, '\n');
        REQUIRE(end && end - out < 40);
    }
}

static double odd_value(berth_rng *rng)
{
    static const double values[] = {0,     0,      1,       1,   -1,       1 + 1e-15, 1e-320,
                                    1e300, -1e300, DBL_MAX, NAN, INFINITY, 1e-300,    7e12};
    return values[berth_rng_below(rng, COUNT_OF(values))];
}

static struct axis odd_axis(berth_rng *rng)
{
    static const char *const names[] = {"one", NULL, ""};
    struct axis axis = {.names = names};
    axis.logarithmic = berth_rng_below(rng, 3) == 0;
    axis.whole = berth_rng_below(rng, 3) == 0;
    axis.name_count = berth_rng_below(rng, 6) == 0 ? 3 : 0;
    if (berth_rng_below(rng, 3) == 0) {
        axis.low = odd_value(rng);
        axis.high = odd_value(rng);
    }
    return axis;
}

static void write_odd_chart(FILE *script, berth_rng *rng, enum format format)
{
    struct panel panels[6];
    struct series series[6][2];
    double values[6][2][4][3];
    for (size_t p = 0; p < 6; p++) {
        for (size_t s = 0; s < 2; s++) {
            double(*own)[3] = values[p][s];
            for (size_t i = 0; i < 12; i++)
                own[i / 3][i % 3] = odd_value(rng);
            series[p][s] = (struct series){"s", MARK_LINE, 9, 0, own[0], own[1], own[2], own[3]};
            series[p][s].mark = (enum mark)berth_rng_below(rng, MARK_BARS + 1);
            series[p][s].count = berth_rng_below(rng, 4);
        }
        panels[p] = (struct panel){.series = series[p], .series_count = p ? 2 : 0};
        panels[p].x = odd_axis(rng);
        panels[p].y = odd_axis(rng);
    }
    chart_write_script(script, &(struct chart){.panels = panels, .panel_count = 6, .columns = 4},
                       format, 79);
}

static void run_gnuplot(const char *script)
{
    execlp("gnuplot", "gnuplot", "-d", "-e", "set output '/dev/null'", script, (char *)NULL);
    exit(1);
}

TEST(empty_equal_and_extreme_data_draw_without_even_a_warning)
{
    berth_rng rng = berth_rng_seed(2);
    FILE *script = fopen("script", "w");
    REQUIRE(script);
    for (int i = 0; i < 100; i++)
        write_odd_chart(script, &rng, i % 2 ? FORMAT_SVG : FORMAT_TEXT);
    fclose(script);
    const struct ending *ending = in_child(run_gnuplot, "script");
    assert_string_equal(ending->err, "");
    assert_int_equal(ending->status, 0);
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
        SCRATCH_TEST(empty_equal_and_extreme_data_draw_without_even_a_warning),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
