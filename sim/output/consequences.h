/* What a what-if did to the data and the tasks, in words. */
#ifndef SIM_OUTPUT_CONSEQUENCES_H
#define SIM_OUTPUT_CONSEQUENCES_H

#include "experiment/result.h"
#include "output/page.h"

/* Adds nothing if nothing was changed and nothing happened. The job is the first run's. */
void page_consequences(struct page *page, const struct job *job, const struct result *results,
                       uint32_t result_count);

#endif
