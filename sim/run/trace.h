/* What happened when a job ran. Zeroed, a trace is empty. */
#ifndef SIM_RUN_TRACE_H
#define SIM_RUN_TRACE_H

#include "run/time_series.h"
#include "run/written.h"

struct trace {
    struct plan plan;     /* the reads that were completed; each worker's are in order */
    struct period *spans; /* [plan.count] */
    struct written written;
    double makespan;   /* to the last close of a write, not to the end of its draining */
    double *slowed_at; /* [disks]: 0 for one that did not slow during the run; NULL if none did */
    double slow_share;
    uint32_t redone_tasks, lost_tasks;
    uint64_t lost_bytes;        /* all that the lost tasks were to read */
    double *batch_finish;       /* [batches]; NULL when there is one */
    struct time_series *series; /* NULL unless data diffusion is reported */
};

void trace_free(struct trace *trace);

#endif
