/* Where everything in a chart goes. The frames keep their size and the canvas grows to hold the
 * text, so nothing overlaps and nothing is cut off. */
#ifndef SIM_OUTPUT_CHART_LAYOUT_H
#define SIM_OUTPUT_CHART_LAYOUT_H

#include "output/chart_canvas.h"

/* Write a script that needs no other file. `cells` is a terminal's width, for FORMAT_TEXT. */
void chart_write_script(FILE *script, const struct chart *chart, enum format format,
                        unsigned cells);

#endif
