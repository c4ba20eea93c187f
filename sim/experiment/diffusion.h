/* What is measured of data diffusion, and what the abstract model and active storage would give. */
#ifndef SIM_EXPERIMENT_DIFFUSION_H
#define SIM_EXPERIMENT_DIFFUSION_H

#include "experiment/result.h"

/* For a trace that has a time series. Threads may record different runs at once. */
void diffusion_record(struct result *result, uint32_t run, const struct job *job,
                      const struct trace *trace);

/* Of all-pairs: the time with all reads local, over that of active storage at its best. */
double active_storage_efficiency(const struct job *job);

/* Once the policies' runs are in: the performance index, which sets each against the best. */
void diffusion_rank(struct result *results, uint32_t count);

#endif
