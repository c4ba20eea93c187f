/* mount/remote.h in memory, with HDFS's rules for each call, and a hook before and after each. */
#ifndef TESTS_MOUNT_FAKE_H
#define TESTS_MOUNT_FAKE_H

#include "commands/mount/view.h"

enum { FAKE_BLOCK = 2 << 20 };

struct fake_file {
    char *path, *bytes;
    uint64_t origin;
    struct entry entry;
};

struct cluster {
    struct fake_file *files;
    size_t count, capacity;
    uint64_t last_id, reads, bytes_read;
    bool has_no_concat, crossed_a_block;
};

/* One mount's connection. Moments are counted from 1, and each call but a read has two: before
 * it acts, and after. */
struct remote {
    struct cluster *cluster;
    unsigned moment;
    unsigned fails_at, dies_at, pauses_at; /* once; from then on; to call `meanwhile` */
    void (*meanwhile)(void *context);
    void *context;
    uint64_t read_breaks_after; /* bytes of each request, unless 0 */
};

struct fake_file *fake_find(const struct cluster *cluster, const char *path);
void fake_put(struct cluster *cluster, const char *path, const void *bytes, size_t length);
void fake_free(struct cluster *cluster);

#endif
