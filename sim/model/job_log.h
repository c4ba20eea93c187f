/* The jobs of a Rumen or SWIM trace, as it records them. Zeroed, a log is empty. */
#ifndef SIM_MODEL_JOB_LOG_H
#define SIM_MODEL_JOB_LOG_H

#include <stdlib.h>

#include <berth/layout.h>

#include "base/names.h"

enum { DISTANCE_COUNT = BERTH_OTHER_RACK + 1 };

/* What Hadoop made of a job's maps, of those that have locations. */
struct record {
    uint32_t maps, succeeded;
    uint32_t placed[DISTANCE_COUNT]; /* the successful ones, by their distance from their data */
    double bytes[DISTANCE_COUNT];
    double map_phase; /* from the first attempt's start to the last success; NAN if not known */
    double seconds;   /* the same, from the job's submission */
};

struct logged_shuffle {
    uint64_t bytes;
    uint32_t reducers; /* 0 if not known */
};

struct logged_job {
    double submit; /* in seconds; NAN if not known */
    struct logged_shuffle shuffle;

    uint64_t bytes; /* SWIM: it reads so much from the start of its file */
    uint32_t file;

    uint32_t first_map; /* Rumen: in map_seconds */
    struct record record;
};

struct job_log {
    struct names names;      /* in a Rumen trace, also those of the jobs' files in the catalog */
    struct logged_job *jobs; /* [names.count] */
    uint32_t file_count;     /* SWIM */
    double *map_seconds;     /* Rumen: each job's, in the order of its blocks; NAN if not known */
    size_t job_capacity, map_capacity;
};

static inline void job_log_free(struct job_log *log)
{
    names_free(&log->names);
    free(log->jobs);
    free(log->map_seconds);
    *log = (struct job_log){0};
}

#endif
