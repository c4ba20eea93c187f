/* How a run went over time, in bins that widen as it goes on. Zeroed, nothing has happened. */
#ifndef SIM_RUN_TIME_SERIES_H
#define SIM_RUN_TIME_SERIES_H

#include <stdint.h>

enum strand {
    /* Bytes, which count when a read ends or a task arrives. */
    STRAND_LOCAL,
    STRAND_PEER,
    STRAND_STORAGE,
    STRAND_DEMAND,
    /* Levels, of which a bin has the integral. */
    STRAND_QUEUE,
    STRAND_BUSY,
    STRAND_PRESENT, /* workers */
    STRAND_COUNT
};

enum { COURSE_BINS = 256 };

/* Only doubles, so that a record can keep it as a list of numbers. */
struct chronicle {
    double width, end; /* seconds */
    double bins[COURSE_BINS][STRAND_COUNT];
};

struct course {
    struct chronicle chronicle;
    double level[STRAND_COUNT];
    double total[STRAND_COUNT];
    uint64_t count[STRAND_COUNT]; /* of the additions */
    double longest_queue, response_seconds;
    uint32_t stale_reads;
};

/* Add to a strand of bytes, or change a level. The time does not run backwards. */
void course_add(struct course *course, double now, enum strand strand, double amount);

#endif
