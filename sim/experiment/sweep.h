/* A comparison at each of several points, and which of their runs are done. The results are the
 * same to the last bit whether those were done here, on other ranks, in shards, or read from a
 * record. */
#ifndef SIM_EXPERIMENT_SWEEP_H
#define SIM_EXPERIMENT_SWEEP_H

#include "experiment/comparison.h"
#include "experiment/releases.h"
#include "model/stated.h"

struct checkpoint;

struct point {
    struct comparison comparison;
    struct statement settings;
    const char *source;  /* the layout's path, or NULL */
    const char **values; /* [varied_count], as they were typed */
};

/* A setting that is varied. */
struct varied {
    const char *name;
    uint32_t value_count;
};

struct alternative {
    const char *name;
    double cost; /* NAN if none is given */
};

/* What stands around the number of a cost. */
struct currency {
    char before[8], after[16];
};

/* Zeroed, there are none. Else the first is the baseline. */
struct alternatives {
    struct alternative *items;
    uint32_t count;
    struct currency currency;
};

struct sweep {
    /* Set by the caller, who owns them and opens the comparisons. All have the same policies. The
     * points are every combination of the varied settings, and the last changes fastest. */
    struct point *points;
    struct varied *varied;
    uint32_t point_count, varied_count;
    /* If there are any, they are the last that is varied, and each point has one policy of its own.
     */
    struct alternatives alternatives;

    uint32_t *first_run;    /* [point_count + 1]: runs are numbered through the whole sweep */
    uint32_t run_pieces;    /* the pieces of each run */
    bool *is_done;          /* [runs * run_pieces] */
    uint32_t unusable;      /* the recorded pieces that lack something */
    struct release earlier; /* the oldest other one whose pieces were taken; zeroed if none were */
};

/* How to take the lines of one record. */
struct record_origin {
    uint32_t *policy; /* [policy_count]: our number for each of its policies, or BERTH_NONE */
    uint32_t policy_count;
    struct release release; /* zeroed if it is this one */
};

void sweep_open(struct sweep *sweep);

uint32_t sweep_piece_count(const struct sweep *sweep);
bool *sweep_done_flag(const struct sweep *sweep, struct piece piece);
bool sweep_run_is_done(const struct sweep *sweep, uint32_t run);

/* A finished piece as a line of a record. The caller frees it. */
char *sweep_checkpoint(const struct sweep *sweep, struct piece piece);

/* Count a line's piece as done, if it is one of ours and whole. No origin is this very sweep. */
bool sweep_take(struct sweep *sweep, const struct checkpoint *checkpoint,
                const struct record_origin *origin, struct piece *piece);

/* The runs of a shard, and those of them that are done. */
struct run_counts {
    uint32_t done, runs;
};
struct run_counts sweep_count_runs(const struct sweep *sweep, uint32_t shard, uint32_t shard_count);

/* Release what sweep_open made. */
void sweep_free(struct sweep *sweep);

#endif
