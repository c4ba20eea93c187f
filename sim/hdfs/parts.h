/* Which part of an erasure-coded group each location holds. WebHDFS does not say, and its order
 * tells only until a part is lost or rebuilt, so the NameNode's fsck page is asked. */
#ifndef SIM_HDFS_PARTS_H
#define SIM_HDFS_PARTS_H

#include "hdfs/blocks.h"

/* False if that page is not served, as behind a gateway, or does not list the same locations. */
bool learn_parts(struct webhdfs *client, const char *path, struct located_file *file);

/* Take the locations for the group's parts in order, passing over those that would be empty. */
void guess_parts(const struct catalog *catalog, const struct block *group,
                 struct located_block *located);

#endif
