/* A job over a sub-dataset: how many of its bytes each task has. */
#ifndef SIM_MODEL_WEIGHTS_H
#define SIM_MODEL_WEIGHTS_H

#include "model/job.h"

/* For a job that has its tasks: from an index's sizes, or drawn. NULL without a sub-dataset. */
uint64_t *job_weights(const struct job *job, uint32_t run, struct error *error);

/* From key_bytes[the catalog's blocks]. */
uint64_t *indexed_weights(const struct job *job, const uint64_t *key_bytes, struct error *error);

#endif
