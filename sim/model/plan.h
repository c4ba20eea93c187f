/* A plan: every read of a job, with who makes it and from where. Zeroed, it is empty. */
#ifndef SIM_MODEL_PLAN_H
#define SIM_MODEL_PLAN_H

#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>

struct read {
    uint64_t bytes;
    double compute; /* seconds for which the worker computes after this read */
    uint32_t task, block;
    uint32_t worker;
    uint32_t disk; /* the source, as the cluster numbers its disks */
};

/* What else a read had to do with, where tasks take time to start, stream or find cached pages. */
struct read_detail {
    double starting;   /* seconds before it was issued, for a task's first */
    double overlapped; /* seconds of computing that went on during it */
    bool is_in_memory;
};

/* A read is issued at start, before its latency, and its last byte arrives at finish. */
struct period {
    double start, finish;
};

/* Each worker makes its reads in the order in which they stand here. */
struct plan {
    struct read *reads;
    uint32_t count;
    size_t capacity;
    double *ready; /* [count]: a read does not start before this time; may be NULL */
};

static inline void plan_free(struct plan *plan)
{
    free(plan->reads);
    free(plan->ready);
    *plan = (struct plan){0};
}

#endif
