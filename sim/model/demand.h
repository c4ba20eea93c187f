/* Made-up demand: tasks that read the same data again and again, and when they arrive. */
#ifndef SIM_MODEL_DEMAND_H
#define SIM_MODEL_DEMAND_H

#include "model/job.h"

/* Replace the job's tasks, a scan of the data, with those of its workload, and set the arrivals. */
void job_add_demand(struct job *job, uint32_t run, struct error *error);

/* About how many reads the workload makes where a scan would make so many. */
uint32_t demand_reads(const struct demand *demand, uint32_t scan_reads);

#endif
