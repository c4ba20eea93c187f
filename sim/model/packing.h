/* Files packed into tasks, as Spark SQL packs them into partitions. */
#ifndef SIM_MODEL_PACKING_H
#define SIM_MODEL_PACKING_H

#include "model/job.h"

/* Replace the job's tasks, a scan of the data, with the packed ones. No block is cut. */
void job_pack_tasks(struct job *job);

#endif
