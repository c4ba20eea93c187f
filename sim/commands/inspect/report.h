/* The survey of a layout, in each of the forms in which it is shown. */
#ifndef SIM_COMMANDS_INSPECT_REPORT_H
#define SIM_COMMANDS_INSPECT_REPORT_H

#include "commands/inspect/layout_totals.h"
#include "model/stated.h"
#include "output/chart.h"
#include "output/table.h"

void inventory_describe(struct page *page, const struct survey *survey,
                        const struct statement *settings);
void inventory_put_json(yajl_gen json, const struct survey *survey,
                        const struct statement *settings);

/* A row a node. */
void inventory_put_rows(struct table *table, const struct survey *survey);
void inventory_plot(struct chart *chart, const struct survey *survey);

#endif
