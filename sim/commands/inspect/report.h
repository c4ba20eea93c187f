/* The totals of a layout, in each of the forms in which it is shown. */
#ifndef SIM_COMMANDS_INSPECT_REPORT_H
#define SIM_COMMANDS_INSPECT_REPORT_H

#include "commands/inspect/layout_totals.h"
#include "model/heat.h"
#include "model/stated.h"
#include "output/chart.h"
#include "output/table.h"

/* The heat may be NULL. */
void layout_totals_describe(struct page *page, const struct layout_totals *totals,
                            const struct heat *heat, const struct statement *settings);
void layout_totals_put_json(yajl_gen json, const struct layout_totals *totals,
                            const struct statement *settings);

/* A row a node. */
void layout_totals_put_rows(struct table *table, const struct layout_totals *totals);
void layout_totals_plot(struct chart *chart, const struct layout_totals *totals);

#endif
