/* The part of a simulation's findings that is about caches, queues and provisioning. */
#ifndef SIM_OUTPUT_DIFFUSION_H
#define SIM_OUTPUT_DIFFUSION_H

#include "output/findings.h"

/* Adds nothing unless the results have those metrics. */
void page_diffusion(struct page *page, const struct findings *findings);

/* The first run over time. False, and nothing is drawn, unless the results have its over_time. */
bool diffusion_plot(struct easel easel, const struct findings *findings);

#endif
