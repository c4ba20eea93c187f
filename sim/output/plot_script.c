#include "output/plot_script.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

#include "base/words.h"
#include "output/text.h"

/* In pixels. A character of the usual fonts is about this wide at size 12. */
enum {
    PANEL_HEIGHT = 410,
    LEAST_PANEL_HEIGHT = 180,
    MARGIN = 14,
    CHARACTER = 7,
    LONGEST_NAME = 24,
    MOST_BOXES = 150
};

/* Okabe and Ito, "Color universal design", 2008, with grey for the yellow that fades on white.
 * For print without colour, points differ in shape too, lines in their dashes and bars in tint. */
static const struct {
    const char *colour, *dashes;
    int point_type, hollow_type;
    double tint;
} palette[] = {{"#0072b2", "solid", 7, 6, 1},         {"#d55e00", "(14,6)", 5, 4, 0.45},
               {"#009e73", "(2,5)", 9, 8, 0.8},       {"#cc79a7", "(12,5,2,5)", 13, 12, 0.2},
               {"#e69f00", "(24,6)", 11, 10, 0.9},    {"#56b4e9", "(2,5,2,12)", 15, 14, 0.35},
               {"#222222", "(8,5,2,5,2,5)", 6, 1, 1}, {"#8c8c8c", "(2,10)", 4, 2, 0.6}};

/* The scales make a font size, a line width and a point the same in each format. A PNG has two
 * pixels to each of ours, to stay sharp in print and on dense screens. */
void script_set_terminal(const struct script *script, double width, double height)
{
    FILE *out = script->out;
    fputs("set encoding utf8\nset terminal ", out);
    if (script->format == PLOT_TEXT) {
        fprintf(out, "dumb size %.0f,%.0f nofeed noenhanced\n", width, height);
        return;
    }
    if (script->format == PLOT_SVG)
        fprintf(out, "svg size %.0f,%.0f", width, height);
    else if (script->format == PLOT_PNG)
        fprintf(out, "pngcairo size %.0f,%.0f fontscale 1.5 linewidth 2 pointscale 2.6", 2 * width,
                2 * height);
    else
        fprintf(out, "pdfcairo size %.4fin,%.4fin fontscale 0.5625 linewidth 1.5 pointscale 1",
                width / 96, height / 96);
    fputs(" noenhanced rounded background 'white' font 'sans-serif,12'\n", out);
}

/* A string constant that gnuplot reads back byte for byte, and never runs. */
static void put_string(FILE *out, const char *text)
{
    putc('"', out);
    bool is_escaped = false;
    for (const unsigned char *at = (const unsigned char *)text; *at; at++) {
        /* A bare digit would join the escape before it. */
        is_escaped = *at < ' ' || strchr("\"\\`@'", *at) || (is_escaped && isdigit(*at));
        if (*at == '\n')
            fputs("\\n", out);
        else
            fprintf(out, is_escaped ? "\\%03o" : "%c", *at);
    }
    putc('"', out);
}

/* gnuplot passes "&#x" and "]]>" into an SVG as markup, and reads "\U+" as an escape: a space of no
 * width breaks each of them up. It takes a tic's label for a format. */
static void put_label(const struct script *script, const char *text, bool is_tic)
{
    char *label = NEW(char, 4 * strlen(text) + 1), *to = label;
    for (; *text; text++) {
        *to++ = *text;
        if (is_tic && *text == '%')
            *to++ = '%';
        if (script->format != PLOT_TEXT &&
            (!strncmp(text, "&#x", 3) || !strncmp(text, "]]>", 3) || !strncmp(text, "\\U+", 3)))
            to = stpcpy(to, "\u200b");
    }
    put_string(script->out, label);
    free(label);
}

static void set_label(const struct script *script, const char *what, const char *text, int width)
{
    int line_count;
    char *lines = wrap_text(text ? text : "", width, &line_count);
    fprintf(script->out, "set %s ", what);
    put_label(script, lines, false);
    free(lines);
}

