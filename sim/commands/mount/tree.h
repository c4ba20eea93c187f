/* The calls that take a path. Each gives 0 or an errno, and is safe on any thread. */
#ifndef SIM_COMMANDS_MOUNT_TREE_H
#define SIM_COMMANDS_MOUNT_TREE_H

#include "commands/mount/nodes.h"

/* 0 if the last name of a path may be given to a file. */
int name_check(const char *path);

/* With the length and time that a reader sees. */
int tree_status(struct volume *volume, const char *path, struct entry *entry);

/* Without our own names. The lengths are those of the bases. */
int tree_list(struct volume *volume, const char *path, struct entries *entries);

int tree_mkdir(struct volume *volume, const char *path, uint32_t mode);
int tree_rmdir(struct volume *volume, const char *path);
int tree_unlink(struct volume *volume, const char *path);
int tree_rename(struct volume *volume, const char *from, const char *to, bool replace);
int tree_chmod(struct volume *volume, const char *path, uint32_t mode);

/* A time of -1 is left as it is. */
int tree_set_times(struct volume *volume, const char *path, int64_t modified, int64_t accessed);

/* As joined_locations, for what has been stored. */
int tree_locations(struct volume *volume, const char *path, uint64_t start, size_t most,
                   char **text);

#endif
