/* The shuffle. A task leaves its output on a disk of its node. When a job's last task has, its
 * reducers fetch their shares, compute and write.
 *
 * Each worker has a slot for a reducer beside it, as in Hadoop 1, so no scheduler knows of them. To
 * the engine a slot is several more workers, one for each fetch that it can have under way. */
#ifndef SIM_RUN_REDUCERS_H
#define SIM_RUN_REDUCERS_H

#include "model/job.h"

struct loop;

/* NULL if the job has no shuffle. */
struct reducers *reducers_new(const struct job *job);

/* The job with the slots among its workers, for the engine and the writes. */
const struct job *reducers_widened_job(const struct reducers *reducers);

/* Start to put the output of a worker's task on a disk, which the engine does as a read. False if
 * its job has no reducers. */
bool reducers_spill(struct loop *loop, uint32_t worker);
void reducers_end_spill(struct loop *loop, uint32_t worker);

/* Follow up an event whose id is past the workers'. */
void reducers_go_on(struct loop *loop, uint32_t stream);

bool reducers_have_work(const struct reducers *reducers);

/* Also gives the slots' writes to their workers. */
void reducers_close(struct loop *loop);

#endif
