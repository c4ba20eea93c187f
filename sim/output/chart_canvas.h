/* Drawing on a canvas, as gnuplot commands. Positions run right and down from the top left corner,
 * in pixels or in the cells of a terminal. */
#ifndef SIM_OUTPUT_CHART_CANVAS_H
#define SIM_OUTPUT_CHART_CANVAS_H

#include <stdio.h>

#include "output/chart_scale.h"

enum format { FORMAT_SVG, FORMAT_PNG, FORMAT_PDF, FORMAT_TEXT };

enum align { ALIGN_LEFT, ALIGN_CENTRE, ALIGN_RIGHT };

struct canvas {
    FILE *script;
    enum format format;
    double width, height;
};

/* The part of a panel that holds the data. */
struct frame {
    double left, top;
    struct scale x, y;
};

void canvas_choose_terminal(const struct canvas *canvas);

/* Chooses the terminal too. */
void canvas_begin(const struct canvas *canvas);
void canvas_end(const struct canvas *canvas);

/* (x, y) is on the middle of the first line. The angle is anticlockwise, in degrees. */
void canvas_text(const struct canvas *canvas, const struct font *font, const struct lines *lines,
                 double x, double y, enum align align, int angle);

/* A sample of a series' mark for the key, from x to x + width. */
void canvas_sample(const struct canvas *canvas, const struct series *series, double x, double y,
                   double width);

/* Draws the frame and the data, and with them the text and samples given since the last call. */
void canvas_plot(const struct canvas *canvas, const struct panel *panel, const struct frame *frame);

#endif
