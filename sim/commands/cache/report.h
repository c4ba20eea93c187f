/* Cache policies on a trace, in each of the forms in which they are shown. */
#ifndef SIM_COMMANDS_CACHE_REPORT_H
#define SIM_COMMANDS_CACHE_REPORT_H

#include "commands/cache/caching.h"
#include "model/stated.h"
#include "output/chart.h"
#include "output/table.h"

void caching_describe(struct page *page, const struct caching *caching,
                      const struct statement *settings);
void caching_put_json(yajl_gen json, const struct caching *caching,
                      const struct statement *settings);
void caching_put_rows(struct table *table, const struct caching *caching);
void caching_plot(struct chart *chart, const struct caching *caching,
                  const struct statement *settings);

#endif
