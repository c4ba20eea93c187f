/* The flags that say where a study's finished runs are kept: --record, --shard and --merge. */
#ifndef SIM_COMMANDS_SIMULATE_CHECKPOINT_FLAGS_H
#define SIM_COMMANDS_SIMULATE_CHECKPOINT_FLAGS_H

#include "commands/study.h"
#include "experiment/record.h"

struct shard {
    uint32_t index, count; /* from 0; a count of 0 is no shard */
};

struct keeping {
    const char *directory, *merge;
    struct shard shard;

    char *header; /* NULL if nothing needs one */
    char *path;
    struct run_record record;
};

/* It fills a struct keeping. */
extern const struct setting_group keeping_group;

/* Refuse what cannot go together, once the study is settled. */
void keeping_check(const struct keeping *keeping, const struct study *study,
                   const struct ranks *ranks);

/* Once it is loaded: work out its header, and on the root take in the runs that are finished. A
 * sweep without --record gets a record in the user's cache, if it can. */
void keeping_open(struct keeping *keeping, struct study *study, const struct ranks *ranks);

/* Once the results are safe: the record in the cache is removed. */
void keeping_close(struct keeping *keeping);

#endif