struct extent {
    double low, high;
};

static struct extent extent_of(const struct panel *panel, bool of_y)
{
    struct extent extent = {NAN, NAN};
    for (size_t s = 0; s < panel->series_count; s++) {
        for (size_t i = 0; i < panel->series[s].count; i++) {
            double value = of_y ? panel->series[s].points[i].y : panel->series[s].points[i].x;
            extent = (struct extent){fmin(extent.low, value), fmax(extent.high, value)};
        }
    }
    return extent;
}

static size_t count_marked(const struct panel *panel, enum mark mark, size_t before)
{
    size_t count = 0;
    for (size_t i = 0; i < before; i++)
        count += panel->series[i].mark == mark;
    return count;
}

/* A long name keeps its two ends, which tell one host from the next. */
static char *shortened(const char *name)
{
    size_t length = strlen(name), head = LONGEST_NAME / 2;
    if (length <= LONGEST_NAME)
        return text_copy(name);
    const char *tail = name + length - head + 1;
    while ((name[head] & 0xc0) == 0x80)
        head--;
    while ((*tail & 0xc0) == 0x80)
        tail++;
    return text_format("%.*s…%s", (int)head, name, tail);
}

/* Names that would run together are turned upright, and then only every so many is shown. */
static void set_names(const struct script *script, char letter, const struct axis *axis, int width)
{
    size_t longest = 0, count = axis->name_count;
    for (size_t i = 0; i < count; i++)
        longest = (size_t)fmax((double)longest, fmin((double)strlen(axis->names[i]), LONGEST_NAME));
    size_t room = width > 12 ? (size_t)width - 10 : 2, each = letter == 'x' ? longest + 1 : 0;
    bool turns = script->format != PLOT_TEXT && each * count > room;
    size_t stride = 1 + (turns ? count * 3 / 2 : each * count) / (room + 1);
    fprintf(script->out, "set %ctics %s(", letter, turns ? "rotate by 90 right " : "");
    for (size_t i = 0; i < count; i += stride) {
        char *name = shortened(axis->names[i]);
        fputs(i ? ", " : "", script->out);
        put_label(script, name, true);
        fprintf(script->out, " %zu", i);
        free(name);
    }
    fputs(")\n", script->out);
}

/* NAN leaves an end to gnuplot, which then rounds it out to a tic. */
static struct extent range_of(const struct panel *panel, bool of_y, struct extent data)
{
    const struct axis *axis = of_y ? &panel->y : &panel->x;
    bool has_bars = count_marked(panel, MARK_BARS, panel->series_count) > 0;
    if (axis->high - axis->low > 1e-100 && axis->high < 1e100)
        return (struct extent){axis->low, axis->high};
    if (isnan(data.low))
        return (struct extent){axis->logarithmic, 10};
    if (axis->name_count)
        return (struct extent){-0.6, (double)axis->name_count - 0.4};
    if (axis->logarithmic)
        return (struct extent){data.low / (of_y && has_bars ? 3 : 1.2), data.high * 1.2};
    if (isnan(axis->high) || (of_y && has_bars && data.low >= 0))
        return (struct extent){axis->low, data.high > axis->low ? NAN : axis->low + 1};
    if (of_y)
        return (struct extent){NAN, NAN};
    double margin = data.high > data.low ? 0.03 * (data.high - data.low) : fabs(data.low) / 2 + 1;
    return (struct extent){data.low - margin, data.high + margin};
}

