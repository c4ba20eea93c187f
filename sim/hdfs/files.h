/* What a running HDFS says of its files and directories. */
#ifndef SIM_HDFS_FILES_H
#define SIM_HDFS_FILES_H

#include "hdfs/webhdfs.h"

enum file_type { TYPE_FILE, TYPE_DIRECTORY, TYPE_SYMLINK };

/* Its texts are "" when absent, and last until the visitor returns. */
struct file_status {
    const char *name; /* in its directory; "" for the path that was asked about */
    enum file_type type;
    uint64_t length, block_size, replication, file_id;
    uint64_t accessed_ms, modified_ms;
    uint32_t permission;
    const char *owner, *group, *ec_policy, *symlink;
};

typedef void file_visitor(void *context, const struct file_status *status);

bool webhdfs_status(struct webhdfs *client, const char *path, file_visitor *visit, void *context,
                    struct fault *fault);

/* Visit a directory's entries, a page at a time; or a file itself. Some may have been visited
 * before a failure. */
bool webhdfs_list(struct webhdfs *client, const char *path, file_visitor *visit, void *context,
                  struct fault *fault);

/* The order of HDFS's listings, for names, and of fsck's walk, for paths. */
int compare_hdfs_paths(const char *left, const char *right);

#endif
