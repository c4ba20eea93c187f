#include "hdfs/to_catalog.h"

#include <inttypes.h>

#include <berth/layout.h>

#include "hdfs/parts.h"

/* Behind a router, two pools may use one id. */
static uint32_t add_block(struct catalog *catalog, const char *path,
                          const struct located_block *located, struct block block)
{
    char *name = located->has_id ? text_format("%s:blk_%" PRId64, located->pool, located->id)
                                 : text_format("%s@%" PRIu64, path, located->offset);
    const char *brief = located->has_id ? name + strlen(located->pool) + 1 : name;
    uint32_t number = catalog_add_block(catalog, brief, strlen(brief), block);
    if (number == BERTH_NONE)
        number = catalog_add_block(catalog, name, strlen(name), block);
    free(name);
    return number;
}

/* BERTH_NONE if it was in another rack before. */
static uint32_t add_node(struct catalog *catalog, const struct location *location)
{
    uint32_t known = catalog->node_names.count;
    uint32_t node = catalog_add_node(catalog, location->name, strlen(location->name));
    struct span name = span_of(location->name);
    if (node == known && *location->host && !(take(&name, location->host) && take(&name, ":")))
        catalog_add_alias(catalog, node, location->host, strlen(location->host));
    if (location->state == REPLICA_DECOMMISSIONED)
        catalog->nodes[node].state = NODE_DECOMMISSIONED;
    else if (location->state == REPLICA_DECOMMISSIONING ||
             location->state == REPLICA_ENTERING_MAINTENANCE)
        catalog->nodes[node].state = NODE_DECOMMISSIONING;
    bool is_placed =
        span_is_empty(location->rack) ||
        catalog_set_rack(catalog, node, location->rack.at, span_length(location->rack));
    return is_placed ? node : BERTH_NONE;
}

static int compare_locations(const void *left, const void *right)
{
    const struct location *a = left, *b = right;
    return a->part != b->part ? a->part - b->part : strverscmp(a->name, b->name);
}

static bool parts_fit(const struct codec *codec, const struct located_block *located)
{
    for (size_t i = 0; i < located->location_count; i++)
        if (located->locations[i].part >= codec->data_parts + codec->parity_parts)
            return false;
    return true;
}

static bool add_replicas(struct catalog *catalog, struct located_block *located)
{
    qsort(located->locations, located->location_count, sizeof(struct location), compare_locations);
    for (size_t i = 0; i < located->location_count; i++) {
        const struct location *location = &located->locations[i];
        struct replica replica = {.node = add_node(catalog, location),
                                  .disk = BERTH_NONE,
                                  .state = (uint8_t)location->state,
                                  .part = location->part};
        if (replica.node == BERTH_NONE)
            return false;
        if (located->is_corrupt)
            replica.state = REPLICA_CORRUPT;
        else if (located->is_open && replica.state == REPLICA_LIVE)
            replica.state = REPLICA_OPEN;
        catalog_add_distinct_replica(catalog, replica);
    }
    return true;
}

bool to_catalog_file(struct catalog_filler *filler, const struct listed_file *file,
                     struct error *error)
{
    struct catalog *catalog = filler->catalog;
    struct block block = {.file = names_add(&catalog->file_names, file->path, strlen(file->path)),
                          .codec = BERTH_NONE};
    if (file->ec_policy) {
        block.codec = catalog_add_codec(catalog, file->ec_policy, strlen(file->ec_policy));
        if (block.codec == BERTH_NONE)
            return error_at(error, file->path, 0,
                            "its erasure-coding policy is not named like RS-6-3-1024k; give the "
                            "output of hdfs fsck");
    }
    if (file->located->bytes > BERTH_MAX_BYTES - filler->bytes)
        return error_at(error, file->path, 0, "the files add up to more than 4 EiB; choose fewer");
    filler->bytes += file->located->bytes;
    for (size_t i = 0; i < file->located->block_count; i++) {
        struct located_block *located = &file->located->blocks[i];
        block.bytes = located->bytes;
        block.offset = located->offset;
        if (file->ec_policy &&
            !(file->knows_parts && parts_fit(&catalog->codecs[block.codec], located)))
            guess_parts(catalog, &block, located);
        if (add_block(catalog, file->path, located, block) == BERTH_NONE ||
            !add_replicas(catalog, located))
            return error_at(error, file->path, 0,
                            "a block was listed again, or a DataNode in two racks, so the cluster "
                            "changed while the layout was read; try again");
    }
    return true;
}

static int compare_members(const void *left, const void *right, void *names)
{
    return strverscmp(names_get(names, *(const uint32_t *)left),
                      names_get(names, *(const uint32_t *)right));
}

void to_catalog_members(struct catalog *catalog, const struct members *members)
{
    const struct catalog *listed = &members->catalog;
    uint32_t count = listed->node_names.count, rackless = 0, *order = NEW(uint32_t, count);
    for (uint32_t node = 0; node < count; node++)
        order[node] = node;
    qsort_r(order, count, sizeof *order, compare_members, (void *)&listed->node_names);
    for (uint32_t i = 0; i < count; i++) {
        const char *name = names_get(&listed->node_names, order[i]);
        const char *host = members->items[order[i]].host, *rack = catalog_rack_of(listed, order[i]);
        if (listed->nodes[order[i]].state != NODE_LIVE ||
            names_find(&catalog->node_names, name, strlen(name)) != BERTH_NONE)
            continue;
        const char *colon = strrchr(host, ':');
        char *bare = text_format("%.*s", (int)(colon ? colon - host : 0), host);
        if (*rack)
            add_node(catalog,
                     &(struct location){.name = name, .host = bare, .rack = span_of(rack)});
        rackless += !*rack;
        free(bare);
    }
    if (rackless)
        catalog->reported_nodes = catalog->node_names.count + rackless;
    free(order);
}
