/* From the truth of a run to what a policy is told of it. docs/model.md has the table. */
#ifndef SIM_VIEW_TELL_H
#define SIM_VIEW_TELL_H

#include "model/job.h"
#include "view/view.h"

struct told {
    struct cluster_view view;
    struct workload work; /* of all jobs, without their arrivals */
    bool owns_cluster, owns_disks, owns_compute, owns_weight; /* the rest is the job's */
};

/* With knows_disks, it has the true disks even if the input names none. */
struct told tell(const struct job *job, bool knows_disks, struct error *error);
void told_free(struct told *told);

#endif
