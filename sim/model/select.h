/* Narrow a catalog to the files that a job reads. */
#ifndef SIM_MODEL_SELECT_H
#define SIM_MODEL_SELECT_H

#include "base/texts.h"
#include "model/sample.h"

/* What is wanted of a layout. Zeroed, it is everything. */
struct selection {
    struct texts paths; /* patterns for path_matches */
    bool *has_matched;  /* [paths.count] */
    char *example;      /* the first path of the input, wanted or not */
    struct sampler sampler;
    bool is_applied;
};

/* Whether any of the patterns matches. */
bool selection_has(struct selection *selection, const char *path);

/* Narrow a whole catalog. The blocks of no file match no pattern, and all nodes stay. A
 * trace, whose jobs need their blocks, is never sampled. */
void selection_apply(struct selection *selection, struct catalog *catalog);
void selection_free(struct selection *selection);

/* Whether the pattern names the file or a directory above it. As in HDFS's shell, * stops at a
 * slash. A pattern that does not start with a slash may match at any depth. */
bool path_matches(const char *pattern, const char *path);

/* Drop what is not marked. A block that stays needs its file to stay. */
void catalog_keep(struct catalog *catalog, const bool *keep_file, const bool *keep_block);

#endif
