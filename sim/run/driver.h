/* The loop's side of a scheduler. It shows each job's view, renumbers tasks and replicas, and sets
 * the error at an answer that breaks the rules; from then on it refuses every worker. Its callers
 * use the truth's numbers. */
#ifndef SIM_RUN_DRIVER_H
#define SIM_RUN_DRIVER_H

#include "policy/policy.h"
#include "view/tell.h"

/* It points into itself, so it cannot be moved. */
struct driver {
    struct scheduler scheduler;
    uint32_t waiting, running;

    const struct job *job;
    const struct policy *policy;
    struct error *error;
    struct told told;
    struct shown_job **jobs; /* NULL unless it has arrived and not ended */
    uint32_t *job_of;        /* by task; NULL with one job */
    bool *is_waiting;        /* by task */
    uint64_t vain_refusals;  /* since a task was last given out */
    uint64_t read_waits;     /* since a read last ended or began */
};

/* The directory of the caches may be NULL. */
void driver_open(struct driver *driver, const struct job *job, const struct policy *policy,
                 const berth_directory *directory, struct error *error);
void driver_close(struct driver *driver);

/* The disks that a scheduler has chosen for a task's inputs; BERTH_NONE where it has not. */
struct chosen_disks {
    uint32_t *of_input, count;
    size_t capacity;
};

/* Each as the scheduler's call of that name. */
void driver_submit(struct driver *driver, uint32_t task, double now);
berth_answer driver_ask(struct driver *driver, uint32_t worker, double now,
                        struct chosen_disks *disks);
uint32_t driver_pick(struct driver *driver, double now, double *retry_at);
/* Gives now, or the time until which the next read must wait. */
double driver_end_read(struct driver *driver, uint32_t task, uint32_t worker, uint32_t input,
                       double now, struct chosen_disks *disks);
void driver_finish(struct driver *driver, uint32_t task, uint32_t worker, double now);
void driver_fail(struct driver *driver, uint32_t task, uint32_t worker, double now);
void driver_set_node(struct driver *driver, uint32_t node, bool present, double now);

#endif
