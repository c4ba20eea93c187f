/* From what HDFS throws to what a POSIX call would say. */
#ifndef SIM_COMMANDS_MOUNT_ERRORS_H
#define SIM_COMMANDS_MOUNT_ERRORS_H

/* The errno for a RemoteException's `exception` and `message`. EIO if there is no closer one. */
int errno_of_exception(const char *exception, const char *message);

/* For a reply that carries no exception. */
int errno_of_http_status(long status);

#endif
