/* Putting the papers' values beside ours in a chart. An id is that of an answered claim. */
#ifndef SIM_COMMANDS_REPRODUCE_FIGURES_H
#define SIM_COMMANDS_REPRODUCE_FIGURES_H

#include "commands/reproduce/lab.h"

/* One place on an axis of names. */
struct bar {
    const char *name, *id;
};

/* A panel with two bars at each place: ours, with its interval, and the paper's. The list ends with
 * a zeroed bar. */
void plot_bars(const struct lab *lab, struct chart *chart, const char *title, struct axis y,
               const struct bar *bars);

/* Open a series of the paper's values for the line of that colour; `label` is the line's, or NULL
 * where there is only one. plot_stated adds a value to it. */
void open_stated(struct chart *chart, const char *label, uint32_t colour);
void plot_stated(struct chart *chart, double x, const struct claim *claim);

/* A figure of ours over the paper's value, for each claim that has a size. */
void plot_all_claims(struct lab *lab, const struct claim *claims, size_t count);

#endif
