/* What HDFS says of a file at one moment: its base, and the items in its annex. */
#ifndef SIM_COMMANDS_MOUNT_VIEW_H
#define SIM_COMMANDS_MOUNT_VIEW_H

#include "commands/mount/parts.h"
#include "commands/mount/remote.h"

struct stored {
    struct item item;
    uint64_t id, length, block_size;
};

struct view {
    struct entry base;
    struct stored *items; /* the parts come first, from the lowest to the topmost */
    size_t count, part_count;
    struct stamp stamp;
};

/* Paths, which the caller frees. */
char *path_beside(const char *path, const char *name);
char *annex_path(const char *path, uint64_t id);
char *item_path(const char *path, uint64_t id, const struct item *item);

/* An annex lets in those whom the file's mode lets in. */
uint32_t annex_mode(uint32_t file_mode);

/* These give 0 or an errno, and leave nothing to free after a failure. */
int view_fetch(struct remote *remote, const char *path, struct view *view);
int view_fetch_annex(struct remote *remote, const char *path, const struct entry *base,
                     struct view *view);

void view_free(struct view *view);

/* What is discarded: all that the parts say, and `more`. */
struct stamp view_discarded(const struct view *view, struct stamp more);

uint64_t view_size(const struct view *view, struct stamp more_discarded);

bool views_hold_the_same(const struct view *a, const struct view *b);

bool view_has_mark(const struct view *view, struct writer writer);

/* Whether the file is neither as this mark's writer found it nor as it will leave it. */
bool view_is_torn_by(const struct view *view, const struct item *item);

void entries_free(struct entries *entries);
void locations_free(struct locations *locations);

#endif
