#include "commands/explain/stage_input.h"

#include <math.h>

#include "base/order.h"
#include "commands/event_log.h"

static void copy_blocks(struct stage_input *input, const struct catalog *whole, const bool *is_read)
{
    struct catalog *part = &input->catalog;
    *part = *whole;
    part->block_names = (struct names){0};
    part->blocks = NULL;
    part->replicas = NULL;
    part->block_capacity = part->replica_capacity = part->replica_count = 0;
    for (uint32_t i = 0; i < whole->block_names.count; i++) {
        const struct block *block = &whole->blocks[i];
        if (block->file == BERTH_NONE || !is_read[block->file] ||
            catalog_block_is_missing(whole, block))
            continue;
        catalog_append_block(part, names_get(&whole->block_names, i),
                             names_length(&whole->block_names, i), *block);
        for (uint32_t replica = 0; replica < block->replica_count; replica++)
            catalog_add_replica(part, whole->replicas[block->first_replica + replica]);
        input->bytes += (double)block->bytes;
    }
}

struct stage_input stage_input_make(const struct site *site, const struct spark_stage *stage)
{
    struct stage_input input = {.roster = *site->roster};
    bool *is_read = stage_files(stage, site->catalog);
    copy_blocks(&input, site->catalog, is_read);
    free(is_read);
    uint32_t *slots = application_slots(site->app, stage->submitted, stage->completed);
    input.roster.hosts = NEW(struct host, site->roster->host_count);
    input.roster.host_count = 0;
    for (uint32_t i = 0; i < site->roster->host_count; i++) {
        struct host host = {site->roster->hosts[i].node, 0, NAN};
        for (uint32_t name = 0; name < site->app->hosts.count; name++)
            host.slots += site->host_node[name] == host.node ? slots[name] : 0;
        if (host.slots > 0)
            input.roster.hosts[input.roster.host_count++] = host;
    }
    free(slots);
    return input;
}

/* The caller frees them. */
static double *held_bytes(const struct catalog *catalog)
{
    double *held = NEW(double, catalog->node_names.count);
    for (uint32_t i = 0; i < catalog->block_names.count; i++) {
        const struct block *block = &catalog->blocks[i];
        double parts = block->codec == BERTH_NONE ? 1 : catalog->codecs[block->codec].data_parts;
        for (uint32_t replica = 0; replica < block->replica_count; replica++)
            held[catalog->replicas[block->first_replica + replica].node] +=
                (double)block->bytes / parts;
    }
    return held;
}

/* The same, with a host's DataNodes taken together. */
static double *bytes_by_host(const struct stage_input *input)
{
    double *held = held_bytes(&input->catalog);
    for (uint32_t node = 0; node < input->catalog.node_names.count; node++) {
        double bytes = held[node];
        held[node] = 0;
        held[input->roster.host_node[node]] +=
            input->catalog.nodes[node].state == NODE_LIVE ? bytes : 0;
    }
    return held;
}

uint32_t stage_input_empty_hosts(const struct stage_input *input)
{
    double *held = bytes_by_host(input);
    uint32_t empty = 0;
    for (uint32_t i = 0; i < input->roster.host_count; i++)
        empty += held[input->roster.hosts[i].node] == 0;
    free(held);
    return empty;
}

uint32_t stage_input_move_executors(struct stage_input *input)
{
    struct roster *roster = &input->roster;
    double *held = bytes_by_host(input), *own = NEW(double, roster->host_count);
    for (uint32_t i = 0; i < roster->host_count; i++) {
        own[i] = held[roster->hosts[i].node];
        held[roster->hosts[i].node] = 0;
    }
    uint32_t *vacant = falling_order(held, input->catalog.node_names.count);
    uint32_t *poorest = rising_order(own, roster->host_count), moved = 0;
    for (; moved < roster->host_count && held[vacant[moved]] > own[poorest[moved]]; moved++)
        roster->hosts[poorest[moved]].node = vacant[moved];
    free(held);
    free(own);
    free(vacant);
    free(poorest);
    return moved;
}

/* Each DataNode's bytes, and those above its share, by the topology's report if it has them. */
static double *excess_bytes(const struct site *site, double **held)
{
    const struct node *nodes = site->catalog->nodes;
    uint32_t count = site->roster->first_stranger;
    double *excess = NEW(double, site->catalog->node_names.count), used = 0, capacity = 0;
    bool is_reported = true;
    for (uint32_t node = 0; node < count; node++)
        is_reported &= nodes[node].state != NODE_LIVE || nodes[node].capacity_bytes > 0;
    *held = held_bytes(site->catalog);
    for (uint32_t node = 0; node < count; node++) {
        if (nodes[node].state != NODE_LIVE)
            continue;
        if (is_reported)
            (*held)[node] = fmax((*held)[node], (double)nodes[node].used_bytes);
        used += (*held)[node];
        capacity += is_reported ? (double)nodes[node].capacity_bytes : 1;
    }
    for (uint32_t node = 0; node < count; node++)
        if (nodes[node].state == NODE_LIVE)
            excess[node] = (*held)[node] -
                           used * (is_reported ? (double)nodes[node].capacity_bytes : 1) / capacity;
    return excess;
}

/* A node with room that lacks the block, drawn by its room. BERTH_NONE if there is none. */
static uint32_t draw_target(const struct catalog *catalog, const struct block *block,
                            const double *excess, berth_rng *rng)
{
    uint32_t target = BERTH_NONE;
    double room = 0;
    for (uint32_t node = 0; node < catalog->node_names.count; node++) {
        bool fits = excess[node] < 0;
        for (uint32_t i = 0; fits && i < block->replica_count; i++)
            fits = catalog->replicas[block->first_replica + i].node != node;
        room -= fits ? excess[node] : 0;
        if (fits && berth_rng_unit(rng) * room <= -excess[node])
            target = node;
    }
    return target;
}

double stage_input_rebalance(struct stage_input *input, const struct site *site)
{
    struct catalog *catalog = &input->catalog;
    double *held, *excess = excess_bytes(site, &held), moved = 0;
    berth_rng rng = berth_rng_seed(1);
    for (uint32_t i = 0; i < catalog->block_names.count; i++) {
        const struct block *block = &catalog->blocks[i];
        for (uint32_t at = 0; at < block->replica_count; at++) {
            struct replica *replica = &catalog->replicas[block->first_replica + at];
            if (berth_rng_unit(&rng) * held[replica->node] >= excess[replica->node])
                continue;
            uint32_t target = draw_target(catalog, block, excess, &rng);
            if (target != BERTH_NONE)
                *replica = (struct replica){target, BERTH_NONE, replica->state, replica->part};
        }
    }
    for (uint32_t node = 0; node < catalog->node_names.count; node++)
        moved += fmax(0, excess[node]);
    free(held);
    free(excess);
    return moved;
}

void stage_input_free(struct stage_input *input)
{
    names_free(&input->catalog.block_names);
    free(input->catalog.blocks);
    free(input->catalog.replicas);
    free(input->roster.hosts);
}
