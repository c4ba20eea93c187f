/* A comparison at each of several points, and the ways to get their runs done: on threads, on MPI
 * ranks, in shards, or from a record. The results are the same to the last bit. */
#ifndef SIM_EXPERIMENT_SWEEP_H
#define SIM_EXPERIMENT_SWEEP_H

#include "experiment/comparison.h"
#include "experiment/ranks.h"
#include "model/stated.h"

struct entry;
struct run_record;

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

struct sweep {
    /* Set by the caller, who owns them and opens the comparisons. All have the same policies. The
     * points are every combination of the varied settings, and the last changes fastest. */
    struct point *points;
    struct varied *varied;
    uint32_t point_count, varied_count;

    uint32_t *first_run; /* [point_count + 1]: runs are numbered through the whole sweep */
    uint32_t run_pieces; /* the pieces of each run */
    bool *is_done;       /* [runs * run_pieces] */
    uint32_t unusable;   /* the entries that sweep_take could not use */
};

/* Which of the runs to do, and how. */
struct effort {
    uint32_t threads;            /* 0: this process's share of the processors */
    uint32_t shard, shard_count; /* from 0; the shard has every shard_count-th run */
    const struct ranks *ranks;   /* every rank makes the call, and the root gets the results */
    struct run_record *record;   /* the root's, open; or NULL */
    bool needs_record;           /* failing to write it ends the run */
};

void sweep_open(struct sweep *sweep);

/* Count an entry's piece as done. `sweep` is a struct sweep, so that a record can call this. */
void sweep_take(void *sweep, const struct entry *entry);

/* The runs of a shard, and those of them that are done. */
struct headway {
    uint32_t done, runs;
};
struct headway sweep_headway(const struct sweep *sweep, uint32_t shard, uint32_t shard_count);

/* Do what is not done yet. */
void sweep_run(struct sweep *sweep, const struct effort *effort);

/* Once all is done: work out the estimates. */
void sweep_close(struct sweep *sweep);

/* Release what sweep_open made. */
void sweep_free(struct sweep *sweep);

#endif
