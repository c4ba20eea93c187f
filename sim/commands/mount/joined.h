/* A file's bytes, joined from its base, its parts and a local file. Functions give 0 or an errno.
 */
#ifndef SIM_COMMANDS_MOUNT_JOINED_H
#define SIM_COMMANDS_MOUNT_JOINED_H

#include "commands/mount/view.h"

#define SOURCE_LOCAL UINT32_MAX

struct origin {
    struct file_key file;
    uint64_t block_size;
};

struct joined {
    struct remote *remote;
    struct extents map;      /* what it leaves out is zeros */
    struct origin *sources;  /* the base, and then the parts */
    struct locations blocks; /* of the base, where appends have left them uneven */
    size_t source_count;
    int local; /* the descriptor of SOURCE_LOCAL */
    uint64_t size;
};

/* Read the parts' tables. After a failure there is nothing to free. */
int joined_load(struct remote *remote, const char *path, const struct view *view,
                struct stamp more_discarded, struct joined *joined);

/* Lay ranges of a local file on top. */
void joined_add_local(struct joined *joined, int descriptor, const struct extents *ranges);

/* Send the bytes from `start` to `end`. No request crosses from one large block to the next, so
 * HDFS can have each served by a node that holds it. */
int joined_send(const struct joined *joined, uint64_t start, uint64_t end, struct sink sink);

/* Copy what the ranges hold of `length` bytes at `offset` from a local file, and leave the rest. */
int read_local(int descriptor, const struct extents *ranges, char *bytes, size_t length,
               uint64_t offset);

/* A CSV row for each stretch from `start` on that lies in one block, until the text is longer than
 * `most`. The caller frees it. */
int joined_locations(const struct joined *joined, uint64_t start, size_t most, char **text);

void joined_free(struct joined *joined);

#endif
