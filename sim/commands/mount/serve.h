/* The mount as the kernel sees it. */
#ifndef SIM_COMMANDS_MOUNT_SERVE_H
#define SIM_COMMANDS_MOUNT_SERVE_H

#include "commands/mount/remote.h"

struct mounting {
    const char *url;       /* for the table of mounts */
    const char *root;      /* in HDFS */
    const char *directory; /* this and the next are local, and absolute */
    const char *spool;
    bool foreground, read_only;
};

/* Ends the run, with what to install, in a build without libfuse3. */
void serve_require(void);

/* Returns once the directory is unmounted. Unless in the foreground, the calling process exits as
 * soon as it is mounted, and another returns. A failure to mount ends the run. */
void serve(struct remote *remote, const struct mounting *mounting);

#endif
