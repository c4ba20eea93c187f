/* The survey of a layout, in each of the forms in which it is shown. */
#ifndef SIM_COMMANDS_INSPECT_REPORT_H
#define SIM_COMMANDS_INSPECT_REPORT_H

#include <stdio.h>

#include "commands/inspect/layout_totals.h"
#include "model/stated.h"
#include "output/chart.h"

void inventory_describe(struct page *page, const struct survey *survey,
                        const struct statement *settings);
void inventory_write_json(FILE *out, const struct survey *survey, const struct statement *settings);

/* A row a node. */
void inventory_write_csv(FILE *out, const struct survey *survey);
void inventory_plot(struct easel easel, const struct survey *survey);

#endif
