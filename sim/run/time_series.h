/* How a run went over time, in bins that widen as it goes on. */
#ifndef SIM_RUN_TIME_SERIES_H
#define SIM_RUN_TIME_SERIES_H

#include "model/job.h"
#include "run/observer.h"

enum series_kind {
    /* Bytes, which count when a read ends or a task arrives. */
    SERIES_LOCAL,
    SERIES_PEER,
    SERIES_STORAGE,
    SERIES_DEMAND,
    /* Levels, of which a bin has the integral. */
    SERIES_QUEUE,
    SERIES_BUSY,
    SERIES_PRESENT, /* workers */
    SERIES_COUNT
};

enum { TIME_BINS = 256 };

/* Only doubles, so that a record can keep it as a list of numbers. */
struct time_bins {
    double width, end; /* seconds */
    double bins[TIME_BINS][SERIES_COUNT];
};

struct time_series {
    const struct job *job;
    struct time_bins over_time;
    double level[SERIES_COUNT];
    double total[SERIES_COUNT];
    uint64_t count[SERIES_COUNT]; /* of the additions */
    double longest_queue, response_seconds;
    uint32_t stale_reads;
};

/* An observer's context, which the caller frees, and its function. */
struct time_series *time_series_new(const struct job *job);
void time_series_notice(void *context, const struct step *step);

#endif
