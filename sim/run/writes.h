/* The tasks' outputs on their way to the disks.
 *
 * A worker's writes flow one after another. Its latest is closed, and the worker goes on, once no
 * more than its buffer is left of them all. Without an early close the buffer is 0. */
#ifndef SIM_RUN_WRITES_H
#define SIM_RUN_WRITES_H

#include "engine/engine.h"
#include "model/job.h"
#include "run/written.h"

/* All four are borrowed. down[] says which nodes are. The engine needs room for the pipelines. */
struct writes *writes_new(const struct job *job, struct engine *engine, const bool *down,
                          struct written *written);
void writes_free(struct writes *writes);

/* Start a task's output. When it is closed, which may be at once, the engine wakes the worker. */
void writes_start(struct writes *writes, uint32_t worker, uint32_t task, uint64_t bytes);

/* Follow up an EVENT_WRITTEN. */
void writes_go_on(struct writes *writes, uint32_t worker);

/* After nodes have failed and joined. A pipeline goes on without its failed nodes, and a write that
 * has none left starts again. A failed worker loses what is in its buffer. */
void writes_follow_nodes(struct writes *writes);

/* The job's last task has ended: what still drains is no part of its transfers. */
void writes_end_job(struct writes *writes);

bool writes_are_draining(const struct writes *writes);

#endif