static void set_axis(const struct script *script, const struct panel *panel, char letter, int width)
{
    FILE *out = script->out;
    const struct axis *axis = letter == 'y' ? &panel->y : &panel->x;
    struct extent data = extent_of(panel, letter == 'y');
    struct extent range = range_of(panel, letter == 'y', data);
    if (letter == 'x' || script->format != PLOT_TEXT) {
        set_label(script, letter == 'x' ? "xlabel" : "ylabel", axis->label, width);
        fputc('\n', out);
    }
    fprintf(out, "unset logscale %c\nset %crange [", letter, letter);
    fprintf(out, isnan(range.low) ? "*:" : "%.10g:", range.low);
    fprintf(out, isnan(range.high) ? "*]\n" : "%.10g]\n", range.high);
    if (axis->logarithmic)
        fprintf(out, "set logscale %c\n", letter);
    fprintf(out, "set %ctics autofreq%s\n", letter, letter == 'x' ? " norotate center" : "");
    double span = fmax(range.high, data.high) - fmin(range.low, data.low);
    if (axis->name_count) {
        set_names(script, letter, axis, width);
    } else if (axis->logarithmic && letter == 'x' && panel->series_count > 0 &&
               panel->series->count > 0 && panel->series->count <= 8) {
        for (size_t i = 0; i < panel->series->count; i++)
            fprintf(out, "%s%g", i ? ", " : "set xtics (", panel->series->points[i].x);
        fputs(")\n", out);
    } else if (axis->whole && !axis->logarithmic && span <= 6) {
        fprintf(out, "set %ctics 1\n", letter);
    }
}

static bool has_intervals(const struct series *series)
{
    for (size_t i = 0; i < series->count; i++)
        if (series->points[i].low < series->points[i].high)
            return true;
    return false;
}

/* Bars stand at whole numbers. */
static double bar_width(const struct panel *panel)
{
    return 0.8 / (double)count_marked(panel, MARK_BARS, panel->series_count);
}

static double bar_shift(const struct panel *panel, size_t index)
{
    return round(1e3 * ((double)count_marked(panel, MARK_BARS, index) + 0.5) * bar_width(panel) -
                 400) /
           1e3;
}

static void plot_bars(const struct script *script, const struct panel *panel, size_t index,
                      size_t number)
{
    uint32_t style = panel->series[index].colour % COUNT_OF(palette) + 1;
    fprintf(script->out, "(x(%zu) %+g):'y'", number, bar_shift(panel, index));
    if (script->format == PLOT_TEXT)
        fprintf(script->out, " with impulses lt %u", style);
    else if (panel->series[index].count <= MOST_BOXES)
        fprintf(script->out, ":(%g) with boxes ls %u lw 1 dt solid fs solid %g border",
                0.94 * bar_width(panel), style, palette[style - 1].tint);
    else
        fprintf(script->out, " with %s ls %u", bar_width(panel) < 0.5 ? "lines" : "filledcurves x1",
                style);
}

/* Where a series lies in the CSV. */
struct place {
    size_t number, row;
};

/* gnuplot goes through the whole CSV for each series, so in a long one it is told where to look. */
static void put_source(FILE *out, struct place place, size_t rows)
{
    enum { LONG_CSV = 2000 };
    if (place.row < LONG_CSV && rows < LONG_CSV / 20)
        fputs("data using ", out);
    else
        fprintf(out, "data every ::%zu::%zu using ", place.row, place.row + rows);
}

/* gnuplot fits its range to the intervals even of rows that have no x. */
static void put_intervals(FILE *out, size_t number, double shift)
{
    fprintf(out, "(x(%zu) %+g):(of(%zu, 'y')):(of(%zu, 'low')):(of(%zu, 'high')) with yerrorbars",
            number, shift, number, number, number);
}

