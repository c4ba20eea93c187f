#include "model/catalog.h"

#include <string.h>

#include "base/memory.h"
#include "base/message.h"

uint32_t catalog_add_node(struct catalog *catalog, const char *name, size_t length)
{
    uint32_t count = catalog->node_names.count;
    uint32_t node = names_add(&catalog->node_names, name, length);
    if (node == count) {
        RESERVE(catalog->nodes, catalog->node_capacity, count + 1);
        catalog->nodes[node] = (struct node){.rack = BERTH_NONE};
    }
    return node;
}

uint32_t catalog_add_block(struct catalog *catalog, const char *name, size_t length,
                           struct block block)
{
    uint32_t count = catalog->block_names.count;
    if (names_add(&catalog->block_names, name, length) != count)
        return BERTH_NONE;
    return catalog_describe_block(catalog, count, block);
}

void catalog_reserve_replica(struct catalog *catalog)
{
    if (catalog->replica_count == INT32_MAX)
        fail("more than %d replicas; split the input", INT32_MAX);
    RESERVE(catalog->replicas, catalog->replica_capacity, catalog->replica_count + 1);
    if (catalog->replica_capacity > INT32_MAX)
        catalog->replica_capacity = INT32_MAX;
}

/* Take "-NUMBER" off the end of the name. 0 if it is not there. */
static uint32_t take_last_number(const char *name, size_t *length)
{
    uint32_t number = 0, place = 1;
    for (; *length > 0 && place <= 1000000; place *= 10) {
        char last = name[--*length];
        if (last < '0' || last > '9')
            return last == '-' ? number : 0;
        number += place * (uint32_t)(last - '0');
    }
    return 0;
}

uint32_t catalog_add_codec(struct catalog *catalog, const char *name, size_t length)
{
    if (!length || (name[length - 1] != 'k' && name[length - 1] != 'K'))
        return BERTH_NONE;
    size_t rest = length - 1;
    uint64_t cell_bytes = 1024 * (uint64_t)take_last_number(name, &rest);
    uint32_t parity = take_last_number(name, &rest), data = take_last_number(name, &rest);
    if (!cell_bytes || !parity || !data || !rest || data + parity > UINT8_MAX + 1)
        return BERTH_NONE;
    uint32_t codec = names_add(&catalog->codec_names, name, length);
    RESERVE(catalog->codecs, catalog->codec_capacity, codec + 1);
    catalog->codecs[codec] = (struct codec){data, parity, cell_bytes};
    return codec;
}

bool catalog_set_rack(struct catalog *catalog, uint32_t node, const char *name, size_t length)
{
    uint32_t *rack = &catalog->nodes[node].rack;
    length -= length > 1 && name[length - 1] == '/'; /* as Hadoop does */
    if (*rack != BERTH_NONE) {
        const char *known = names_get(&catalog->rack_names, *rack);
        return strncmp(known, name, length) == 0 && !known[length];
    }
    *rack = names_add(&catalog->rack_names, name, length);
    return true;
}

const char *catalog_rack_of(const struct catalog *catalog, uint32_t node)
{
    uint32_t rack = catalog->nodes[node].rack;
    return rack == BERTH_NONE ? "" : names_get(&catalog->rack_names, rack);
}

void catalog_renumber_racks(struct catalog *catalog)
{
    struct names racks = {0};
    for (uint32_t node = 0; node < catalog->node_names.count; node++) {
        const char *name = catalog_rack_of(catalog, node);
        if (*name)
            catalog->nodes[node].rack = names_add(&racks, name, strlen(name));
    }
    names_free(&catalog->rack_names);
    catalog->rack_names = racks;
}

void catalog_renumber_nodes(struct catalog *catalog, const uint32_t *order)
{
    uint32_t count = catalog->node_names.count;
    uint32_t *number = NEW(uint32_t, count);
    struct node *old = duplicate(catalog->nodes, count, sizeof *old);
    struct names names = {0};
    for (uint32_t node = 0; node < count; node++) {
        const char *name = names_get(&catalog->node_names, order[node]);
        number[order[node]] = names_add(&names, name, strlen(name));
        catalog->nodes[node] = old[order[node]];
    }
    for (uint32_t i = 0; i < catalog->replica_count; i++)
        catalog->replicas[i].node = number[catalog->replicas[i].node];
    for (uint32_t i = 0; i < catalog->alias_count; i++)
        catalog->aliases[i].node = number[catalog->aliases[i].node];
    names_free(&catalog->node_names);
    catalog->node_names = names;
    free(old);
    free(number);
}

