/* The DataNodes that have lately failed us. The NameNode goes on sending clients to a dead one for
 * ten minutes, unless they name it in `excludedatanodes`. */
#ifndef SIM_HDFS_EXCLUSIONS_H
#define SIM_HDFS_EXCLUSIONS_H

#include <pthread.h>

#include "hdfs/webhdfs.h"

struct exclusions {
    pthread_mutex_t lock;
    struct {
        char name[64];
        double until; /* by clock_seconds */
    } nodes[32];
    size_t next; /* the oldest */
};

/* The parameter's value, or NULL if there are none. The caller frees it. */
char *exclusions_list(struct exclusions *exclusions);

/* Add the DataNode to whose web port, HOST:PORT, this call was sent. False if it cannot be named.
 */
bool exclusions_add(struct exclusions *exclusions, struct webhdfs *client,
                    const struct webhdfs_call *call, const char *server);

void exclusions_clear(struct exclusions *exclusions);

#endif
