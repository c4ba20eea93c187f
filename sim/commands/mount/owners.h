/* HDFS names users and groups, and Linux numbers them. */
#ifndef SIM_COMMANDS_MOUNT_OWNERS_H
#define SIM_COMMANDS_MOUNT_OWNERS_H

#include <sys/types.h>

#include "commands/mount/remote.h"

/* A name that this machine does not know is shown as that of whoever mounted. */
uid_t user_number(const char *name);
gid_t group_number(const char *name);

/* As chown(2). What a stat already shows is left alone. Gives 0 or an errno. */
int owners_change(struct remote *remote, const char *path, uid_t user, gid_t group);

#endif
