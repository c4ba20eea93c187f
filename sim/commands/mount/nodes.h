/* The files that are open on one mount. All who have one open see each other's writes at once. */
#ifndef SIM_COMMANDS_MOUNT_NODES_H
#define SIM_COMMANDS_MOUNT_NODES_H

#include <pthread.h>

#include "commands/mount/change.h"
#include "commands/mount/reader.h"

struct volume {
    struct remote *remote;
    const char *spool;    /* the local directory in which writes wait */
    pthread_mutex_t lock; /* for the list, and each node's path and users */
    struct node *nodes;
};

struct node {
    struct node *next;
    struct volume *volume;
    char *path; /* no call may be under way on a file while it is renamed */
    uint32_t users;
    pthread_rwlock_t lock;   /* for the rest; reads share it */
    pthread_mutex_t loading; /* lets a read make `joined` and its reader */
    struct handle *handles;
    struct view view;
    struct joined joined; /* empty until it is read */
    int64_t modified;     /* by what is pending */
    bool keeps_time;      /* that time was asked for, and HDFS is to have it too */
};

/* One open. The pending ranges of a node's handles are disjoint, and a truncation is pending only
 * while its handle is the only one that writes. */
struct handle {
    struct handle *next;
    struct node *node;
    int flags;
    bool has_committed, has_failed;
    struct stamp found; /* at the open */
    struct change change;
    struct reader *reader;
};

/* Gives it locked for writing, with a view that may be empty or old. */
struct node *node_acquire(struct volume *volume, const char *path);

/* Unlocks it, and frees it after its last user. */
void node_release(struct node *node);

void nodes_rename(struct volume *volume, const char *from, const char *to);

/* The rest need the lock for writing, but for the two that only look. */
struct stamp node_discarded(const struct node *node);
uint64_t node_size(const struct node *node);

bool node_is_pending(const struct node *node);
int node_refresh(struct node *node);
void node_drop_readers(struct node *node);

int node_commit(struct handle *handle);
int node_commit_all(struct node *node);

/* After this mount has replaced the base, its handles stay with the file. */
int node_follow(struct node *node);

#endif
