/* A chart as a gnuplot script that reads the chart's CSV. gnuplot places the tics and the keys. */
#ifndef SIM_OUTPUT_PLOT_SCRIPT_H
#define SIM_OUTPUT_PLOT_SCRIPT_H

#include "output/chart.h"

enum plot_format { PLOT_SVG, PLOT_PNG, PLOT_PDF, PLOT_TEXT };

struct script {
    FILE *out;
    enum plot_format format;
    const char *csv;   /* an absolute path, or a name beside the script */
    bool stands_alone; /* the assumptions follow the caption */
    unsigned cells;    /* a terminal's width, for PLOT_TEXT */
};

/* In pixels, or in a terminal's cells. */
void script_set_terminal(const struct script *script, double width, double height);

void script_write(const struct script *script, const struct chart *chart);

#endif
