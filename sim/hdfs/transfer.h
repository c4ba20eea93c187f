/* Two operations of the data-transfer protocol, which a DataNode speaks on its data port. On a
 * secured cluster they go through a mover, which adds the block token and SASL. Safe on any thread.
 */
#ifndef SIM_HDFS_TRANSFER_H
#define SIM_HDFS_TRANSFER_H

#include "hdfs/blocks.h"
#include "hdfs/mover.h"

enum transfer_outcome {
    TRANSFER_DONE,
    TRANSFER_UNREACHED, /* nothing was sent */
    TRANSFER_BROKEN,    /* no reply that we understand, as from a node that wants SASL */
    TRANSFER_DENIED,    /* it wants a block token */
    TRANSFER_PINNED,
    TRANSFER_BUSY, /* with as many moves as it allows, or with another copy of this block */
    TRANSFER_FAILED,
};

struct checksum {
    char md5[16]; /* of the replica's CRCs */
};

struct data_port {
    const char *address; /* HOST:PORT */
    const char *name;    /* IP:PORT, as the NameNode has it */
    struct mover *mover; /* or NULL */
    double timeout;      /* seconds of silence */
    char cause[400];     /* output, unless it was done */
};

enum transfer_outcome transfer_checksum(struct data_port *port, const struct located_block *block,
                                        struct checksum *checksum);

enum { STORAGE_TYPE_COUNT = 7 };

/* As the protocol numbers it. 0 for one that is not a DataNode's lasting storage, from which no
 * replica can be moved. */
unsigned storage_type_number(const char *name);
const char *storage_type_name(unsigned number);

/* Have the node copy the block from the source, to the same type of storage. It checks the CRCs as
 * they arrive, and then asks the NameNode to drop the source's replica, which happens later. */
enum transfer_outcome transfer_replace(struct data_port *port, const struct located_block *block,
                                       const struct location *source);

#endif
