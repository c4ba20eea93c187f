/* What a job wrote. Zeroed, it wrote nothing. */
#ifndef SIM_RUN_WRITTEN_H
#define SIM_RUN_WRITTEN_H

#include <stdbool.h>
#include <stdlib.h>

#include "model/plan.h"

/* One task's output. Its worker is busy with it from start to closed. */
struct write {
    uint64_t bytes;
    double start, closed;
    double durable; /* when all of it was on the disks; 0 if it never was */
    uint32_t task, worker;
    bool is_of_reducer;
};

/* A stretch of a write, through one pipeline. */
struct transfer {
    double bytes;
    double latency; /* that came before the span */
    struct period span;
    size_t first_disk; /* in written.disks */
    uint32_t length, worker;
    bool awaited; /* by its worker */
};

struct written {
    struct write *writes;
    uint32_t count;
    struct transfer *transfers; /* up to the job's last close */
    size_t transfer_count;
    uint32_t *disks;
    double *computed;  /* [workers]: seconds, in a job that has no reads to carry them; or NULL */
    double lost_bytes; /* that were closed and never reached a disk */
};

static inline void written_free(struct written *written)
{
    free(written->writes);
    free(written->transfers);
    free(written->disks);
    free(written->computed);
}

#endif
