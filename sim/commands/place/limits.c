#include "commands/place/limits.h"

#include "base/memory.h"
#include "base/message.h"

/* A node in no known rack might be in any, so the rack rule cannot be kept with it. */
static bool is_settled(const struct catalog *catalog, uint32_t origin)
{
    const struct node *node = &catalog->nodes[origin];
    return node->state == NODE_LIVE && (node->rack != BERTH_NONE || !catalog->rack_names.count);
}

/* HDFS is about to change such a block itself, and a node with a bad replica cannot take a good. */
static bool has_unsettled_replica(const struct catalog *catalog, const struct block *block)
{
    for (uint32_t i = 0; i < block->replica_count; i++) {
        const struct replica *replica = &catalog->replicas[block->first_replica + i];
        if (replica->state != REPLICA_LIVE || !is_settled(catalog, replica->node))
            return true;
    }
    return false;
}

static void pin_blocks(struct limits *limits, const struct dataset *data, const bool *in_scope)
{
    limits->pinned = NEW(bool, data->layout.block_count);
    for (uint32_t index = 0; index < data->layout.block_count; index++) {
        const struct block *block = &data->catalog->blocks[data->block_origin[index]];
        limits->pinned[index] = true;
        if (in_scope && (block->file == BERTH_NONE || !in_scope[block->file]))
            continue;
        if (block->codec != BERTH_NONE)
            limits->coded_groups +=
                index == 0 || data->block_origin[index - 1] != data->block_origin[index];
        else if (has_unsettled_replica(data->catalog, block))
            limits->unsettled_blocks++;
        else
            limits->pinned[index] = false;
    }
}

/* By the catalog's node. The caller frees it. */
static uint64_t *stored_bytes(const struct catalog *catalog, double *data_bytes)
{
    uint64_t *stored = NEW(uint64_t, catalog->node_names.count);
    for (uint32_t index = 0; index < catalog->block_names.count; index++) {
        const struct block *block = &catalog->blocks[index];
        *data_bytes += (double)block->bytes;
        for (uint32_t i = 0; i < block->replica_count; i++) {
            const struct replica *replica = &catalog->replicas[block->first_replica + i];
            stored[replica->node] += catalog_part_bytes(catalog, block, replica->part);
        }
    }
    return stored;
}

static uint64_t bytes_of(struct amount amount, double whole)
{
    /* 29% of 100 is a little under 29 in binary. */
    double bytes = amount.kind == AMOUNT_SHARE ? amount.value * whole * (1 + 1e-15) : amount.value;
    return amount.kind == AMOUNT_NONE || bytes >= 0x1p63 ? UINT64_MAX : (uint64_t)bytes;
}

/* The layout may be a part of what the node stores, and the report may be older than the layout. */
static uint64_t room_of(const struct catalog *catalog, uint32_t origin, uint64_t stored,
                        struct amount fill)
{
    const struct node *node = &catalog->nodes[origin];
    if (fill.kind == AMOUNT_SHARE && !node->capacity_bytes)
        fail("--max-fill is a share, but the capacity of %.200s is not known; add the output of "
             "hdfs dfsadmin -report with --topology, or give a size such as 2TB",
             names_get(&catalog->node_names, origin));
    uint64_t most = bytes_of(fill, (double)node->capacity_bytes);
    uint64_t used = node->used_bytes > stored ? node->used_bytes : stored;
    if (node->capacity_bytes && node->capacity_bytes < most)
        most = node->capacity_bytes;
    return most == UINT64_MAX ? most : most > used ? most - used : 0;
}

void limits_find(struct limits *limits, const struct dataset *data, const bool *in_scope,
                 struct amount budget, struct amount fill)
{
    const struct catalog *catalog = data->catalog;
    uint32_t nodes = data->layout.node_count;
    double data_bytes = 0;
    uint64_t *stored = stored_bytes(catalog, &data_bytes);
    *limits = (struct limits){.room = NEW(uint64_t, nodes),
                              .stored = NEW(uint64_t, nodes),
                              .stores = NEW(bool, nodes),
                              .budget = bytes_of(budget, data_bytes)};
    pin_blocks(limits, data, in_scope);
    for (uint32_t origin = 0; origin < catalog->node_names.count; origin++)
        if (data->node_of_origin[origin] != BERTH_NONE)
            limits->stored[data->node_of_origin[origin]] += stored[origin];
    for (uint32_t node = 0; node < nodes; node++) {
        uint32_t origin = data->node_origin[node];
        limits->stores[node] = catalog->nodes[origin].state == NODE_LIVE &&
                               (!data->host_list || origin < data->host_list->first_stranger);
        if (limits->stores[node] && is_settled(catalog, origin))
            limits->room[node] = room_of(catalog, origin, stored[origin], fill);
        limits->unlimited_nodes += limits->room[node] == UINT64_MAX;
    }
    free(stored);
}

void limits_free(struct limits *limits)
{
    free(limits->pinned);
    free(limits->room);
    free(limits->stored);
    free(limits->stores);
}
