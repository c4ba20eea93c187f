/* How findings are shown when settings were varied. The calls of findings.h lead here. */
#ifndef SIM_OUTPUT_FINDINGS_SWEEP_H
#define SIM_OUTPUT_FINDINGS_SWEEP_H

#include "output/findings.h"

/* The settings that are the same at every point. It borrows their texts: free only `items`. */
struct statement sweep_shared_settings(const struct sweep *sweep);

/* The first statement of each setting that any point states, borrowed in the same way. */
struct statement sweep_all_settings(const struct sweep *sweep);

bool sweep_loses_data(const struct sweep *sweep);

void sweep_describe(struct page *page, const struct findings *findings);

/* End the run unless the sweep could be drawn. For a command to call before it does its work. */
void sweep_check_plot(const struct sweep *sweep);
void sweep_plot(struct chart *chart, const struct sweep *sweep, enum metric metric);
const char *metric_label(struct chart *chart, enum metric metric);

#endif