static void plot_series(const struct script *script, const struct panel *panel, size_t index,
                        struct place place)
{
    static const char *const styles[] = {"lines",       "lines",  "steps",
                                         "linespoints", "points", "points"};
    const struct series *series = &panel->series[index];
    FILE *out = script->out;
    bool is_text = script->format == PLOT_TEXT;
    uint32_t style = series->colour % COUNT_OF(palette) + 1;
    double reach = 0.52 * (series->points->high - series->points->low); /* cells leave no seam */
    size_t number = place.number;
    put_source(out, place, series_row_count(panel, series));
    if (series->mark == MARK_BARS)
        plot_bars(script, panel, index, number);
    else if (series->mark == MARK_CELLS && is_text)
        fprintf(out, "(x(%zu)):'y':(character(column('shade'))) with labels", number);
    else if (series->mark == MARK_CELLS)
        fprintf(out, "(x(%zu)):'y':(%g):(%g):'shade' with boxxyerror fc palette", number, reach,
                reach);
    else if (series->mark == MARK_POINTS && !is_text && has_intervals(series)) {
        put_intervals(out, number, 0);
        fprintf(out, " ls %u lw 1 dt solid", style);
    } else if (series->mark == MARK_STATED && !is_text)
        fprintf(out, "(x(%zu)):'y' with points ls %u pt %d ps 1.5 lw 1.5 dt solid", number, style,
                palette[style - 1].hollow_type);
    else
        fprintf(out, "(x(%zu)):'y' with %s %s %u%s%s", number, styles[series->mark],
                is_text ? "lt" : "ls", style, series->mark == MARK_DASHES ? " dt (6,6)" : "",
                series->mark == MARK_POINTS && series->count > MOST_BOXES ? " ps 0.3" : "");
    fputs(series->label ? " title " : " notitle", out);
    if (series->label)
        put_label(script, series->label, false);
    bool is_curve = series->mark == MARK_CURVE;
    if ((series->mark != MARK_BARS && !is_curve) || is_text || !has_intervals(series))
        return;
    fputs(", \\\n     ", out);
    put_source(out, place, series_row_count(panel, series));
    put_intervals(out, number, is_curve ? 0 : bar_shift(panel, index));
    fprintf(out, " lc rgb '%s' pt -1 notitle", is_curve ? palette[style - 1].colour : "black");
}

static double darkest(const struct chart *chart)
{
    double most = 0;
    for (size_t p = 0; p < chart->panel_count; p++)
        for (size_t s = 0; s < chart->panels[p].series_count; s++)
            for (size_t i = 0; i < chart->panels[p].series[s].count; i++)
                most = fmax(most, chart->panels[p].series[s].points[i].shade);
    return most;
}

/* A terminal cannot turn text, so there the label of the y axis joins the title. */
static void plot_panel(const struct script *script, const struct panel *panel, struct place *place,
                       int width)
{
    FILE *out = script->out;
    char *title = text_copy(panel->title ? panel->title : "");
    if (script->format == PLOT_TEXT && panel->y.label)
        text_extend(&title, "%s%s", *title ? ": " : "", panel->y.label);
    set_label(script, "title", title, script->format == PLOT_TEXT ? width - 8 : width * 3 / 4);
    fputs(" font 'sans-serif Bold,13'\n", out);
    free(title);
    set_axis(script, panel, 'x', width);
    set_axis(script, panel, 'y', width);
    /* For an SVG, gnuplot takes a label to be a quarter wider than it is. */
    size_t longest = 0, drawn = 0;
    for (size_t i = 0; i < panel->series_count && script->format == PLOT_SVG; i++)
        if (panel->series[i].label && strlen(panel->series[i].label) > longest)
            longest = strlen(panel->series[i].label);
    fprintf(out, "set key width %d\n", 1 - (int)longest / 4);
    for (size_t i = 0; i < panel->series_count; i++) {
        place->number++;
        if (panel->series[i].count == 0)
            continue;
        fputs(drawn++ ? ", \\\n     " : "plot ", out);
        plot_series(script, panel, i, *place);
        place->row += series_row_count(panel, &panel->series[i]);
    }
    fputs(drawn ? "\n" : "plot NaN notitle\n", out);
}

static void set_data(const struct script *script)
{
    FILE *out = script->out;
    if (*script->csv != '/')
        fputs("folder(path) = path eq '' ? './' : path[strlen(path):] eq '/' ? path : "
              "folder(path[:strlen(path) - 1])\n",
              out);
    fputs(*script->csv == '/' ? "data = " : "data = folder(ARG0).", out);
    put_string(out, script->csv);
    fputs("\nset datafile separator comma\nset datafile commentschars ''\n"
          "# A column in the rows of one series, and in no others.\n"
          "of(series, name) = column('series_number') == series ? column(name) : NaN\n"
          "x(series) = of(series, 'position')\n\n",
          out);
}

