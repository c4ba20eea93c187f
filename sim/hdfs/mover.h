/* A Java process through which requests reach the DataNodes of a secured cluster. Its source, with
 * the protocol, is integrations/mover/BerthMover.java. */
#ifndef SIM_HDFS_MOVER_H
#define SIM_HDFS_MOVER_H

#include "base/message.h"

/* Needs hadoop and a JDK, and the rights of HDFS's superuser. NULL, with the cause, if it cannot.
 */
struct mover *mover_open(const char *pool, struct error *error);

/* Send a line without its number and its end, and wait. Gives the answer likewise, which the caller
 * frees, or NULL if the process has ended. Safe on any thread. */
char *mover_ask(struct mover *mover, const char *request);

void mover_close(struct mover *mover);

#endif
