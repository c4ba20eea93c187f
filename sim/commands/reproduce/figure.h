/* A chart that is built point by point, and owns its points. Open a panel, then a series, then add
 * to it. Every text is borrowed, and must last: give literals. */
#ifndef SIM_COMMANDS_REPRODUCE_FIGURE_H
#define SIM_COMMANDS_REPRODUCE_FIGURE_H

#include <stdio.h>

#include "experiment/estimate.h"
#include "output/chart.h"

enum { MOST_PANELS = 6, MOST_SERIES = 12 };

struct figure {
    const char *paper, *name; /* its files are PAPER-NAME.svg, .csv and .gp */
    struct chart chart;
    struct panel panels[MOST_PANELS];
    struct series series[MOST_PANELS][MOST_SERIES];
};

void figure_panel(struct figure *figure, const char *title, struct axis x, struct axis y);
void figure_series(struct figure *figure, const char *label, enum mark mark, uint32_t colour);
void figure_estimate(struct figure *figure, double x, struct estimate y);
void figure_point(struct figure *figure, double x, double y);

/* A row for each point. */
void figure_write_csv(FILE *out, const struct figure *figure);

void figure_free(struct figure *figure);

#endif
