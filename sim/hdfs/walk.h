/* The layout of a running HDFS, under the path of the client's URL. */
#ifndef SIM_HDFS_WALK_H
#define SIM_HDFS_WALK_H

#include "hdfs/webhdfs.h"
#include "model/catalog.h"

struct walk_options {
    uint32_t requests; /* the most at once; 0 is 1 */
    bool skip_changed; /* warn of what vanishes or shrinks meanwhile, and do not fail */
};

/* Fill an empty catalog, with the files in fsck's order and each block's replicas in the order of
 * their names. After a failure the catalog is only fit to be freed. */
bool walk_layout(struct webhdfs *client, const struct walk_options *options,
                 struct catalog *catalog, struct error *error);

#endif
