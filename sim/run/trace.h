/* What happened when a job ran. Zeroed, a trace is empty. */
#ifndef SIM_RUN_TRACE_H
#define SIM_RUN_TRACE_H

#include "run/time_series.h"
#include "run/written.h"

struct reduce_span {
    double start, fetched, finish;
    uint32_t worker;
};

/* Zeroed, there was no shuffle. */
struct shuffled {
    struct plan flows;    /* the spills and the fetches */
    struct period *spans; /* [flows.count] */
    struct reduce_span *reducers;
    uint32_t reducer_count;
    double fetched_bytes, spilling_seconds, last_map;
};

struct trace {
    struct plan plan;            /* the reads that were completed; each worker's are in order */
    struct period *spans;        /* [plan.count] */
    struct read_detail *details; /* [plan.count]; NULL where all would be zero */
    struct written written;
    struct shuffled shuffled;
    double makespan;   /* to the last close of a write, not to the end of its draining */
    double *slowed_at; /* [disks]: 0 for one that did not slow during the run; NULL if none did */
    double slow_share;
    double rate_lag; /* 0 if the run was exact */
    uint32_t redone_tasks, lost_tasks;
    uint64_t lost_bytes;        /* all that the lost tasks were to read */
    double *batch_finish;       /* [batches]; NULL when there is one */
    struct time_series *series; /* NULL unless data diffusion is reported */
};

static inline struct read_detail trace_detail(const struct trace *trace, uint32_t read)
{
    return trace->details ? trace->details[read] : (struct read_detail){0};
}

void trace_free(struct trace *trace);

#endif
