/* Tasks and workers as a user's files give them, in the terms of a catalog. Zeroed, each is empty.
 */
#ifndef SIM_MODEL_TASK_LIST_H
#define SIM_MODEL_TASK_LIST_H

#include "model/catalog.h"

struct listed_task {
    double compute; /* seconds; NAN when the file does not say */
    double arrival; /* seconds from the start */
    uint32_t job;   /* in job_names; 0 when there are none */
};

/* A job of a trace, with a task for each of its blocks. */
struct listed_job {
    const struct logged_job *logged;
    double arrival;
    uint32_t first_block, block_count;
    uint32_t last_block;    /* one more after that range, or BERTH_NONE */
    const double *recorded; /* [block_count]: the seconds that Hadoop took; may be NULL */
};

/* It lists tasks or, for a trace, which has millions, only jobs. */
struct task_list {
    struct names task_names, job_names;
    struct listed_job *jobs;   /* [job_names.count], by arrival; NULL when tasks are listed */
    struct listed_task *tasks; /* [task_names.count] */
    uint32_t *input_start;     /* [task_names.count + 1], into input_block */
    uint32_t *input_block;     /* the catalog's blocks, missing ones too; none twice in a task */
    struct logged_shuffle *shuffles; /* [job_names.count] of an event log; else NULL */
    uint64_t *key_bytes;      /* [the catalog's blocks]: an index's estimates; NULL without one */
    uint64_t *true_key_bytes; /* likewise, from the data; NULL if that is not at hand */
};

/* A machine that has workers. Only an event log lists a host twice, once for each slot. */
struct host {
    uint32_t node;        /* of the catalog */
    uint32_t slots;       /* BERTH_NONE when the file does not say */
    double speed;         /* NAN when the file does not say */
    double joins, leaves; /* seconds into the run; 0 for slots that were there before, or stay */
};

struct host_list {
    struct host *hosts;
    uint32_t host_count;
    /* [the catalog's nodes]: the node itself or, for a second DataNode on a listed host, that
     * host's node. */
    uint32_t *host_node;
    uint32_t first_stranger; /* the catalog's nodes from here on are hosts that it did not know */
};

void task_list_free(struct task_list *tasks);
void host_list_free(struct host_list *host_list);

#endif
