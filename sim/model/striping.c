#include "model/striping.h"

#include <string.h>

#include "base/memory.h"

struct striper {
    const struct catalog *catalog;
    berth_rng *rng;
    uint32_t *live, live_count;
    uint32_t *in_rack; /* the present group's parts, by rack + 1 */
};

static uint32_t *parts_beside(const struct striper *striper, uint32_t node)
{
    return &striper->in_rack[striper->catalog->nodes[node].rack + 1];
}

/* As Hadoop's rack-fault-tolerant policy: any node, but no rack gets another part while one with
 * fewer could. The nodes come to the front of live[]. */
static void place_group(struct striper *striper, uint32_t parts)
{
    uint32_t *live = striper->live;
    for (uint32_t placed = 0, most = 1; placed < parts; most++) {
        for (uint32_t seen = placed; seen < striper->live_count && placed < parts; seen++) {
            uint32_t at = seen + berth_rng_below(striper->rng, striper->live_count - seen);
            uint32_t node = live[at];
            live[at] = live[seen];
            live[seen] = node;
            if (*parts_beside(striper, node) == most)
                continue;
            ++*parts_beside(striper, node);
            live[seen] = live[placed];
            live[placed++] = node;
        }
    }
    for (uint32_t part = 0; part < parts; part++)
        *parts_beside(striper, live[part]) = 0;
    berth_rng_shuffle(striper->rng, live, parts);
}

static bool is_rewritten(const struct catalog *catalog, const struct block *block)
{
    return block->codec == BERTH_NONE && block->bytes > 0 &&
           !catalog_block_is_missing(catalog, block);
}

/* The blocks from `first` on that make one group, as that group. Gives their number. */
static uint32_t gather_group(const struct catalog *catalog, uint32_t first, struct block *group)
{
    uint32_t count = 0;
    for (const struct block *block = &catalog->blocks[first];
         first + count < catalog->block_names.count &&
         count < catalog->codecs[group->codec].data_parts &&
         block->file == catalog->blocks[first].file && is_rewritten(catalog, block);
         block++, count++)
        group->bytes += block->bytes;
    return count;
}

static void stripe_blocks(struct catalog *catalog, struct striper *striper, uint32_t codec,
                          struct change *change)
{
    const struct catalog old = *catalog;
    uint32_t parts = catalog->codecs[codec].data_parts + catalog->codecs[codec].parity_parts;
    catalog->replicas = NULL;
    catalog->replica_capacity = catalog->replica_count = 0;
    for (uint32_t index = 0, left = 0; index < catalog->block_names.count; index++) {
        struct block group = {.codec = codec}, *block = &catalog->blocks[index];
        if (left == 0 && (left = gather_group(&old, index, &group)) > 0) {
            place_group(striper, parts);
            uint64_t parity =
                catalog->codecs[codec].parity_parts * catalog_part_bytes(catalog, &group, 0);
            change->copied_bytes += group.bytes + parity;
            change->rounding_bytes -= (double)(group.bytes + parity);
        }
        uint32_t first = catalog->replica_count;
        RESERVE(catalog->replicas, catalog->replica_capacity, first + parts + block->replica_count);
        for (uint32_t i = 0; left == 0 && i < block->replica_count; i++)
            catalog->replicas[catalog->replica_count++] = old.replicas[block->first_replica + i];
        block->codec = left > 0 ? codec : block->codec;
        for (uint32_t part = 0; left > 0 && part < parts; part++) {
            uint64_t bytes = catalog_part_bytes(catalog, block, part);
            change->rounding_bytes += (double)bytes;
            if (bytes > 0)
                catalog->replicas[catalog->replica_count++] =
                    (struct replica){striper->live[part], BERTH_NONE, REPLICA_LIVE, (uint8_t)part};
        }
        block->first_replica = first;
        block->replica_count = catalog->replica_count - first;
        left -= left > 0;
    }
    free(old.replicas);
}

void catalog_stripe(struct catalog *catalog, const char *policy, berth_rng *rng,
                    struct change *change, struct error *error)
{
    uint32_t codec = catalog_add_codec(catalog, policy, strlen(policy));
    uint32_t parts = catalog->codecs[codec].data_parts + catalog->codecs[codec].parity_parts;
    struct striper striper = {catalog, rng, NEW(uint32_t, catalog->node_names.count),
                              .in_rack = NEW(uint32_t, catalog->rack_names.count + 1)};
    for (uint32_t node = 0; node < catalog->node_names.count; node++)
        if (catalog->nodes[node].state == NODE_LIVE)
            striper.live[striper.live_count++] = node;
    if (striper.live_count < parts)
        error_set(error, "%s needs %u nodes, and there are %u; choose a narrower policy", policy,
                  parts, striper.live_count);
    else if ((uint64_t)catalog->block_names.count * parts + catalog->replica_count > INT32_MAX)
        error_set(error, "the layout would have more than %d parts; keep less of it", INT32_MAX);
    else
        stripe_blocks(catalog, &striper, codec, change);
    free(striper.live);
    free(striper.in_rack);
}
