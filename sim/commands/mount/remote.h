/* HDFS as the mount needs it. Every call gives 0 or an errno, and is safe on any thread. A path is
 * absolute in HDFS. */
#ifndef SIM_COMMANDS_MOUNT_REMOTE_H
#define SIM_COMMANDS_MOUNT_REMOTE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct remote;

struct entry {
    char *name; /* only in a listing */
    uint64_t id, length, block_size;
    int64_t modified, accessed; /* in milliseconds */
    uint32_t mode, replication;
    bool directory;
    char owner[64], group[64];
};

struct entries {
    struct entry *items;
    size_t count, capacity;
};

/* Neither a path nor an id names one file for sure. Another can take the path. The id of a file in
 * a snapshot leads to what has its path today, and behind a Router ids repeat. */
struct file_key {
    char *path;
    uint64_t id;
    const char *first_block; /* lets it be found after a rename; NULL if unknown */
};

struct located {
    uint64_t start, end;
    char *block; /* a name that no other has, or "" */
    char *hosts; /* parted by spaces */
};

struct locations {
    struct located *items;
    size_t count, capacity;
};

/* Bytes go to a sink in order. An errno from it ends the transfer. */
struct sink {
    int (*take)(void *context, const void *bytes, size_t length);
    void *context;
};

/* `length` bytes that can be read at any offset. */
struct supply {
    int (*give)(void *context, void *bytes, size_t length, uint64_t offset);
    void *context;
    uint64_t length;
};

int remote_status(struct remote *remote, const char *path, struct entry *entry);
int remote_list(struct remote *remote, const char *path, struct entries *entries);

/* `wanted` is a set of R_OK, W_OK and X_OK. */
int remote_access(struct remote *remote, const char *path, int wanted);

/* ENOENT if that very file cannot be found: no byte of another is ever given. A read is one
 * request, and gives all the bytes or fails. */
int remote_read(struct remote *remote, const struct file_key *key, uint64_t offset, uint64_t length,
                struct sink sink);

int remote_locate(struct remote *remote, const struct file_key *key, struct locations *locations);

/* A new file with the mode, block size and replication of `like`; a zero is HDFS's default. */
int remote_create(struct remote *remote, const char *path, const struct entry *like,
                  struct supply supply);

/* Makes the parents too, and is content if the directory is there. */
int remote_mkdir(struct remote *remote, const char *path, uint32_t mode);

/* Each of these is atomic, but for a rename that replaces a file through HttpFS. Concat moves a
 * file onto the end of another in the same directory, and gives ENOTSUP where HDFS cannot do that.
 */
int remote_rename(struct remote *remote, const char *from, const char *to, bool replace);
int remote_concat(struct remote *remote, const char *path, const char *tail);
int remote_delete(struct remote *remote, const char *path, bool recursive);

/* False where a concat onto this file is known to fail, so that no tail is sent in vain. */
bool remote_may_concat(struct remote *remote, const char *path, uint64_t length);

int remote_chmod(struct remote *remote, const char *path, uint32_t mode);

/* A NULL name or a time of -1 is left as it is. */
int remote_chown(struct remote *remote, const char *path, const char *owner, const char *group);
int remote_set_times(struct remote *remote, const char *path, int64_t modified, int64_t accessed);

/* Give a file the ACL, the extended attributes and the storage policy of another, as far as the
 * cluster has them and lets us see them. */
int remote_copy_attributes(struct remote *remote, const char *from, const char *to);

/* The id of the file that this one was written in place of. */
int remote_set_origin(struct remote *remote, const char *path, uint64_t id);
int remote_origin(struct remote *remote, const char *path, uint64_t *id);

#endif
