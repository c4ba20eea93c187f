/* An index on disk, and the files that it was built from. Damage ends the run. */
#ifndef SIM_COMMANDS_INDEX_STORED_H
#define SIM_COMMANDS_INDEX_STORED_H

#include <berth/elastic_map.h>

#include "commands/index/recipe.h"

struct stored_index {
    const char *path;
    berth_elastic_map map;
    struct index_recipe recipe; /* only the choice and the home */
    void *mapping;
    char *note;
};

/* The path is borrowed. */
void index_open(struct stored_index *index, const char *path);
void index_close(struct stored_index *index);

/* End the run unless a call on the map succeeded. */
void index_require(const struct stored_index *index, berth_status status);

/* The recipe's home for an index that is about to be written. The caller frees it. NULL is ".". */
char *index_home(const char *path);

/* Where one of the indexed files should be now. The caller frees it. */
char *index_source_path(const struct stored_index *index, uint32_t file);

/* Warn of each file that has changed, and of those that are gone if they are needed. Gives whether
 * all are there, and seem to hold what they did. */
bool index_check_sources(const struct stored_index *index, bool are_needed);

/* What an index says of one key. */
struct key_hits {
    char *key;
    struct key_hit {
        uint32_t file;
        uint64_t offset, length, records_offset, records_length;
        berth_elastic_size size;
    } * hits; /* the blocks that may have it, in order */
    uint32_t count;
    berth_elastic_size total;
};

struct key_hits index_query(const struct stored_index *index, const char *key,
                            berth_estimator estimator);
void key_hits_free(struct key_hits *found);

#endif
