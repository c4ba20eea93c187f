/* An explanation as JSON, CSV, a page, a chart, and a scenario. */
#ifndef SIM_COMMANDS_EXPLAIN_REPORT_H
#define SIM_COMMANDS_EXPLAIN_REPORT_H

#include "commands/explain/advice.h"
#include "output/chart.h"
#include "output/table.h"

void explanation_put_json(yajl_gen json, const struct explanation *explanation);
void explanation_put_rows(struct table *table, const struct explanation *explanation);
void explanation_describe(struct page *page, const struct explanation *explanation);
void explanation_plot(struct chart *chart, const struct explanation *explanation);

/* The settings under which simulate runs the scan as it was fitted. */
void scan_write_scenario(FILE *out, const struct scan *scan, const struct application *app);

#endif
