/* Internal: all that the scheduler knows.
 *
 * A job has a queue for each disk that holds some of its data, and a waiting task stands in the
 * queue of every replica of its largest input. Places that are no real disk have a berthi_disk too,
 * so that every task waits in the same way. A task that comes back, after a failure or because its
 * holders have left, waits in its job's list of strays instead; so no event needs memory. */
#ifndef BERTH_DETAIL_SCHEDULER_STATE_H
#define BERTH_DETAIL_SCHEDULER_STATE_H

#include <math.h>

#include "../../scheduler_types.h"
#include "../containers/heap.h"
#include "../containers/id_map.h"
#include "../containers/linked_list.h"

/* A disk, or a link in one direction. Its clock runs at 1 / streams, so what it gains during a read
 * is the part of the resource's time that the read had to itself. */
typedef struct berthi_resource {
    double rate, clock, changed_at;
    uint32_t streams;
} berthi_resource;

typedef enum berthi_disk_kind {
    BERTHI_UNNAMED_DISKS, /* all of a node's, for replicas that name none */
    BERTHI_NODE_CACHE,    /* for tasks whose cache key leads to the node */
    BERTHI_NODE_ONLY,     /* for tasks that are tied to the node */
    BERTHI_REAL_DISK,
    BERTHI_OBJECT_STORE
} berthi_disk_kind;

typedef struct berthi_disk {
    berthi_resource load;
    double speed; /* the learned share of its nominal rate */
    struct berthi_node *node;
    struct berthi_queue *recent; /* the last one looked up, which saves most lookups */
    berthi_disk_kind kind;
    uint32_t number;            /* unique in the scheduler */
    berthi_linked_list reads;   /* attempts */
    berthi_linked_list waiting; /* queues that have tasks, the longest so first */
    berthi_linked_list stalled; /* queues that are ranked as if it were busy or absent */
    uint64_t id;
    double expected, served; /* fading sums of seconds, whose ratio is the speed */
    double sampled_at;
    double throttled_at; /* when a read that a link held back last left it */
} berthi_disk;

typedef struct berthi_rack {
    berthi_resource out, in;
    berthi_linked_list free_nodes;
} berthi_rack;

typedef struct berthi_node_disk {
    uint64_t id;
    berthi_disk *disk;
} berthi_node_disk;

typedef struct berthi_node {
    uint64_t id, cache_key;
    bool present;
    uint32_t slots, running;
    uint32_t disk_count, disk_capacity;
    berthi_node_disk *disks; /* real ones, and the others once they are used */
    berthi_rack *rack;       /* NULL until it first joins */
    double backlog;          /* its share of the waiting bytes of all jobs */
    berthi_resource out, in;
    berthi_linked_list attempts;
    berthi_member among_free, among_rack_free, among_changed;
} berthi_node;

typedef struct berthi_task_replica {
    struct berthi_queue *queue;
    uint32_t position; /* of its entry, for a replica that has one */
} berthi_task_replica;

typedef struct berthi_task_input {
    double bytes;
    uint32_t first_replica, replica_count;
} berthi_task_input;

enum { BERTHI_FAILURES_KEPT = 3 };

typedef enum berthi_task_state {
    BERTHI_TASK_QUEUED,
    BERTHI_TASK_STRAY,
    BERTHI_TASK_RUNNING,
    BERTHI_TASK_FINISHED
} berthi_task_state;

/* One allocation: its inputs follow it, and then their replicas. */
typedef struct berthi_task {
    uint64_t id;
    double bytes, compute_seconds;
    berthi_task_state state;
    uint32_t input_count, replica_count;
    uint32_t lead;             /* its largest input */
    berthi_task_input entries; /* the replicas in whose queues it stands */
    uint32_t attempts, failures;
    uint32_t failed_on[BERTHI_FAILURES_KEPT]; /* the latest nodes, by berthi_node_mark */
    struct berthi_queue *meant_for;           /* while it is queued; see last_tasks.h */
    berthi_member among_strays;
} berthi_task;

/* Enough of a task to choose among several without touching them. */
typedef struct berthi_queue_entry {
    berthi_task *task; /* NULL once it is taken */
    uint32_t other[2]; /* queues of its other holders, or BERTH_NONE */
    float bytes, compute_seconds;
} berthi_queue_entry;

typedef struct berthi_queue {
    berthi_disk *disk;
    struct berthi_job *job;
    berthi_queue_entry *entry; /* those from head to end count; that at head is not taken */
    uint32_t head, end, waiting, capacity;
    uint32_t promised; /* entries that the batch being added will need */
    uint32_t index;    /* in its job */
    double backlog;    /* bytes: each waiting input counts in equal parts for its holders */
    double meant;      /* bytes: of the tasks that are meant for it */
    uint32_t searched; /* the last of its job's searches to reach it */
    berthi_member among_waiting, among_stalled;
} berthi_queue;

