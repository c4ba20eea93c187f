#include "model/dataset.h"

#include <string.h>

#include "base/memory.h"

struct loader {
    struct dataset *data;
    const struct catalog *catalog;
    struct names storages;   /* pairs of a node and a storage id, as they appear */
    uint32_t *storage_index; /* [storages.count], within the node */
    uint32_t *storage_count; /* [nodes] */
    uint32_t *holders;       /* of the block being added */
    size_t index_capacity, holder_capacity;
};

static int by_node_name(const void *left, const void *right, void *names)
{
    return strverscmp(names_get(names, *(const uint32_t *)left),
                      names_get(names, *(const uint32_t *)right));
}

static uint32_t host_of(const struct dataset *data, uint32_t origin)
{
    return data->host_list ? data->host_list->host_node[origin] : origin;
}

static void add_nodes(struct dataset *data, const struct catalog *catalog)
{
    uint32_t listed = catalog->node_names.count, count = 0;
    data->node_origin = NEW(uint32_t, listed);
    data->node_of_origin = NEW(uint32_t, listed);
    for (uint32_t origin = 0; origin < listed; origin++) {
        data->node_of_origin[origin] = BERTH_NONE;
        if (catalog->nodes[origin].state != NODE_DEAD && host_of(data, origin) == origin)
            data->node_origin[count++] = origin;
    }
    qsort_r(data->node_origin, count, sizeof(uint32_t), by_node_name, (void *)&catalog->node_names);

    /* Nodes whose rack is not known share one more. */
    uint32_t named = catalog->rack_names.count;
    data->has_racks = named > 0;
    data->rack_count = named ? named : 1;
    for (uint32_t node = 0; node < count; node++) {
        uint32_t rack = catalog->nodes[data->node_origin[node]].rack;
        if (rack == BERTH_NONE) {
            rack = named;
            data->rack_count = named + 1;
        }
        data->node_of_origin[data->node_origin[node]] = node;
        require(berth_builder_add_node(&data->builder, node, rack));
    }
    for (uint32_t origin = 0; origin < listed; origin++)
        if (catalog->nodes[origin].state != NODE_DEAD)
            data->node_of_origin[origin] = data->node_of_origin[host_of(data, origin)];
}

/* A number names the disk itself. Storage ids are numbered in each node as they appear. */
static uint32_t storage_of(struct loader *loader, const struct replica *replica)
{
    if (replica->disk == BERTH_NONE)
        return BERTH_NONE;
    const uint32_t pair[] = {replica->node, replica->disk};
    uint32_t known = loader->storages.count;
    uint32_t storage = names_add(&loader->storages, (const char *)pair, sizeof pair);
    if (storage == known) {
        const char *name = names_get(&loader->catalog->disk_names, replica->disk);
        size_t digits = strspn(name, "0123456789");
        RESERVE(loader->storage_index, loader->index_capacity, known + 1);
        loader->storage_index[storage] = digits > 0 && digits < 9 && !name[digits]
                                             ? (uint32_t)strtoul(name, NULL, 10)
                                             : loader->storage_count[replica->node]++;
    }
    return loader->storage_index[storage];
}

enum { IN_SERVICE, LEAVING, RETIRED, READ_RANK_COUNT };

/* HDFS sends a reader to a replica only if none of an earlier rank answers, however near it is. */
static int read_rank(const struct catalog *catalog, const struct replica *replica)
{
    enum node_state node = catalog->nodes[replica->node].state;
    if (replica->state == REPLICA_DECOMMISSIONED || node == NODE_DECOMMISSIONED)
        return RETIRED;
    bool is_leaving = replica->state == REPLICA_DECOMMISSIONING ||
                      replica->state == REPLICA_ENTERING_MAINTENANCE ||
                      node == NODE_DECOMMISSIONING;
    return is_leaving ? LEAVING : IN_SERVICE;
}

/* Add one part of a block, if any replica of it can be read. */
static bool add_part(struct loader *loader, uint32_t origin, uint32_t part)
{
    struct dataset *data = loader->data;
    const struct catalog *catalog = loader->catalog;
    const struct block *block = &catalog->blocks[origin];
    berth_layout so_far = berth_builder_layout(&data->builder);
    uint32_t *storage = data->replica_storage + berth_replica_count(&so_far), count = 0;
    RESERVE(loader->holders, loader->holder_capacity, block->replica_count);
    for (int rank = IN_SERVICE; rank < READ_RANK_COUNT && count == 0; rank++) {
        for (uint32_t i = 0; i < block->replica_count; i++) {
            const struct replica *replica = &catalog->replicas[block->first_replica + i];
            if (replica->part != part || !catalog_replica_is_readable(catalog, replica) ||
                read_rank(catalog, replica) != rank)
                continue;
            storage[count] = storage_of(loader, replica);
            loader->holders[count++] = data->node_of_origin[replica->node];
        }
    }
    if (count == 0)
        return false;
    data->block_origin[so_far.block_count] = origin;
    data->block_part[so_far.block_count] = (uint8_t)part;
    require(berth_builder_add_block(&data->builder, catalog_part_bytes(catalog, block, part),
                                    loader->holders, count));
    return true;
}

