/* remote.h over WebHDFS. */
#ifndef SIM_COMMANDS_MOUNT_CONNECTION_H
#define SIM_COMMANDS_MOUNT_CONNECTION_H

#include "commands/mount/remote.h"
#include "hdfs/webhdfs.h"

enum renaming { RENAMING_UNKNOWN, RENAMING_WITH_OPTIONS, RENAMING_PLAIN };

struct remote {
    struct webhdfs *client;
    _Atomic enum renaming renaming;
    _Atomic bool cannot_concat_to_empty;
    bool logs; /* what an errno cannot explain goes to standard error and the system's log */
};

/* Whether the directory can be listed, and a DataNode answers. Changes nothing. */
bool connection_check(struct remote *remote, const char *directory, struct error *error);

/* For the files that implement remote.h: the errno of a failed call, which is noted and logged. */
int connection_report(const struct remote *remote, const struct fault *fault);

/* This thread's last failed call, in words, if it gave this errno; or else NULL. */
const char *connection_failure(int number);

#endif
