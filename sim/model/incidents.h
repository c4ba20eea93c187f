/* What goes wrong with a job's machines: from the start, or while it runs. */
#ifndef SIM_MODEL_INCIDENTS_H
#define SIM_MODEL_INCIDENTS_H

#include "model/job.h"

/* Slow the nodes and disks that are slow from the start, and list the job's incidents by time. */
void job_add_incidents(struct job *job, uint32_t run, struct error *error);

/* By node: whether it is down at the start, because it first appears by joining. The caller frees
 * both arrays. */
bool *down_at_start(const struct job *job);
bool *ever_down(const struct job *job);

bool block_is_up(const berth_layout *layout, uint32_t block, const bool *down);

/* For a part of an erasure-coded group that is on no node that is up: the disk of a parity block to
 * read instead. BERTH_NONE if too few are left, and for a block of no group. */
uint32_t stand_in_disk(const struct job *job, uint32_t block, const bool *down);

#endif
