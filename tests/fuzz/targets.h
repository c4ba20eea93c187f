/* The fuzz targets. Each takes any bytes, and aborts if what it calls breaks a promise. */
#ifndef TESTS_FUZZ_TARGETS_H
#define TESTS_FUZZ_TARGETS_H

#include <stdio.h>

#include "base/memory.h"
#include "base/message.h"

struct sample {
    char *bytes; /* a copy that the target may change, with a terminator after it */
    size_t size;
};

typedef void fuzz_target(struct sample sample);

fuzz_target fuzz_layout, fuzz_topology, fuzz_plan, fuzz_tasks, fuzz_workers, fuzz_swim;
fuzz_target fuzz_scenario, fuzz_history, fuzz_requests, fuzz_sizes, fuzz_event_log, fuzz_task_opens;
fuzz_target fuzz_records, fuzz_elastic_map, fuzz_runs, fuzz_chunks, fuzz_part;
fuzz_target fuzz_webhdfs, fuzz_wire, fuzz_moves, fuzz_flags;

/* The path of a file in memory that holds the sample, until the next call. */
const char *sample_path(struct sample sample);

#define CHECK(condition)                                                                           \
    ((condition) ? (void)0                                                                         \
                 : (printf("%s:%d: broken: %s\n", __FILE__, __LINE__, #condition), fflush(stdout), \
                    abort()))

#endif
