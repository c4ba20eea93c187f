#include "output/chart_canvas.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "output/chart_marks.h"
#include "output/gnuplot.h"

#define FONT "sans-serif"

/* The scales make a font size, a line width and a point the same in each format. A PNG has two
 * pixels to each of ours, to stay sharp in print and on dense screens. */
void canvas_choose_terminal(const struct canvas *canvas)
{
    FILE *script = canvas->script;
    switch (canvas->format) {
    case FORMAT_SVG:
        fprintf(script, "set terminal svg size %.0f,%.0f", canvas->width, canvas->height);
        break;
    case FORMAT_PNG:
        fprintf(script, "set terminal pngcairo size %.0f,%.0f fontscale 1.5 linewidth 2",
                2 * canvas->width, 2 * canvas->height);
        fputs(" pointscale 2.6 dashlength 1.5", script);
        break;
    case FORMAT_PDF:
        fprintf(script, "set terminal pdfcairo size %.4fin,%.4fin fontscale 0.5625 linewidth 1.5",
                canvas->width / 96, canvas->height / 96);
        fputs(" pointscale 1 dashlength 1.5", script);
        break;
    case FORMAT_TEXT:
        fprintf(script, "set terminal dumb size %.0f,%.0f nofeed noenhanced\n", canvas->width,
                canvas->height);
        return;
    }
    fputs(" noenhanced rounded background '#ffffff' font '" FONT ",12'\n", script);
}

void canvas_begin(const struct canvas *canvas)
{
    canvas_choose_terminal(canvas);
    fputs("set xrange [0:1]\nset yrange [0:1]\nset clip two\nunset key\n", canvas->script);
    if (canvas->format == FORMAT_TEXT)
        fputs("set border 3 back\n", canvas->script);
    else
        fputs("set border 3 front lw 1 lc rgb '#555555'\n", canvas->script);
    fputs("set multiplot\n", canvas->script);
}

void canvas_end(const struct canvas *canvas)
{
    fputs("unset multiplot\n", canvas->script);
}

/* A terminal truncates to a cell, so these aim a little way into it. */
static double screen_x(const struct canvas *canvas, double x)
{
    return canvas->format == FORMAT_TEXT ? (round(x) + 0.25) / (canvas->width - 1)
                                         : x / canvas->width;
}

static double screen_y(const struct canvas *canvas, double y)
{
    return 1 - (canvas->format == FORMAT_TEXT ? (floor(y) - 0.25) / (canvas->height - 1)
                                              : y / canvas->height);
}

static void put_position(const struct canvas *canvas, double x, double y)
{
    fprintf(canvas->script, " screen %.6f,%.6f", screen_x(canvas, x), screen_y(canvas, y));
}

/* gnuplot passes "&#x" and "]]>" into an SVG as markup, and reads "\U+" as an escape. A space of
 * no width breaks each of them up. */
static void put_literal(const struct canvas *canvas, const char *text)
{
    char *literal = NEW(char, 4 * strlen(text) + 1), *to = literal;
    for (; *text; text++) {
        /* The lines are broken by now, and a command copied from the chart needs plain spaces. */
        if (!strncmp(text, "\u00a0", 2)) {
            *to++ = ' ';
            text++;
            continue;
        }
        *to++ = *text;
        if (canvas->format != FORMAT_TEXT &&
            (!strncmp(text, "&#x", 3) || !strncmp(text, "]]>", 3) || !strncmp(text, "\\U+", 3)))
            to = stpcpy(to, "\u200b");
    }
    gnuplot_quote(canvas->script, literal);
    free(literal);
}

