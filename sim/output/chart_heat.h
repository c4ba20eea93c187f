/* A heat map: its cells, and its key. */
#ifndef SIM_OUTPUT_CHART_HEAT_H
#define SIM_OUTPUT_CHART_HEAT_H

#include "output/chart_canvas.h"

/* Write the data, before the plot command; then add it to that command. */
void heat_write(const struct canvas *canvas, const struct heat *heat, const struct frame *frame);
void heat_plot(const struct canvas *canvas);

/* The key, in words. The caller frees it. */
char *heat_key(const struct heat *heat, bool as_text);

#endif
