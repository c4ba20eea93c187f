/* One run's job: tasks over a dataset, on a cluster. Every policy of the run gets the same one. */
#ifndef SIM_MODEL_JOB_H
#define SIM_MODEL_JOB_H

#include <berth/tasks.h>
#include <berth/workers.h>

#include "model/machines.h"
#include "model/plan.h"
#include "problem/workload.h"

enum incident_kind { INCIDENT_FAIL, INCIDENT_JOIN, INCIDENT_SLOW };

struct incident {
    double time;
    enum incident_kind kind;
    uint32_t id; /* of the node; of the disk for INCIDENT_SLOW; of the worker in a shift */
};

/* What a user calls a job, when a run has several, is a batch here. */
struct job {
    const struct scenario *scenario;
    const struct dataset *data;
    uint32_t run;
    struct cluster cluster;
    berth_workers workers;
    struct workload work;
    const uint32_t *replica_origin; /* in the dataset, if the workload is an excerpt; else NULL */
    uint32_t unnamed_disks;         /* the replicas whose disk the input leaves open */

    uint32_t *task_origin;  /* [tasks], in the dataset's task list; NULL without one */
    uint32_t batch_count;   /* at least 1; batches are in the order of their first arrivals */
    uint32_t *batch_start;  /* [batch_count + 1]: each batch is a range of tasks */
    uint32_t *batch_origin; /* [batch_count], in a task list that has only jobs; else NULL */

    struct reduce_stage *reduces; /* [batch_count]; NULL without a shuffle */

    struct incident *incidents; /* by time */
    uint32_t incident_count;
    struct incident *shifts; /* by time: workers that join or leave a node that stays */
    uint32_t shift_count;
    uint32_t lost_tasks; /* left out, because a what-if removed all their data */
    uint64_t lost_bytes; /* that it removed of any task */
};

/* The dataset and the scenario must outlive the job. */
bool job_build(struct job *job, const struct dataset *data, const struct scenario *scenario,
               uint32_t run, struct error *error);
void job_free(struct job *job);

const char *job_task_name(const struct job *job, uint32_t task, struct name_buffer *room);

/* "" when the tasks name no jobs. */
const char *job_batch_name(const struct job *job, uint32_t batch);

/* The batch's job in the dataset's task list. */
uint32_t job_batch_origin(const struct job *job, uint32_t batch);

double job_batch_arrival(const struct job *job, uint32_t batch);
uint64_t job_batch_bytes(const struct job *job, uint32_t batch);
uint32_t job_batch_of(const struct job *job, uint32_t task);

#endif
