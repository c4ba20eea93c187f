/* Which disk of its node holds each replica. */
#ifndef SIM_MODEL_DISKS_H
#define SIM_MODEL_DISKS_H

#include "model/job.h"

#define DISKS_ADVICE "hdfs fsck PATH -files -blocks -locations names them"

/* For a job that has its cluster: the disks that the input names, and the rest as dealt in this
 * run. */
void job_add_disks(struct job *job);

/* Whether nobody who has only the input could tell a replica's disk. */
bool disk_is_unnamed(const struct job *job, uint32_t replica);

struct named_disks {
    uint32_t most; /* on one node; 0 if the input names none */
    bool are_all;  /* every replica has one */
};

struct named_disks dataset_named_disks(const struct dataset *data);

/* Whether the runs differ in which replicas share a disk. */
bool disks_are_drawn(const struct dataset *data, const struct scenario *scenario);

/* What the input calls the disk of one of the block's replicas, such as its storage id; or NULL. */
const char *dataset_disk_name(const struct dataset *data, uint32_t block, uint32_t replica);

#endif
