/* The three ways in which bytes enter a file. Each uploads them under a hidden name and then takes
 * one atomic step, so a kill leaves all of them or none. No lock is held: each looks again before
 * or after its step, and says if another writer got in between.
 *
 * Each gives 0, an errno, or PUBLISH_RACED. */
#ifndef SIM_COMMANDS_MOUNT_PUBLISH_H
#define SIM_COMMANDS_MOUNT_PUBLISH_H

#include "commands/mount/joined.h"

/* The view was out of date. Nothing that a reader sees has changed. */
enum { PUBLISH_RACED = -1 };

struct target {
    struct remote *remote;
    const char *path;
    const struct view *view;
};

/* Add a part that holds these ranges of a local file. ESTALE if the base has been replaced. */
int publish_part(const struct target *target, int local, const struct extents *ranges,
                 uint64_t size, struct stamp discarded);

/* Add the content from `start` on to the end of the base: at the view's length, or with `anywhere`
 * at whatever the end is by then. ENOTSUP where HDFS cannot; ESTALE as above. */
int publish_tail(const struct target *target, const struct joined *content, uint64_t start,
                 bool anywhere);

/* Put a plain file in the place of the base and its annex, unless a part, a tail or a mark has
 * come since the view. */
int publish_whole(const struct target *target, const struct joined *content, bool keep_times);

/* Follows the making of a mark. Unless it has raced, no join can take the base from under it. */
int publish_mark(const struct target *target);

int annex_make(const struct target *target);

/* Delete it if it is empty. */
void annex_tidy(struct remote *remote, const char *path, uint64_t id);

/* For an annex whose base is gone. It means nothing then, so a failure loses only space. */
void annex_delete(struct remote *remote, const char *path, uint64_t id);

/* It is no failure if the item is not there. */
int item_delete(struct remote *remote, const char *path, uint64_t id, const struct item *item);

#endif
