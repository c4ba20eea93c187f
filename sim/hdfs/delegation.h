/* The one delegation token of a client that has Kerberos. A DataNode takes no ticket, so without it
 * the NameNode would make a token for every read and write, and keep each for a day. */
#ifndef SIM_HDFS_DELEGATION_H
#define SIM_HDFS_DELEGATION_H

#include <pthread.h>

#include "hdfs/webhdfs.h"

struct delegation {
    pthread_mutex_t lock;
    char *token;
    double term; /* the seconds that a renewal gives */
    double due;  /* when to ask the NameNode again, by clock_seconds */
};

/* A copy of a token with at least half a term to run, or NULL if the server gives none. */
char *delegation_take(struct delegation *delegation, struct webhdfs *client);

/* A server has refused this token. */
void delegation_drop(struct delegation *delegation, const char *token);

/* Cancel the token. */
void delegation_end(struct delegation *delegation, struct webhdfs *client);

#endif