/* What a disk gave a job, as a share of its rate: a ratio of fading sums of seconds. */
typedef struct berthi_yield {
    double ideal, served, elapsed, samples;
} berthi_yield;

typedef struct berthi_job {
    uint64_t id, arrival;
    double weight, added_at;
    bool keeps_outputs, strict_affinity;
    bool has_other_queues; /* than those of real disks */
    uint32_t place;        /* in the scheduler's order, or BERTH_NONE */
    berthi_member among_blocked;
    berth_job_progress progress;

    berthi_id_map queue_of_disk;
    berthi_queue **queue;
    float *seconds;      /* by queue: its backlog at its disk's speed */
    berthi_heap ranking; /* the queues that any node may take from, most urgent first */
    uint32_t queue_count, queue_capacity, searches;
    berthi_linked_list strays, attempts, outputs;
    double waiting_bytes;

    berthi_yield alone, shared;
    double scatter; /* by what share times that hold compute have lately missed the usual one */
    double reads_to_fill; /* amply enough of its tasks to keep a disk busy; 0 if not known */
    uint64_t fast_reads;  /* the latest, in a row, that were too fast for their disks */
    berthi_disk *probe;   /* the one disk on which the other way is tried */
    double done_bytes, done_seconds, done_tasks; /* fading sums over finished attempts */
} berthi_job;

enum { BERTHI_PATH_LINKS = 4 };

typedef struct berthi_attempt {
    uint64_t id;
    berthi_task *task;
    berthi_job *job;
    berthi_node *node; /* NULL once it has finished, and only stands for an output */
    double began;
    uint32_t input;     /* being read, or waited for */
    double waits_until; /* at the latest; 0 unless it waits for a disk */

    berthi_disk *disk; /* NULL when it is not reading */
    double read_began, disk_clock;
    bool throttled;       /* a link holds this read back */
    double lost_to_links; /* seconds, over all its reads */
    uint32_t link_count;
    berthi_resource *link[BERTHI_PATH_LINKS];
    double link_clock[BERTHI_PATH_LINKS];
    berthi_member among_reads, on_node, in_job;
} berthi_attempt;

struct berthi_scheduler {
    berth_scheduler_options options;
    berthi_id_map nodes, racks, jobs, attempts;
    berthi_disk store;
    berthi_attempt *spare; /* allocated before a task is chosen, as choosing moves things */
    berthi_array sources;  /* of the last answer; with room for any task's */
    uint32_t disks_made;
    uint64_t jobs_made, attempts_made, attempts_running, slots;
    berthi_job **order; /* see job_order.h */
    uint32_t order_count, order_capacity, rotation;
    berthi_linked_list blocked_jobs, free_nodes;
    berthi_linked_list changed_nodes; /* free ones that may now have work of their own */
    double now, event_at;
    double read_seconds; /* of late */
    double keeps;        /* what the last job to measure it got from a shared disk; 0 before */
};

static inline berthi_task_input *berthi_inputs_of(berthi_task *task)
{
    return (berthi_task_input *)(void *)(task + 1);
}

static inline berthi_task_replica *berthi_replicas_of(berthi_task *task, berthi_task_input input)
{
    void *all = berthi_inputs_of(task) + task->input_count;
    return (berthi_task_replica *)all + input.first_replica;
}

static inline uint32_t berthi_node_mark(const berthi_node *node)
{
    return (uint32_t)berthi_mix(node->id + 1) | 1;
}

static inline bool berthi_disk_is_present(const berthi_disk *disk)
{
    return !disk->node || disk->node->present;
}

static inline bool berthi_disk_has_data(const berthi_disk *disk)
{
    return disk->kind == BERTHI_REAL_DISK || disk->kind == BERTHI_UNNAMED_DISKS;
}

static inline bool berthi_node_is_free(const berthi_node *node)
{
    return node->present && node->running < node->slots;
}

/* Without the care for NaN that keeps fmin and fmax from being inlined. */
static inline double berthi_least(double a, double b)
{
    return a < b ? a : b;
}

static inline double berthi_most(double a, double b)
{
    return a > b ? a : b;
}

/* A clock that steps back, or a time that is no number, leaves the scheduler's as it is. */
static inline void berthi_scheduler_tick(berth_scheduler *scheduler, double now)
{
    if (now > scheduler->now && now < INFINITY)
        scheduler->now = now;
}

#endif
