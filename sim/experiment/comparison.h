/* Policies compared over several runs. In each run they all get the same job.
 *
 * A run is a piece of work for each policy, and a last one for the bound. Pieces can be done in any
 * order, on any thread, or elsewhere (checkpoint_pieces.h), and the results are the same. */
#ifndef SIM_EXPERIMENT_COMPARISON_H
#define SIM_EXPERIMENT_COMPARISON_H

#include "base/message.h"
#include "experiment/bound.h"
#include "experiment/result.h"
#include "model/world.h"

struct policy;

/* A run's job, and what it stands on. */
struct stage {
    struct world world;
    struct job job;
};

struct piece {
    uint32_t point, run; /* the point is the sweep's */
    uint32_t index;      /* a policy's, or one past them for the bound */
};

/* Is shown each run of a policy that is done here, on any thread, so perhaps several at once. It
 * may take the trace or an array of it, and leave that zeroed. */
struct observer {
    void (*run_ended)(void *context, struct piece piece, const struct job *job,
                      const struct policy *policy, struct trace *trace);
    void *context;
};

struct comparison {
    /* Set by the caller, who also owns what these point to. */
    const struct scenario *scenario;
    const struct dataset *data; /* NULL: each run generates its own */
    const struct policy *policies;
    uint32_t policy_count, runs;
    uint32_t reads;   /* about how many a run makes */
    bool is_detailed; /* keep the first run's stage, and the time of each of its reads */

    struct result *results; /* [policy_count] */
    struct bound *bounds;   /* [runs] */
    struct run *state;
};

/* The runs that take about a second or less, at most 10. */
uint32_t default_runs(uint32_t reads);

void comparison_open(struct comparison *comparison);

/* Announce every piece that will be done here before doing any, so that a run's job is built once
 * and freed after its last piece. */
void comparison_expect(struct comparison *comparison, uint32_t run);
bool comparison_do(struct comparison *comparison, struct piece piece,
                   const struct observer *observer, struct error *error);

/* Once all pieces are in: work out the estimates. False if recorded ones do not go together. */
bool comparison_close(struct comparison *comparison, struct error *error);

/* Make a copy of a comparison that is still at work into a closed one of what is done: its first
 * runs, or else some policies of the very first. False if there is nothing. The copy shares memory
 * with the original, and neither may be closed or freed afterwards. */
bool comparison_narrow(struct comparison *copy, const bool *is_done);

/* The first run's stage, which is built if it is not at hand. Settings that do not fit the layout
 * end the run. */
const struct stage *comparison_first_stage(const struct comparison *comparison);
void comparison_drop_first_stage(const struct comparison *comparison);

void comparison_free(struct comparison *comparison);

#endif
