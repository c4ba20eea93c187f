/* remote.h over WebHDFS. */
#ifndef SIM_COMMANDS_MOUNT_CONNECTION_H
#define SIM_COMMANDS_MOUNT_CONNECTION_H

#include "commands/mount/remote.h"
#include "hdfs/webhdfs.h"

struct remote {
    struct webhdfs *client;
    bool logs; /* what an errno cannot explain goes to standard error and the system's log */
};

/* Whether the directory can be listed, files have ids, and a DataNode answers. Changes nothing. */
bool connection_check(struct remote *remote, const char *directory, struct error *error);

/* This thread's last failed call, in words, if it gave this errno; or else NULL. */
const char *connection_failure(int number);

#endif
