/* A file of moves, checked against a running HDFS and carried out there. Nothing is kept between
 * runs: where a move stands is always read off the cluster. */
#ifndef SIM_COMMANDS_APPLY_MOVE_BATCH_H
#define SIM_COMMANDS_APPLY_MOVE_BATCH_H

#include <stdatomic.h>

#include "hdfs/members.h"
#include "hdfs/transfer.h"
#include "hdfs/walk.h"
#include "input/layout/moves_csv.h"

enum move_state {
    MOVE_READY,
    MOVE_COPIED, /* and the NameNode has yet to drop the source's replica */
    MOVE_MOVED,  /* by this run, and verified */
    MOVE_DONE,   /* before this run */
    MOVE_REFUSED,
    MOVE_FAILED,
    MOVE_COUNT
};

struct live_move {
    const char *block_name, *from_name, *to_name; /* as the moves file has them */
    const char *file;                             /* NULL if the block was not found */
    uint64_t bytes;
    enum move_state state;
    const char *cause; /* one word for why it is refused or has failed, or NULL */
    char *reason;      /* the same as "what is wrong; what to do" */

    uint32_t block;    /* in the layout */
    uint32_t from, to; /* among the members */
    unsigned storage;  /* the source's type, once it is ready */
    bool is_one_way;   /* it spreads the block further, and the NameNode would refuse its reverse */
    bool was_sent;
    struct checksum checksum; /* the source's, if it was sent */
};

struct move_batch {
    struct webhdfs *client;
    struct webhdfs_options options; /* the client's */
    struct walk_options walk;
    uint32_t at_once;
    double patience; /* seconds of waiting for the cluster */

    struct live_move *moves;
    uint32_t count;
    bool is_executed;
    const char *undo_path; /* where move_batch_execute writes the moves that undo these, or NULL */
    char *secured_pool;    /* the block pool, if the DataNodes want tokens; else NULL */
    struct mover *mover;   /* while such a cluster's moves are made */
    struct catalog layout;
    struct members members;
    atomic_bool has_lost_name_node;
};

/* Find where each move stands, changing nothing. False if none can be made on this cluster.
 * The file must outlive the batch. */
bool move_batch_check(struct move_batch *batch, const struct moves_file *file, struct error *error);

/* Make the moves that are ready, and verify all that are made. False, with nothing changed, if the
 * cluster will not have it. */
bool move_batch_execute(struct move_batch *batch, struct error *error);

void move_batch_free(struct move_batch *batch);

#endif
