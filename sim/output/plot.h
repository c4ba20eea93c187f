/* Drawing a chart with gnuplot. Each call ends the run with the cause if it fails. */
#ifndef SIM_OUTPUT_PLOT_H
#define SIM_OUTPUT_PLOT_H

#include "output/chart.h"
#include "output/page.h"

/* End the run unless a chart could be drawn to this path. For a command to call before its work. */
void plot_check(const char *path);

/* The path ends in .svg, .png or .pdf, or is "-" for the terminal. NAME.gp gets the script, with
 * its data in NAME.gp.csv. A file appears whole or not at all. */
void plot_to_path(const struct chart *chart, const char *path);

/* A script for an SVG, and the data that it reads, both in one directory. */
void plot_to_script(const struct chart *chart, const char *script_path, const char *csv_path);

void plot_on_page(const struct chart *chart, struct page *page);

#endif
