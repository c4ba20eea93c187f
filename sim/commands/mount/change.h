/* What one writer has done to a file and HDFS has not seen yet, and the choice of how to store it.
 * Functions give 0 or an errno. */
#ifndef SIM_COMMANDS_MOUNT_CHANGE_H
#define SIM_COMMANDS_MOUNT_CHANGE_H

#include "commands/mount/publish.h"

struct change {
    struct remote *remote;
    uint64_t id; /* of the base that it is meant for */
    int spool;   /* a local file that holds the ranges, or -1 */
    struct extents ranges;
    uint64_t size;  /* the least that the file is to have */
    bool appends;   /* its one range goes at the end, wherever that is by then */
    bool is_fresh;  /* this writer made the file, or emptied it */
    bool truncates; /* it discards all that `truncated` shows, and nothing that came later */
    struct view truncated;
    bool is_marked;
    struct item mark;
    bool has_parts; /* it has stored some */
    struct {
        uint64_t id;
        size_t parts;
    } known; /* a base, and how many of its parts are this writer's or older than its open */
};

static inline bool change_has_bytes(const struct change *change)
{
    return change->ranges.count || change->size;
}

static inline bool change_is_pending(const struct change *change)
{
    return change->truncates || change_has_bytes(change);
}

int64_t milliseconds_now(void);

/* Tell other mounts that a change is under way, in place of any earlier mark. `found` is the file
 * as the writer first saw it, or NULL for as it is now. */
int change_mark(struct change *change, const char *path, const struct stamp *found);

int change_truncate(struct change *change, const char *path);

/* After a failure the change is still pending. ESTALE if the file is gone, or another has its name.
 */
int change_commit(struct change *change, const char *path);

/* Whether its parts should be joined as it closes: no other writer has added one meanwhile, and the
 * file is not mostly holes. */
bool change_leaves_plain(const struct change *change, const struct view *view);

/* Give up what is pending. */
void change_close(struct change *change, const char *path);

/* Make it a plain file of at most `most` bytes. EBUSY if a writer has not finished, unless `force`.
 * Gives how many parts there were. */
int file_join(struct remote *remote, const char *path, uint64_t most, bool force, size_t *parts);

#endif
