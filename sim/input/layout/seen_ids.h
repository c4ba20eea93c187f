/* Telling that a block or a file of a layout is new without looking its name up, which would cost
 * as much as all the rest of the reading. It rests on how HDFS gives out ids and lists files; where
 * that does not hold, names are looked up. Zeroed, it has seen nothing. */
#ifndef SIM_INPUT_LAYOUT_SEEN_IDS_H
#define SIM_INPUT_LAYOUT_SEEN_IDS_H

#include "base/names.h"
#include "input/text/span.h"

struct seen_ids {
    uint64_t *ids;        /* a bit for each, which distant ones share */
    uint64_t least, most; /* of the ids so far, as they are counted */
    uint32_t last_file;   /* in the order of listings */
};

/* The bit's place is fetched from here on, so call this well before the next. */
void expect_id(const struct seen_ids *seen, uint64_t id);

/* True only if this id has not been given before. */
bool is_surely_new_id(struct seen_ids *seen, uint64_t id);

/* Whether no two of the ids so far share a bit. */
bool ids_have_own_bits(const struct seen_ids *seen);

/* As names_add. All of the files must be added through here. */
uint32_t add_listed_file(struct seen_ids *seen, struct names *files, struct span path);

/* The order of HDFS's listings, for names, and of fsck's walk, for paths. */
int compare_listed_paths(struct span left, struct span right);

void seen_ids_free(struct seen_ids *seen);

#endif
