/* Cache policies on a trace, in each of the forms in which they are shown. */
#ifndef SIM_COMMANDS_CACHE_REPORT_H
#define SIM_COMMANDS_CACHE_REPORT_H

#include <stdio.h>

#include "commands/cache/caching.h"
#include "model/stated.h"
#include "output/chart.h"

void caching_describe(struct page *page, const struct caching *caching,
                      const struct statement *settings);
void caching_write_json(FILE *out, const struct caching *caching, const struct statement *settings);
void caching_write_csv(FILE *out, const struct caching *caching);
void caching_plot(struct easel easel, const struct caching *caching,
                  const struct statement *settings);

#endif
