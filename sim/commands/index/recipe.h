/* How an index is built. It is kept in the index, as its note. */
#ifndef SIM_COMMANDS_INDEX_RECIPE_H
#define SIM_COMMANDS_INDEX_RECIPE_H

#include "commands/index/dialect.h"

struct index_recipe {
    struct key_choice choice;
    uint64_t block_bytes;
    double alpha;      /* without `memory`: the share of each block's keys that is exact */
    uint64_t memory;   /* the most bytes for the whole index, or 0 */
    double false_rate; /* 0 is 0.01 */
    const char *home;  /* the way from the index's directory to where its files were named; NULL
                          is "." */
};

/* The caller frees it. */
char *recipe_to_note(const struct index_recipe *recipe);

/* Fill in the choice and the home, which point into the note; that is changed. The key is NULL for
 * an index that another program made. */
void recipe_from_note(struct index_recipe *recipe, char *note);

#endif
