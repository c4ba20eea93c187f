/* Located files become a catalog's, under the names that fsck would give. */
#ifndef SIM_HDFS_TO_CATALOG_H
#define SIM_HDFS_TO_CATALOG_H

#include "hdfs/blocks.h"
#include "hdfs/members.h"

struct catalog_filler {
    struct catalog *catalog;
    uint64_t bytes;
};

struct listed_file {
    const char *path, *ec_policy; /* the policy is NULL for a replicated file */
    bool knows_parts;
    struct located_file *located; /* its locations get sorted */
};

/* A block without an id is named PATH@OFFSET. */
bool to_catalog_file(struct catalog_filler *filler, const struct listed_file *file,
                     struct error *error);

/* Add the nodes in service that hold none of the blocks. Those without a rack are only counted. */
void to_catalog_members(struct catalog *catalog, const struct members *members);

#endif
