/* From what HDFS throws to what a POSIX call would say. */
#ifndef SIM_COMMANDS_MOUNT_ERRORS_H
#define SIM_COMMANDS_MOUNT_ERRORS_H

#include "hdfs/fault.h"

/* EIO if there is no closer one. */
int errno_of_fault(const struct fault *fault);

#endif
