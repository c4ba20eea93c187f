/* Everything that an input says about a file system, with the names that it uses: files, blocks,
 * replicas, nodes and racks. Readers fill a catalog; a job (job.h) is the part that gets read.
 * Zeroed, a catalog is empty. */
#ifndef SIM_MODEL_CATALOG_H
#define SIM_MODEL_CATALOG_H

#include "base/memory.h"
#include "base/names.h"
#include "model/job_log.h"

enum replica_state {
    REPLICA_LIVE,
    REPLICA_STALE,
    REPLICA_EXCESS,
    REPLICA_OPEN,
    REPLICA_DECOMMISSIONING, /* this and the next two are read only for want of another */
    REPLICA_ENTERING_MAINTENANCE,
    REPLICA_DECOMMISSIONED,
    REPLICA_IN_MAINTENANCE, /* this state and those below cannot be read */
    REPLICA_CORRUPT,
    REPLICA_STATE_COUNT
};

enum node_state { NODE_LIVE, NODE_DECOMMISSIONING, NODE_DECOMMISSIONED, NODE_DEAD };
enum { NODE_STATE_COUNT = NODE_DEAD + 1 };

struct replica {
    uint32_t node;
    uint32_t disk; /* in disk_names; BERTH_NONE when the input does not say */
    uint8_t state;
    uint8_t part; /* the internal block's index, in an erasure-coded group */
};

/* A replicated block, or an erasure-coded group. */
struct block {
    uint64_t bytes; /* of data, without parity */
    uint64_t offset;
    uint32_t file;  /* BERTH_NONE when the input names none */
    uint32_t codec; /* BERTH_NONE for a replicated block */
    uint32_t first_replica;
    uint32_t replica_count;
};

/* An erasure-coding policy, such as RS-6-3-1024k. */
struct codec {
    uint32_t data_parts, parity_parts;
    uint64_t cell_bytes;
};

struct node {
    uint32_t rack; /* BERTH_NONE when the input names none */
    enum node_state state;
    uint64_t capacity_bytes, used_bytes; /* 0 when unknown */
    struct {
        uint32_t replicas, in_service; /* the latter are whole blocks that readers are sent to */
        uint64_t bytes;
    } left_out;
};

/* What the input has beyond a catalog that is a sample of it (sample.h). */
struct left_out {
    uint64_t files, blocks, coded_groups, bytes;
    uint64_t replicas, replicas_in_state[REPLICA_STATE_COUNT];
};

/* Another name for a node, such as its host name. One name may belong to several nodes. */
struct alias {
    uint32_t name; /* in alias_names */
    uint32_t node;
};

struct catalog {
    struct names file_names, block_names, node_names, rack_names;
    struct names disk_names, codec_names, alias_names;
    struct block *blocks;     /* [block_names.count] */
    struct node *nodes;       /* [node_names.count] */
    struct codec *codecs;     /* [codec_names.count] */
    struct replica *replicas; /* each block's are together */
    struct alias *aliases;
    struct job_log log; /* of a Rumen trace */
    struct left_out left_out;
    uint32_t replica_count, alias_count;
    uint32_t reported_nodes; /* the cluster's size by the report's summary; 0 when it has none */
    bool may_lack_nodes;     /* a running HDFS did not say which nodes hold nothing */
    size_t block_capacity, node_capacity, codec_capacity, replica_capacity, alias_capacity;
};

/* The number of the node with exactly this name, which is added, live and in no rack, if new. */
uint32_t catalog_add_node(struct catalog *catalog, const char *name, size_t length);

/* The second half of adding a block, once its name has this number. */
static inline uint32_t catalog_describe_block(struct catalog *catalog, uint32_t number,
                                              struct block block)
{
    block.first_replica = catalog->replica_count;
    block.replica_count = 0;
    RESERVE(catalog->blocks, catalog->block_capacity, number + 1);
    catalog->blocks[number] = block;
    return number;
}

/* Add a block with no replicas yet. BERTH_NONE, and no change, if the name is taken. */
uint32_t catalog_add_block(struct catalog *catalog, const char *name, size_t length,
                           struct block block);

/* The same, for a name that the caller knows to be new. */
static inline uint32_t catalog_append_block(struct catalog *catalog, const char *name,
                                            size_t length, struct block block)
{
    return catalog_describe_block(catalog, names_append(&catalog->block_names, name, length),
                                  block);
}

/* Undo catalog_append_block. */
static inline void catalog_drop_last_block(struct catalog *catalog)
{
    names_drop_last(&catalog->block_names);
    catalog->replica_count = catalog->blocks[catalog->block_names.count].first_replica;
}

void catalog_reserve_replica(struct catalog *catalog);

/* Add a replica to the block that was added last. Inline, since packing one for a call is slow. */
static inline void catalog_add_replica(struct catalog *catalog, struct replica replica)
{
    if (catalog->replica_count >= catalog->replica_capacity)
        catalog_reserve_replica(catalog);
    /* Field by field: copying a struct that was only just stored stalls the processor. */
    struct replica *added = &catalog->replicas[catalog->replica_count++];
    added->node = replica.node;
    added->disk = replica.disk;
    added->state = replica.state;
    added->part = replica.part;
    catalog->blocks[catalog->block_names.count - 1].replica_count++;
}

/* The same, unless the block has that part on that node already. */
static inline void catalog_add_distinct_replica(struct catalog *catalog, struct replica replica)
{
    const struct block *block = &catalog->blocks[catalog->block_names.count - 1];
    for (uint32_t i = block->first_replica; i < catalog->replica_count; i++)
        if (catalog->replicas[i].node == replica.node && catalog->replicas[i].part == replica.part)
            return;
    catalog_add_replica(catalog, replica);
}

/* The number of the erasure-coding policy, added if new. BERTH_NONE unless the name has the form
 * CODEC-DATA-PARITY-CELLk, with at most 256 parts. */
uint32_t catalog_add_codec(struct catalog *catalog, const char *name, size_t length);

/* Put a node in the rack of this name. False, and no change, if it is in another. */
bool catalog_set_rack(struct catalog *catalog, uint32_t node, const char *name, size_t length);

/* The name of the node's rack, or "". */
const char *catalog_rack_of(const struct catalog *catalog, uint32_t node);

/* Drop the racks that hold no node, and number the rest in the order of their first nodes. */
void catalog_renumber_racks(struct catalog *catalog);

/* Give the nodes new numbers: order[n] is the old number of the node that becomes n. */
void catalog_renumber_nodes(struct catalog *catalog, const uint32_t *order);

/* Give a node another name. The caller sees to it that the node does not have it already. */
void catalog_add_alias(struct catalog *catalog, uint32_t node, const char *name, size_t length);

/* The node's state in lower case, as the layout CSV spells it. */
const char *node_state_name(enum node_state state);

/* The replica's state in lower case, as the layout CSV spells it. */
const char *replica_state_name(enum replica_state state);

/* Whether a client could get the replica's bytes: its state allows it and its node is not dead. */
bool catalog_replica_is_readable(const struct catalog *catalog, const struct replica *replica);

/* The bytes that one replica takes: the block's, or those of its part of the group. */
uint64_t catalog_part_bytes(const struct catalog *catalog, const struct block *block,
                            uint32_t part);

/* By node: the bytes of its readable replicas. The caller frees them. */
double *catalog_node_bytes(const struct catalog *catalog);

/* Whether the block has no readable replica, or the group too few parts to be decoded. */
bool catalog_block_is_missing(const struct catalog *catalog, const struct block *block);

void catalog_free(struct catalog *catalog);

#endif