/* A group is read from its data blocks, with a parity block in place of each that is lost. */
static void add_group(struct loader *loader, uint32_t origin)
{
    const struct block *block = &loader->catalog->blocks[origin];
    const struct codec *codec = &loader->catalog->codecs[block->codec];
    uint32_t lost = 0;
    for (uint32_t part = 0; part < codec->data_parts; part++)
        if (catalog_part_bytes(loader->catalog, block, part) > 0)
            lost += !add_part(loader, origin, part);
    for (uint32_t parity = 0; parity < codec->parity_parts && lost > 0; parity++)
        lost -= add_part(loader, origin, codec->data_parts + parity);
}

void dataset_from_catalog(struct dataset *data, const struct catalog *catalog,
                          const struct host_list *host_list)
{
    *data = (struct dataset){.catalog = catalog,
                             .host_list = host_list,
                             .block_origin = NEW(uint32_t, catalog->replica_count),
                             .block_part = NEW(uint8_t, catalog->replica_count),
                             .replica_storage = NEW(uint32_t, catalog->replica_count)};
    add_nodes(data, catalog);
    struct loader loader = {.data = data,
                            .catalog = catalog,
                            .storage_count = NEW(uint32_t, catalog->node_names.count)};
    for (uint32_t origin = 0; origin < catalog->block_names.count; origin++) {
        if (catalog->blocks[origin].codec == BERTH_NONE)
            add_part(&loader, origin, 0);
        else if (!catalog_block_is_missing(catalog, &catalog->blocks[origin]))
            add_group(&loader, origin);
    }
    data->layout = berth_builder_layout(&data->builder);
    names_free(&loader.storages);
    free(loader.storage_index);
    free(loader.storage_count);
    free(loader.holders);
}

void dataset_free(struct dataset *data)
{
    berth_builder_free(&data->builder);
    free(data->block_origin);
    free(data->block_part);
    free(data->node_origin);
    free(data->node_of_origin);
    free(data->replica_storage);
    *data = (struct dataset){0};
}

/* Written backwards by hand: snprintf would take most of the time of building a large job. */
const char *numbered_name(const char *prefix, uint32_t number, struct name_buffer *room)
{
    char *at = room->text + sizeof room->text;
    *--at = '\0';
    do
        *--at = (char)('0' + number % 10);
    while (number /= 10);
    for (size_t length = strlen(prefix); length > 0;)
        *--at = prefix[--length];
    return at;
}

const char *dataset_block_name(const struct dataset *data, uint32_t block, struct name_buffer *room)
{
    return data->catalog ? names_get(&data->catalog->block_names, data->block_origin[block])
                         : numbered_name("blk_", block, room);
}

const char *dataset_node_name(const struct dataset *data, uint32_t node, struct name_buffer *room)
{
    if (dataset_is_store(data, node))
        return numbered_name("store", node + data->store_count - data->layout.node_count, room);
    return data->catalog ? names_get(&data->catalog->node_names, data->node_origin[node])
                         : numbered_name("node", node, room);
}

const char *dataset_rack_name(const struct dataset *data, uint32_t rack, struct name_buffer *room)
{
    if (data->store_count > 0 && rack > 0 && rack + 1 == data->rack_count)
        return "/store";
    if (!data->catalog)
        return data->has_racks ? numbered_name("/rack", rack, room) : "";
    return rack < data->catalog->rack_names.count ? names_get(&data->catalog->rack_names, rack)
                                                  : "";
}

bool dataset_node_works(const struct dataset *data, uint32_t node)
{
    if (dataset_is_store(data, node))
        return false;
    return !data->catalog ||
           data->catalog->nodes[data->node_origin[node]].state != NODE_DECOMMISSIONED;
}

double dataset_stored_bytes(const struct dataset *data)
{
    const berth_layout *layout = &data->layout;
    double bytes = 0;
    if (!data->catalog || data->store_count > 0) {
        for (uint32_t block = 0; block < layout->block_count; block++)
            bytes += (double)berth_block_bytes(layout, block) *
                     (layout->replica_start[block + 1] - layout->replica_start[block]);
        return bytes * (1 + data->store_overhead);
    }
    double *on_node = catalog_node_bytes(data->catalog);
    for (uint32_t node = 0; node < data->catalog->node_names.count; node++)
        bytes += on_node[node];
    free(on_node);
    return bytes - data->change.rounding_bytes;
}

uint32_t hashed_disk(const char *block_name, const char *node_name, uint64_t seed, uint32_t disks)
{
    uint64_t hash = berth_rng_derive(name_hash(block_name, strlen(block_name)),
                                     name_hash(node_name, strlen(node_name)) + seed);
    return (uint32_t)(hash % disks);
}
