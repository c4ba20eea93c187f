/* The workloads of SWIM, the Statistical Workload Injector for MapReduce: a row a job. */
#ifndef SIM_INPUT_TRACE_SWIM_H
#define SIM_INPUT_TRACE_SWIM_H

#include "input/text/source.h"
#include "model/job_log.h"

/* Whether a source that has not been read yet is one. */
bool is_swim(struct source *source);

/* Read into a zeroed log, which must be freed whatever the result. Jobs that read nothing are left
 * out, with a warning. */
bool read_swim(struct source *source, struct job_log *log);

#endif