static void set_style(const struct script *script, double most_shade)
{
    FILE *out = script->out;
    fputs("set border 3\nset tics nomirror out scale 0.5\nset key below horizontal Left reverse "
          "samplen 3\n",
          out);
    if (script->format == PLOT_TEXT) {
        fprintf(out,
                "set tics scale 0\ncharacter(shade) = (n = ceil(5 * shade / %g), "
                "'.:+*#'[n:n])\n",
                most_shade);
        return;
    }
    /* An error bar blanks a box round its point. 0 is not taken, and less than this gives an SVG a
     * scale of 0.00, which some viewers refuse. */
    fputs("set grid ytics lt 1 lc rgb '#e4e4e4'\nset style fill solid noborder\n"
          "set pointintervalbox 0.02\nset key height 1\n",
          out);
    for (size_t i = 0; i < COUNT_OF(palette); i++)
        fprintf(out, "set style line %zu lc rgb '%s' lw 2 dt %s pt %d ps 0.7\n", i + 1,
                palette[i].colour, palette[i].dashes, palette[i].point_type);
    if (most_shade > 0)
        fprintf(
            out,
            "set palette defined (0 'white', 0.01 '#d6e8f5', 1 '#08306b')\nset cbrange [0:%g]\n",
            most_shade);
}

/* Each panel is a plot of its own, after the last. */
static void write_for_terminal(const struct script *script, const struct chart *chart)
{
    enum { ROWS = 22 };
    struct place place = {0};
    script_set_terminal(script, script->cells, ROWS);
    set_data(script);
    set_style(script, darkest(chart));
    for (size_t i = 0; i < chart->panel_count; i++)
        plot_panel(script, &chart->panels[i], &place, (int)script->cells);
}

static void write_picture(const struct script *script, const struct chart *chart, const char *foot)
{
    FILE *out = script->out;
    size_t count = chart->panel_count, columns = count == 4 ? 2 : count > 3 ? 3 : count;
    size_t rows = (count + columns - 1) / columns;
    struct place place = {0};
    double width = chart->width > 0 ? chart->width
                   : columns == 1   ? 720
                   : columns == 2   ? 1020
                                    : 1260;
    int characters = (int)(width - 2 * MARGIN) / CHARACTER, title_lines, foot_lines;
    free(wrap_text(chart->title ? chart->title : "", characters * 2 / 3, &title_lines));
    free(wrap_text(foot, characters, &foot_lines));
    double top = MARGIN + 24.0 * title_lines, bottom = MARGIN + 16.5 * foot_lines;
    double panel_height =
        chart->height > 0 ? fmax(LEAST_PANEL_HEIGHT, (chart->height - top - bottom) / (double)rows)
                          : PANEL_HEIGHT;
    double height = top + (double)rows * panel_height + bottom;
    script_set_terminal(script, width, height);
    set_data(script);
    set_style(script, darkest(chart));

    fputs("\nset multiplot\n", out);
    set_label(script, "label", chart->title, characters * 2 / 3);
    fprintf(out, " at screen %.3f,%.3f font 'sans-serif Bold,16'\n", MARGIN / width,
            1 - (MARGIN + 10) / height);
    set_label(script, "label", foot, characters);
    fprintf(out, " at screen %.3f,%.3f font ',11' tc rgb '#5f5f5f'\nset size %.3f,%.3f\n",
            MARGIN / width, (bottom - 8) / height, (width / (double)columns - MARGIN) / width,
            (panel_height - MARGIN) / height);
    for (size_t i = 0; i < count; i++) {
        size_t rows_below = rows - 1 - i / columns;
        fprintf(out, "\nset origin %.3f,%.3f\n",
                (double)(i % columns) / (double)columns + MARGIN / width / 2,
                (bottom + MARGIN + (double)rows_below * panel_height) / height);
        plot_panel(script, &chart->panels[i], &place, characters / (int)columns);
        fputs(i == 0 ? "unset label\n" : "", out);
    }
    fputs("unset multiplot\n", out);
}

