/* How each mark looks, in a picture and in a terminal. */
#ifndef SIM_OUTPUT_CHART_MARKS_H
#define SIM_OUTPUT_CHART_MARKS_H

#include "output/chart_canvas.h"

/* The character that stands for a series in a terminal. */
char marks_character(const struct series *series);

/* The options that follow "with lines", "with points" or the like. */
void marks_style(FILE *script, const struct series *series, bool crowded);

/* The data blocks and the plot command of a panel. */
void marks_plot(const struct canvas *canvas, const struct panel *panel, const struct frame *frame);

#endif
