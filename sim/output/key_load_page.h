/* The part of a report about a job over a sub-dataset. */
#ifndef SIM_OUTPUT_KEY_LOAD_PAGE_H
#define SIM_OUTPUT_KEY_LOAD_PAGE_H

#include "output/findings.h"

/* Adds nothing for any other job. */
void page_key_load(struct page *page, const struct findings *findings);

#endif