/* Labels stand above their bars, so that the picture is narrow enough for a phone. */
static void write_rows(const struct script *script, const struct chart *chart, const char *foot)
{
    enum { WIDTH = 400, ROW = 46, AXIS = 56, CHARACTERS = 59 };
    FILE *out = script->out;
    const struct panel *panel = chart->panels;
    bool is_text = script->format == PLOT_TEXT;
    int foot_lines, lines, most_lines = 1,
                           width = is_text ? (int)script->cells - 4 : CHARACTERS - 4;
    free(wrap_text(foot, CHARACTERS, &foot_lines));
    for (size_t row = 0; row < panel->series_count; row++) {
        free(wrap_text(panel->series[row].label, width, &lines));
        most_lines = lines > most_lines ? lines : most_lines;
    }
    double rows = (double)panel->series_count, bottom = AXIS + 16.5 * foot_lines;
    double row_height = is_text ? 2 + most_lines : ROW + 18 * (most_lines - 1);
    double height = rows * row_height + (is_text ? 4 : bottom),
           thick = is_text ? 0 : 8 / row_height;
    script_set_terminal(script, is_text ? script->cells : WIDTH, height);
    set_data(script);
    set_style(script, 0);
    fprintf(out,
            "unset key\nunset ytics\nunset grid\nset border 1\nset xrange [0:*]\n"
            "set yrange [%g:0]\nset lmargin 1.5\nset tmargin 0\n",
            rows);
    set_label(script, "xlabel", panel->x.label, width);
    if (!is_text) {
        fprintf(out, "\nset bmargin at screen %.3f\n", bottom / height);
        set_label(script, "label", foot, CHARACTERS);
        fprintf(out, " at graph 0, screen %.3f font ',11' tc rgb '#5f5f5f'",
                (bottom - AXIS - 8) / height);
    }
    for (size_t row = 0; row < panel->series_count; row++) {
        fputc('\n', out);
        set_label(script, "label", panel->series[row].label, width);
        free(wrap_text(panel->series[row].label, width, &lines));
        double drop = is_text ? 1 + most_lines - lines : 12 + 18 * (most_lines - lines);
        fprintf(out, " at 0,%.3f front", (double)row + drop / row_height);
    }
    double middle = 1 - (is_text ? 1 : 15) / row_height;
    for (size_t row = 0; row < panel->series_count; row++) {
        fputs(row ? ", \\\n     " : "\nplot ", out);
        if (is_text)
            fprintf(out, "data using (0):(x(%zu) + %.3f):'y':(0) with vectors nohead lt 2", row + 1,
                    middle);
        else
            fprintf(out,
                    "data using 'y':(x(%zu) + %.3f):(0):'y':(%.3f):(%.3f) with boxxyerror ls %u",
                    row + 1, middle, (double)row + middle - thick, (double)row + middle + thick,
                    panel->series[row].colour % (uint32_t)COUNT_OF(palette) + 1);
    }
    if (!is_text)
        fprintf(out,
                ", \\\n     data using 'y':(column('position') + %.3f):'low':'high' with "
                "xerrorbars lc 'black' pt -1",
                middle);
    fputc('\n', out);
}

void script_write(const struct script *script, const struct chart *chart)
{
    char *foot = text_copy(chart->caption ? chart->caption : "");
    if (script->stands_alone && chart->assumptions)
        text_extend(&foot, "%s%s", *foot ? " " : "", chart->assumptions);
    if (chart->panels->series_count > 0 && chart->panels->series->mark == MARK_ROW)
        write_rows(script, chart, foot);
    else if (script->format == PLOT_TEXT)
        write_for_terminal(script, chart);
    else
        write_picture(script, chart, foot);
    free(foot);
}
