/* Where the blocks of one file are, by the NameNode's word. */
#ifndef SIM_HDFS_BLOCKS_H
#define SIM_HDFS_BLOCKS_H

#include "hdfs/webhdfs.h"
#include "model/catalog.h"

/* A text is "" when the server does not say. */
struct location {
    const char *name; /* IP:PORT, of the port for data */
    const char *host, *uuid, *storage_type;
    struct span rack;
    enum replica_state state;
    uint8_t part;  /* see parts.h */
    yajl_val json; /* all that was said of the DataNode; NULL in a reply without ids */
};

struct located_block {
    const char *pool;  /* "" from a server that gives no ids, or from Hadoop 1 */
    const char *token; /* a secret */
    int64_t id;
    uint64_t generation, offset, bytes;
    bool has_id, is_corrupt, is_open;
    struct location *locations; /* in the server's order, which it shuffles */
    size_t location_count;
};

struct located_file {
    struct located_block *blocks; /* in order, with no gaps */
    size_t block_count;
    uint64_t bytes;
    bool is_open;
    struct webhdfs_reply reply; /* owns the texts */
};

/* HDFS counts this as opening the file: it is audited so, and may set the time of access. Free the
 * file whatever the result. */
bool webhdfs_locate(struct webhdfs *client, const char *path, struct located_file *file,
                    struct fault *fault);

/* The same for only the block at an offset, which is then the first; there may be none. */
bool webhdfs_locate_at(struct webhdfs *client, const char *path, uint64_t offset,
                       struct located_file *file, struct fault *fault);
void located_file_free(struct located_file *file);

#endif
