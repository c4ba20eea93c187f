/* What passes between berth/scheduler.h and its caller.
 *
 * Zero every struct before filling it in: zero is each member's default, and later releases put new
 * members in the place of reserved_, so that sizes and offsets never change. Ids are the caller's
 * own. Times are seconds on any one clock that does not run backwards; rates are bytes a second.
 */
#ifndef BERTH_SCHEDULER_TYPES_H
#define BERTH_SCHEDULER_TYPES_H

#include "base.h"

/* The one value that is no id: of a disk that is not known, or of no job in particular. */
#define BERTH_NO_ID UINT64_MAX

typedef struct berthi_scheduler berth_scheduler;

typedef struct berth_scheduler_options {
    berth_allocator allocator;
    bool fair;        /* share by weight; else a job yields only to those added before it */
    bool read_events; /* the caller reports the end of each read, and not only of the task */
    bool computes_while_reading; /* so that even those times hold the tasks' compute */
    bool reads_can_wait;         /* between two inputs, a task can wait for a disk */
    uint32_t max_failures;       /* after which a task is given up; 0 means 4 */
    double patience; /* the least time without any event before a refusal ends; 0 means 3 */
    uint64_t reserved_[4];
} berth_scheduler_options;

typedef struct berth_disk_spec {
    uint64_t id; /* unique on its node */
    double rate; /* nominal, or 0. Only its ratio to other disks and to the links counts */
    uint64_t reserved_[1];
} berth_disk_spec;

typedef struct berth_node_spec {
    uint64_t id, rack;
    uint32_t slots; /* tasks at once; 0 for a node that only stores */
    uint32_t disk_count;
    const berth_disk_spec *disks; /* may be NULL: a disk is also known once a replica names it */
    double link_rate;             /* the node's, each way; 0 if not known */
    double uplink_rate;           /* its rack's, each way; 0 if not known */
    uint64_t cache_key;           /* hashed for affinity, if its id may change; 0 means the id */
    uint64_t reserved_[4];
} berth_node_spec;

typedef struct berth_job_spec {
    uint64_t id;
    double weight;        /* its share under fairness; 0 means 1 */
    bool keeps_outputs;   /* remember finished tasks, so that a lost output can be made again */
    bool strict_affinity; /* a task with a cache key waits for its node, however idle others are */
    uint64_t reserved_[4];
} berth_job_spec;

typedef struct berth_replica {
    uint64_t node, disk; /* the disk may be BERTH_NO_ID */
} berth_replica;

typedef struct berth_input {
    uint64_t bytes;
    const berth_replica *replicas;
    uint32_t replica_count; /* 0 for data in object storage */
    uint64_t cache_key;     /* with no replica: if not 0, the same key goes to the same node */
    uint64_t reserved_[1];
} berth_input;

typedef struct berth_task_spec {
    uint64_t id;               /* given back in assignments, and not looked at */
    const berth_input *inputs; /* in the order in which they are read */
    uint32_t input_count;
    bool tied; /* it may run only on `node` */
    uint64_t node;
    double compute_seconds; /* an estimate, or 0 */
    uint64_t reserved_[2];
} berth_task_spec;

/* Where to read one input. */
typedef struct berth_read_source {
    uint32_t replica; /* among the input's; BERTH_NONE if it has none on a node that is present */
    uint64_t node, disk; /* that replica's, or BERTH_NO_ID */
    double retry_at;     /* 0, unless the read should wait; see berth_scheduler_read_done */
} berth_read_source;

typedef struct berth_assignment {
    uint64_t attempt; /* never used twice; 0 when there is nothing to run now */
    uint64_t job, task, node;
    const berth_read_source *sources; /* one for each input; valid until the next call */
    uint32_t source_count;
    double retry_at; /* with no attempt: ask again then, or after any other call if sooner */
    uint64_t reserved_[2];
} berth_assignment;

/* What an event did. */
typedef enum berth_outcome {
    BERTH_IGNORED = 0,  /* it was late or repeated */
    BERTH_TASK_DONE,    /* the first of the task's attempts to finish */
    BERTH_TASK_WAITS,   /* the task will be handed out again */
    BERTH_TASK_GOES_ON, /* another attempt is running it, or has finished it */
    BERTH_TASK_GIVEN_UP /* it failed too often, and is forgotten */
} berth_outcome;

typedef struct berth_job_progress {
    uint64_t waiting, running; /* tasks, and attempts */
    uint64_t finished, given_up;
    uint64_t reserved_[4];
} berth_job_progress;

#endif
