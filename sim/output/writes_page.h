/* The part of a page about what the tasks wrote. */
#ifndef SIM_OUTPUT_WRITES_PAGE_H
#define SIM_OUTPUT_WRITES_PAGE_H

#include "experiment/result.h"
#include "model/job.h"
#include "output/page.h"

/* Adds nothing for a job that does not write. */
void page_writes(struct page *page, const struct job *job, const struct result *results,
                 uint32_t result_count);

#endif
