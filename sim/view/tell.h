/* From the truth of a run to what a policy is told of it. */
#ifndef SIM_VIEW_TELL_H
#define SIM_VIEW_TELL_H

#include "model/job.h"
#include "view/view.h"

/* Each borrows from the job. */
struct cluster_view tell_cluster(const struct job *job);
struct workload tell_workload(const struct job *job, bool with_disks);

#endif
