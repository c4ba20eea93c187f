/* The flags that say where a study's finished runs are kept: --record, --shard and --merge. */
#ifndef SIM_COMMANDS_SIMULATE_CHECKPOINT_FLAGS_H
#define SIM_COMMANDS_SIMULATE_CHECKPOINT_FLAGS_H

#include "commands/identity.h"
#include "experiment/ranks.h"
#include "experiment/record.h"

struct shard {
    uint32_t index, count; /* from 0; a count of 0 is no shard */
};

struct checkpoints {
    const char *directory, *merge;
    struct shard shard;

    char *header; /* NULL if nothing needs one */
    char *path;
    struct run_record record;
    struct sweep *sweep;
    struct identity identity;
    struct record_origin origin; /* of the file that is being read */
    uint64_t accepted;           /* a hash of that file's header */
};

/* It fills a struct checkpoints. */
extern const struct setting_group checkpoints_group;

/* Whether the recorded runs, if there are any, were made with the defaults of release 0.1. */
bool checkpoints_has_first_defaults(const struct checkpoints *checkpoints);

/* Refuse what cannot go together, once the study is settled. */
void checkpoints_check(const struct checkpoints *checkpoints, const struct study *study,
                       const struct ranks *ranks);

/* Once it is loaded: work out its header, and on the root take in the runs that are finished. A
 * sweep without --record gets a record in the user's cache, if it can. */
void checkpoints_open(struct checkpoints *checkpoints, struct study *study,
                      const struct ranks *ranks);

/* Once the results are safe: the record in the cache is removed. */
void checkpoints_close(struct checkpoints *checkpoints);

#endif
