/* What each worker did and when, in the JSON trace format that Perfetto opens. */
#ifndef SIM_OUTPUT_TIMELINE_H
#define SIM_OUTPUT_TIMELINE_H

#include "experiment/playback.h"
#include "output/json_writer.h"
#include "run/trace.h"

/* Each run that is added becomes a process, whose threads are its workers. */
struct timeline {
    yajl_gen json;
    uint32_t processes, threads;
};

struct timeline timeline_begin(FILE *out);
void timeline_add_job(struct timeline *timeline, const char *name, const struct job *job,
                      const struct trace *trace);
void timeline_add_plan(struct timeline *timeline, const struct plan_file *file,
                       const struct playback *playback);
void timeline_finish(struct timeline *timeline);

#endif
