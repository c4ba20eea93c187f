#include "commands/explain/moves.h"

#include <math.h>

#include "model/balancer.h"

static struct replica *copy_replicas(const struct catalog *catalog)
{
    return duplicate(catalog->replicas, catalog->replica_count, sizeof *catalog->replicas);
}

static bool may_move(const struct catalog *catalog, const struct block *block,
                     const struct replica *now)
{
    for (uint32_t i = block->first_replica; i < block->first_replica + block->replica_count; i++)
        if (now[i].node != catalog->replicas[i].node || now[i].state != REPLICA_LIVE ||
            catalog->nodes[now[i].node].state != NODE_LIVE)
            return false;
    return block->codec == BERTH_NONE && block->bytes > 0;
}

static bool may_take(const struct catalog *catalog, const struct block *block, uint32_t replica,
                     uint32_t to)
{
    const struct node *nodes = catalog->nodes;
    bool empties_rack = true, opens_rack = true;
    for (uint32_t i = block->first_replica; i < block->first_replica + block->replica_count; i++) {
        uint32_t holder = catalog->replicas[i].node;
        if (holder == to)
            return false;
        empties_rack &=
            i == replica || nodes[holder].rack != nodes[catalog->replicas[replica].node].rack;
        opens_rack &= i == replica || nodes[holder].rack != nodes[to].rack;
    }
    return nodes[to].state == NODE_LIVE && empties_rack == opens_rack;
}

/* The move from above the mean to below it that evens the most. */
static void move_block(struct moved *moved, const struct site *site, const struct block *block,
                       double *excess)
{
    double bytes = (double)block->bytes, widest = bytes;
    uint32_t best = BERTH_NONE, target = 0;
    for (uint32_t i = block->first_replica; i < block->first_replica + block->replica_count; i++) {
        double above = excess[moved->replicas[i].node];
        for (uint32_t to = 0; above > bytes / 2 && to < site->host_list->first_stranger; to++) {
            if (excess[to] < 0 && above - excess[to] > widest &&
                may_take(site->catalog, block, i, to)) {
                widest = above - excess[to];
                best = i;
                target = to;
            }
        }
    }
    if (best == BERTH_NONE)
        return;
    excess[moved->replicas[best].node] -= bytes;
    excess[target] += bytes;
    moved->replicas[best].node = target;
    moved->replicas[best].disk = BERTH_NONE;
    moved->bytes += bytes;
    moved->count++;
}

void moves_even_out(struct moved *moved, const struct site *site, const struct task_files *files)
{
    const struct catalog *catalog = site->catalog;
    moved->replicas = moved->replicas ? moved->replicas : copy_replicas(catalog);
    double *excess = NEW(double, catalog->node_names.count), all = 0, live = 0;
    for (const struct split *split = files->splits; split < files->splits + files->count; split++) {
        const struct block *block = &catalog->blocks[split->block];
        for (uint32_t i = 0; block->codec == BERTH_NONE && i < block->replica_count; i++) {
            excess[moved->replicas[block->first_replica + i].node] += (double)split->bytes;
            all += (double)split->bytes;
        }
    }
    for (uint32_t node = 0; node < site->host_list->first_stranger; node++)
        live += catalog->nodes[node].state == NODE_LIVE;
    for (uint32_t node = 0; node < site->host_list->first_stranger; node++)
        excess[node] -= all / fmax(live, 1);
    for (const struct split *split = files->splits; split < files->splits + files->count; split++)
        if (may_move(catalog, &catalog->blocks[split->block], moved->replicas))
            move_block(moved, site, &catalog->blocks[split->block], excess);
    free(excess);
}

struct moved moves_of_balancer(const struct site *site, bool moves_small_blocks)
{
    struct catalog before = *site->catalog;
    before.node_names.count = site->host_list->first_stranger; /* the rest are no DataNodes */
    struct catalog after = before;
    after.replicas = copy_replicas(&before);
    struct scenario scenario = {
        .hardware = site->hardware,
        .changes.balancing = {true, moves_small_blocks, .threshold = 0.01, .rate = 100 << 20}};
    berth_rng rng = berth_rng_seed(1);
    struct error error = {0};
    struct rebalanced done = catalog_rebalance(&after, &before, &scenario, &rng, &error);
    return (struct moved){after.replicas, error_is_set(&error) ? 0 : done.bytes,
                          .seconds = done.seconds};
}

void moves_put(struct table *table, const struct moved *moved, const struct catalog *catalog)
{
    table->empty_header = "block,from,to,bytes";
    for (uint32_t index = 0; moved->count > 0 && index < catalog->block_names.count; index++) {
        const struct block *block = &catalog->blocks[index];
        for (uint32_t i = block->first_replica; i < block->first_replica + block->replica_count;
             i++) {
            if (moved->replicas[i].node == catalog->replicas[i].node)
                continue;
            table_row(table);
            put_text(table, "block", names_get(&catalog->block_names, index));
            put_text(table, "from", names_get(&catalog->node_names, catalog->replicas[i].node));
            put_text(table, "to", names_get(&catalog->node_names, moved->replicas[i].node));
            put_count(table, "bytes", block->bytes);
        }
    }
}
