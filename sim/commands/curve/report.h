/* The probability curves, in each of the forms in which they are shown. `fit` may be NULL. */
#ifndef SIM_COMMANDS_CURVE_REPORT_H
#define SIM_COMMANDS_CURVE_REPORT_H

#include "commands/curve/curve.h"
#include "commands/curve/size_fit.h"
#include "model/stated.h"
#include "output/chart.h"
#include "output/table.h"

/* "local", "served" and "gamma", by enum curve_kind; ends with NULL. */
extern const char *const curve_names[];

/* "any", "nearest" and "racks", by enum rule. */
extern const char *const rule_names[];

/* A chance to four digits, or as many as show that it is not 1. */
struct shown show_chance(double chance);

/* "p = 0.32", or "p < 1e-9". */
struct shown show_p_value(double p_value);

void curves_describe(struct page *page, const struct curves *curves, const struct size_fit *fit,
                     const struct statement *settings);
void curves_put_json(yajl_gen json, const struct curves *curves, const struct size_fit *fit,
                     const struct statement *settings);

/* A row a point. */
void curves_put_rows(struct table *table, const struct curves *curves);

/* The first panel is the dissertation's Figure 4.1 for local reads, and its 6.1 for shares. */
void curves_plot(struct chart *chart, const struct curves *curves,
                 const struct statement *settings);

#endif