void canvas_text(const struct canvas *canvas, const struct font *font, const struct lines *lines,
                 double x, double y, enum align align, int angle)
{
    static const char *const aligned[] = {"left", "center", "right"};
    const char *line = lines->text;
    for (size_t i = 0; i < lines->count; i++, line += strlen(line) + 1) {
        double down = (double)i * font->line, across = x + (angle ? down : 0);
        fputs("set label ", canvas->script);
        put_literal(canvas, line);
        fputs(" front noenhanced at", canvas->script);
        if (canvas->format == FORMAT_TEXT) {
            double width = font_width(font, line), left = x - floor(width * (int)align / 2);
            put_position(canvas, fmax(0, fmin(left, canvas->width - width)), y + down);
        } else {
            put_position(canvas, across, y + (angle ? 0 : down));
            fprintf(canvas->script, " %s rotate by %d font '" FONT "%s,%g' tc rgb '%s'",
                    aligned[align], angle, font->bold ? " Bold" : "", font->size,
                    font->faint ? "#5f5f5f" : "#1a1a1a");
        }
        putc('\n', canvas->script);
    }
}

void canvas_sample(const struct canvas *canvas, const struct series *series, double x, double y,
                   double width)
{
    FILE *script = canvas->script;
    if (canvas->format == FORMAT_TEXT) {
        char mark = marks_character(series),
             side = (char)(series->mark == MARK_POINTS ? ' ' : mark);
        fprintf(script, "set label '%c%c%c' front at", side, mark, side);
        put_position(canvas, x, y);
        putc('\n', script);
        return;
    }
    if (series->mark == MARK_POINTS) {
        fputs("set label '' front at", script);
        put_position(canvas, x + width / 2, y);
        fputs(" point", script);
    } else {
        bool bar = series->mark == MARK_BARS;
        fputs(bar ? "set object rectangle from" : "set arrow nohead from", script);
        put_position(canvas, x, bar ? y + 5 : y);
        fputs(" to", script);
        put_position(canvas, x + width, bar ? y - 5 : y);
        fputs(bar ? " front noclip" : " front", script);
    }
    marks_style(script, series, false);
    putc('\n', script);
}

/* Only the marks: the labels are text like any other. */
static void set_tics(const struct canvas *canvas, char axis, const struct scale *scale)
{
    static const char *const lengths[] = {[FORMAT_SVG] = "0.4,0.2",
                                          [FORMAT_PNG] = "0.6,0.3",
                                          [FORMAT_PDF] = "0.6,0.3",
                                          [FORMAT_TEXT] = "0"};
    fprintf(canvas->script, "unset %ctics\n", axis);
    if (!scale->tic_count)
        return;
    fprintf(canvas->script, "set %ctics nomirror out scale %s (", axis, lengths[canvas->format]);
    for (size_t i = 0; i < scale->tic_count; i++)
        fprintf(canvas->script, "%s'' %.5f %d", i ? ", " : "", scale->tics[i].at,
                !scale->tics[i].label.text);
    fputs(")\n", canvas->script);
}

static void set_margins(const struct canvas *canvas, const struct frame *frame)
{
    double left = screen_x(canvas, frame->left),
           bottom = screen_y(canvas, frame->top + frame->y.length);
    /* gnuplot measures these two against one more cell than it does everything else. */
    if (canvas->format == FORMAT_TEXT) {
        left *= (canvas->width - 1) / canvas->width;
        bottom *= (canvas->height - 1) / canvas->height;
    }
    fprintf(canvas->script,
            "set lmargin at screen %.6f\nset rmargin at screen %.6f\n"
            "set tmargin at screen %.6f\nset bmargin at screen %.6f\n",
            left, screen_x(canvas, frame->left + frame->x.length), screen_y(canvas, frame->top),
            bottom);
}

void canvas_plot(const struct canvas *canvas, const struct panel *panel, const struct frame *frame)
{
    set_margins(canvas, frame);
    set_tics(canvas, 'x', &frame->x);
    set_tics(canvas, 'y', &frame->y);
    if (panel->heat)
        fputs("unset grid\n", canvas->script);
    else if (canvas->format != FORMAT_TEXT)
        fprintf(canvas->script, "set grid %sxtics ytics back lt 1 lw 0.8 lc rgb '#e4e4e4'\n",
                frame->x.bar_pitch > 0 || panel->x.name_count ? "no" : "");
    marks_plot(canvas, panel, frame);
    fputs("unset label\nunset arrow\nunset object\n", canvas->script);
}
