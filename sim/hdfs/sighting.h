/* Located files become a catalog's, under the names that fsck would give. */
#ifndef SIM_HDFS_SIGHTING_H
#define SIM_HDFS_SIGHTING_H

#include "hdfs/blocks.h"
#include "hdfs/members.h"

struct sighting {
    struct catalog *catalog;
    uint64_t bytes;
};

struct sighted_file {
    const char *path, *ec_policy; /* the policy is NULL for a replicated file */
    bool knows_parts;
    struct located_file *located; /* its locations get sorted */
};

/* A block without an id is named PATH@OFFSET. */
bool sighting_add(struct sighting *sighting, const struct sighted_file *file, struct error *error);

/* Add the nodes in service that hold none of the blocks. Those without a rack are only counted. */
void sighting_add_members(struct catalog *catalog, const struct members *members);

#endif
