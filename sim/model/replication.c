#include "model/replication.h"

#include <berth/placement.h>

#include "base/memory.h"
#include "base/message.h"

struct namenode {
    struct catalog *catalog;
    berth_placer placer;
    berth_rng *rng;
    struct error *error;
    uint64_t *stored; /* by node */
    uint64_t copied;
    struct replica *replicas; /* the new list */
    uint32_t count;
    uint32_t *nodes; /* scratch for the placer */
    size_t capacity, node_capacity;
};

static void open_placer(struct namenode *namenode)
{
    const struct catalog *catalog = namenode->catalog;
    uint32_t nodes = catalog->node_names.count, *rack = NEW(uint32_t, nodes);
    double *weight = NEW(double, nodes);
    for (uint32_t node = 0; node < nodes; node++) {
        rack[node] = catalog->nodes[node].rack;
        weight[node] = catalog->nodes[node].state == NODE_LIVE;
    }
    require(berth_placer_init(&namenode->placer, nodes,
                              &(berth_placer_options){.node_rack = rack, .node_weight = weight}));
    free(rack);
    free(weight);
}

static void keep(struct namenode *namenode, struct replica replica)
{
    if (namenode->count == INT32_MAX) {
        error_set(namenode->error, "the layout would have more than %d replicas; lower --replicas",
                  INT32_MAX);
        return;
    }
    RESERVE(namenode->replicas, namenode->capacity, namenode->count + 1);
    namenode->replicas[namenode->count++] = replica;
}

/* Copy a part of the block whose replicas start at `first` to one more node, if one is left. */
static bool copy_part(struct namenode *namenode, const struct block *block, uint32_t first,
                      uint8_t part)
{
    uint32_t have = 0;
    RESERVE(namenode->nodes, namenode->node_capacity, namenode->count - first + 1);
    for (uint32_t i = first; i < namenode->count; i++) {
        uint32_t seen = 0;
        while (seen < have && namenode->nodes[seen] != namenode->replicas[i].node)
            seen++;
        namenode->nodes[seen] = namenode->replicas[i].node;
        have += seen == have;
    }
    if (berth_placer_repair(&namenode->placer, namenode->rng, namenode->nodes, have, have + 1) ==
        have)
        return false;
    uint64_t bytes = catalog_part_bytes(namenode->catalog, block, part);
    keep(namenode, (struct replica){namenode->nodes[have], BERTH_NONE, REPLICA_LIVE, part});
    namenode->stored[namenode->nodes[have]] += bytes;
    namenode->copied += bytes;
    return !error_is_set(namenode->error);
}

/* HDFS drops from a rack that has another replica, and there from the fullest node. */
static void drop_one(struct namenode *namenode, const struct block *block, uint32_t first)
{
    const struct node *nodes = namenode->catalog->nodes;
    struct replica *replicas = namenode->replicas;
    uint32_t chosen = first;
    bool chosen_shares = false;
    for (uint32_t i = first; i < namenode->count; i++) {
        bool shares = false;
        for (uint32_t other = first; other < namenode->count; other++)
            shares |=
                other != i && nodes[replicas[other].node].rack == nodes[replicas[i].node].rack;
        bool fuller = namenode->stored[replicas[i].node] > namenode->stored[replicas[chosen].node];
        if (shares > chosen_shares || (shares == chosen_shares && fuller)) {
            chosen = i;
            chosen_shares = shares;
        }
    }
    namenode->stored[replicas[chosen].node] -= block->bytes;
    replicas[chosen] = replicas[--namenode->count];
}

static void mend_block(struct namenode *namenode, struct block *block, uint32_t replicas,
                       const bool *gone)
{
    const struct catalog *catalog = namenode->catalog;
    const struct replica *old = catalog->replicas + block->first_replica;
    uint32_t first = namenode->count;
    bool missing = catalog_block_is_missing(catalog, block);
    for (uint32_t i = 0; i < block->replica_count; i++)
        if (catalog_replica_is_readable(catalog, &old[i]))
            keep(namenode, old[i]);
    for (uint32_t i = 0; i < block->replica_count && gone && !missing; i++)
        if (gone[old[i].node] && old[i].state < REPLICA_DECOMMISSIONED)
            copy_part(namenode, block, first, old[i].part);
    if (replicas > 0 && !missing && block->codec == BERTH_NONE) {
        while (namenode->count - first > replicas)
            drop_one(namenode, block, first);
        while (namenode->count - first < replicas && copy_part(namenode, block, first, 0))
            continue;
    }
    block->first_replica = first;
    block->replica_count = namenode->count - first;
}

uint64_t catalog_replicate(struct catalog *catalog, uint32_t replicas, const uint32_t *of_file,
                           const bool *gone, berth_rng *rng, struct error *error)
{
    struct namenode namenode = {.catalog = catalog,
                                .rng = rng,
                                .error = error,
                                .stored = NEW(uint64_t, catalog->node_names.count)};
    open_placer(&namenode);
    for (uint32_t index = 0; index < catalog->block_names.count; index++) {
        const struct block *block = &catalog->blocks[index];
        for (uint32_t i = 0; i < block->replica_count; i++) {
            const struct replica *replica = &catalog->replicas[block->first_replica + i];
            namenode.stored[replica->node] += catalog_part_bytes(catalog, block, replica->part);
        }
    }
    for (uint32_t index = 0; index < catalog->block_names.count; index++) {
        struct block *block = &catalog->blocks[index];
        mend_block(&namenode, block,
                   of_file && block->file != BERTH_NONE ? of_file[block->file] : replicas, gone);
    }
    free(catalog->replicas);
    catalog->replicas = namenode.replicas;
    catalog->replica_count = namenode.count;
    catalog->replica_capacity = namenode.capacity;
    berth_placer_free(&namenode.placer);
    free(namenode.stored);
    free(namenode.nodes);
    return namenode.copied;
}
