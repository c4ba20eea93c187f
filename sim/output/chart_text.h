/* Text for a chart: made safe to draw, measured, and fitted to a width. */
#ifndef SIM_OUTPUT_CHART_TEXT_H
#define SIM_OUTPUT_CHART_TEXT_H

#include <stdbool.h>
#include <stddef.h>

struct font {
    double size; /* in pixels; 0 for a terminal, where widths are in cells */
    double line; /* from one line to the next */
    bool bold, faint;
};

struct lines {
    char *text; /* the lines one after another, each with its terminator */
    size_t count;
    double width;
    bool split_word;
};

/* A generous estimate, since the viewer of an SVG chooses the font. */
double font_width(const struct font *font, const char *text);

/* These two give valid UTF-8 without control characters, whatever they are given; NULL is no lines.
 * The first breaks the text into as many lines as it needs, the second leaves out its middle. */
struct lines lines_wrap(const struct font *font, const char *text, double width);
struct lines lines_shorten(const struct font *font, const char *text, double width);

#endif