void catalog_add_alias(struct catalog *catalog, uint32_t node, const char *name, size_t length)
{
    RESERVE(catalog->aliases, catalog->alias_capacity, catalog->alias_count + 1);
    catalog->aliases[catalog->alias_count++] =
        (struct alias){names_add(&catalog->alias_names, name, length), node};
}

const char *node_state_name(enum node_state state)
{
    static const char *const names[NODE_STATE_COUNT] = {
        [NODE_LIVE] = "live",
        [NODE_DECOMMISSIONING] = "decommissioning",
        [NODE_DECOMMISSIONED] = "decommissioned",
        [NODE_DEAD] = "dead",
    };
    return names[state];
}

const char *replica_state_name(enum replica_state state)
{
    static const char *const names[REPLICA_STATE_COUNT] = {
        [REPLICA_LIVE] = "live",
        [REPLICA_STALE] = "stale",
        [REPLICA_EXCESS] = "excess",
        [REPLICA_OPEN] = "open",
        [REPLICA_DECOMMISSIONING] = "decommissioning",
        [REPLICA_ENTERING_MAINTENANCE] = "entering-maintenance",
        [REPLICA_DECOMMISSIONED] = "decommissioned",
        [REPLICA_IN_MAINTENANCE] = "in-maintenance",
        [REPLICA_CORRUPT] = "corrupt",
    };
    return names[state];
}

bool catalog_replica_is_readable(const struct catalog *catalog, const struct replica *replica)
{
    return replica->state < REPLICA_IN_MAINTENANCE &&
           catalog->nodes[replica->node].state != NODE_DEAD;
}

uint64_t catalog_part_bytes(const struct catalog *catalog, const struct block *block, uint32_t part)
{
    if (block->codec == BERTH_NONE)
        return block->bytes;
    const struct codec *codec = &catalog->codecs[block->codec];
    /* Cells go round the data parts in turn. A parity part is as long as the first of them. */
    uint64_t cell = codec->cell_bytes, stripe = cell * codec->data_parts;
    uint64_t before = part < codec->data_parts ? part * cell : 0;
    uint64_t rest = block->bytes % stripe;
    uint64_t last = rest > before ? rest - before : 0;
    return block->bytes / stripe * cell + (last < cell ? last : cell);
}

double *catalog_node_bytes(const struct catalog *catalog)
{
    double *bytes = NEW(double, catalog->node_names.count);
    for (uint32_t index = 0; index < catalog->block_names.count; index++) {
        const struct block *block = &catalog->blocks[index];
        for (uint32_t i = 0; i < block->replica_count; i++) {
            const struct replica *replica = &catalog->replicas[block->first_replica + i];
            if (catalog_replica_is_readable(catalog, replica))
                bytes[replica->node] += (double)catalog_part_bytes(catalog, block, replica->part);
        }
    }
    return bytes;
}

bool catalog_block_is_missing(const struct catalog *catalog, const struct block *block)
{
    bool present[UINT8_MAX + 1];
    uint32_t parts = 1, needed = 1, found = 0;
    if (block->codec != BERTH_NONE) {
        const struct codec *codec = &catalog->codecs[block->codec];
        parts = codec->data_parts + codec->parity_parts;
        while (needed < codec->data_parts && catalog_part_bytes(catalog, block, needed) > 0)
            needed++;
    }
    for (uint32_t part = 0; part < parts; part++)
        present[part] = false;
    for (uint32_t i = 0; i < block->replica_count && found < needed; i++) {
        const struct replica *replica = &catalog->replicas[block->first_replica + i];
        if (replica->part < parts && !present[replica->part] &&
            catalog_replica_is_readable(catalog, replica)) {
            present[replica->part] = true;
            found++;
        }
    }
    return found < needed;
}

void catalog_free(struct catalog *catalog)
{
    names_free(&catalog->file_names);
    names_free(&catalog->block_names);
    names_free(&catalog->node_names);
    names_free(&catalog->rack_names);
    names_free(&catalog->disk_names);
    names_free(&catalog->codec_names);
    names_free(&catalog->alias_names);
    free(catalog->blocks);
    free(catalog->nodes);
    free(catalog->codecs);
    free(catalog->replicas);
    free(catalog->aliases);
    job_log_free(&catalog->log);
    *catalog = (struct catalog){0};
}
