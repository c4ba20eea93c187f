/* A plan from a file, laid on hardware and timed. */
#ifndef SIM_EXPERIMENT_PLAYBACK_H
#define SIM_EXPERIMENT_PLAYBACK_H

#include "experiment/result.h"
#include "input/layout/plan_csv.h"
#include "model/dataset.h"

struct playback {
    struct dataset data; /* nodes only */
    struct cluster cluster;
    struct trace trace; /* the file's rows, in their order */
    struct result result;
};

/* The file has at least one read, and must outlive the playback. */
void playback_run(struct playback *playback, const struct plan_file *file,
                  const struct scenario *scenario);
void playback_free(struct playback *playback);

#endif
