/* The Balancer works in rounds. Each pairs the nodes that are further from the mean than the
 * threshold with nodes on its other side, within racks first, and moves up to 10 GiB for each node.
 *
 * A node may hold more than the catalog lists. That data is only an amount here, and the listed
 * replicas turn up among it at random. */
#include "model/balancer.h"

#include <math.h>

#include "base/memory.h"
#include "base/order.h"

/* Hadoop's defaults. */
#define ROUND_BYTES 0x1.4p33
#define RUN_BYTES \
    0x1p31 /* that the NameNode lists at a time, disk after disk from a random block */
#define PAUSE_SECONDS 9.0
#define REST_SECONDS 5400.0 /* for which a block that has moved stays */
enum { MOST_IDLE_ROUNDS = 5, MOST_ROUNDS = 1000000 };

enum level { ABSENT, UNDER, BELOW, ABOVE, OVER };

struct held {
    uint32_t replica, block;
};

struct store {
    double capacity, listed, other; /* bytes */
    double quota, received;         /* in this round */
    enum level level;
    struct held *held;
    uint32_t count;
    size_t room;
};

struct balancer {
    struct catalog *catalog;
    berth_rng *rng;
    struct store *stores; /* by node */
    uint32_t *order, node_count;
    double *rests_until; /* by block */
    double least_block;
    struct rebalanced done;
};

static double bytes_of(const struct catalog *catalog, struct held held)
{
    return (double)catalog_part_bytes(catalog, &catalog->blocks[held.block],
                                      catalog->replicas[held.replica].part);
}

static void hold(struct store *store, const struct catalog *catalog, struct held held)
{
    RESERVE(store->held, store->room, store->count + 1);
    store->held[store->count++] = held;
    store->listed += bytes_of(catalog, held);
}

/* Within a disk, in no order that has to do with the blocks. */
static int by_disk(const void *left, const void *right, void *replicas)
{
    uint32_t a = ((const struct held *)left)->replica, b = ((const struct held *)right)->replica;
    const struct replica *all = replicas;
    if (all[a].disk != all[b].disk)
        return all[a].disk > all[b].disk ? 1 : -1;
    return (berthi_mix(a) > berthi_mix(b)) - (berthi_mix(a) < berthi_mix(b));
}

static bool is_live(const struct catalog *catalog, uint32_t node)
{
    return catalog->nodes[node].state == NODE_LIVE;
}

/* The flags come before the report of the nodes. With neither, the listed data is all there is.
 * False if the nodes could not hold the data at the capacity that was asked for. */
static bool size_stores(struct balancer *balancer, const struct catalog *before,
                        const struct balancing *asked)
{
    double *listed = catalog_node_bytes(before), all_listed = 0, capacity = 0;
    uint32_t old = before->node_names.count, live = 0, reported = 0;
    for (uint32_t node = 0; node < old; node++) {
        if (!is_live(before, node))
            continue;
        live++;
        all_listed += listed[node];
        capacity += (double)before->nodes[node].capacity_bytes;
        reported += before->nodes[node].capacity_bytes > 0;
    }
    bool by_report = reported > 0 && asked->capacity == 0;
    double fill = asked->fill > 0 ? asked->fill : 0.7;
    double usual = asked->capacity ? (double)asked->capacity
                   : by_report     ? capacity / reported
                                   : all_listed / fmax(live, 1) / fill;
    for (uint32_t node = 0; node < balancer->node_count; node++) {
        struct store *store = &balancer->stores[node];
        const struct node *known = &balancer->catalog->nodes[node];
        bool is_reported = by_report && known->capacity_bytes > 0;
        store->capacity = is_reported ? (double)known->capacity_bytes : fmax(usual, 1);
        if (node < old && is_reported && asked->fill == 0)
            store->other = fmax(0, (double)known->used_bytes - listed[node]);
        else if (node < old && (by_report || asked->capacity))
            store->other = fmax(0, fill * store->capacity - all_listed / fmax(live, 1));
    }
    balancer->done.node_capacity = usual;
    balancer->done.is_by_report = by_report;
    free(listed);
    return asked->capacity == 0 || all_listed <= usual * live;
}

static double use_of(const struct store *store)
{
    return (store->listed + store->other) / store->capacity;
}

/* False if every node is within the threshold. */
static bool classify_nodes(struct balancer *balancer, double threshold)
{
    double used = 0, capacity = 0;
    for (uint32_t node = 0; node < balancer->node_count; node++) {
        const struct store *store = &balancer->stores[node];
        used += is_live(balancer->catalog, node) ? store->listed + store->other : 0;
        capacity += is_live(balancer->catalog, node) ? store->capacity : 0;
    }
    struct rebalanced *done = &balancer->done;
    done->least_use = INFINITY;
    done->most_use = 0;
    bool is_uneven = false;
    for (uint32_t node = 0; node < balancer->node_count; node++) {
        struct store *store = &balancer->stores[node];
        if (!is_live(balancer->catalog, node))
            continue;
        double excess = use_of(store) - used / capacity;
        bool is_far = (fabs(excess) - threshold) * store->capacity >= 1;
        store->level = excess > 0 ? (is_far ? OVER : ABOVE) : (is_far ? UNDER : BELOW);
        store->quota = floor(fmin(fabs(excess) * store->capacity, ROUND_BYTES));
        store->received = 0;
        is_uneven |= is_far;
        done->least_use = fmin(done->least_use, use_of(store));
        done->most_use = fmax(done->most_use, use_of(store));
    }
    return is_uneven;
}

/* The block must be on as many racks afterwards. */
static bool may_move(const struct balancer *balancer, struct held held, uint32_t to)
{
    const struct catalog *catalog = balancer->catalog;
    const struct block *block = &catalog->blocks[held.block];
    uint32_t from_rack = catalog->nodes[catalog->replicas[held.replica].node].rack;
    bool leaves_rack_empty = true, opens_rack = true;
    for (uint32_t i = block->first_replica; i < block->first_replica + block->replica_count; i++) {
        uint32_t node = catalog->replicas[i].node;
        if (node == to)
            return false;
        if (i == held.replica || catalog->nodes[node].state == NODE_DEAD)
            continue;
        leaves_rack_empty &= catalog->nodes[node].rack != from_rack;
        opens_rack &= catalog->nodes[node].rack != catalog->nodes[to].rack;
    }
    return (opens_rack || !leaves_rack_empty) && bytes_of(catalog, held) >= balancer->least_block &&
           balancer->rests_until[held.block] <= balancer->done.seconds;
}

/* The next one down from the cursor. Gives the bytes, or 0 if no listed replica can go. */
static double move_listed(struct balancer *balancer, struct store *source, uint32_t to,
                          uint32_t *cursor)
{
    for (uint32_t tried = 0; tried < source->count; tried++) {
        *cursor = (*cursor > 0 ? *cursor : source->count) - 1;
        struct held *place = &source->held[*cursor], held = *place;
        if (!may_move(balancer, held, to))
            continue;
        *place = source->held[--source->count];
        double bytes = bytes_of(balancer->catalog, held);
        source->listed -= bytes;
        balancer->catalog->replicas[held.replica].node = to;
        balancer->catalog->replicas[held.replica].disk = BERTH_NONE;
        balancer->rests_until[held.block] = balancer->done.seconds + REST_SECONDS;
        hold(&balancer->stores[to], balancer->catalog, held);
        balancer->done.listed_bytes += bytes;
        return bytes;
    }
    return 0;
}

/* As in Hadoop, the last block may take it past the amount. */
static void transfer(struct balancer *balancer, uint32_t from, uint32_t to, double amount)
{
    struct store *source = &balancer->stores[from], *target = &balancer->stores[to];
    double moved = 0, run_end = 0;
    uint32_t cursor = 0;
    for (bool has_listed = source->count > 0; moved < amount;) {
        double gap = has_listed
                         ? -log(1 - berth_rng_unit(balancer->rng)) * source->other / source->count
                         : INFINITY;
        double other = fmin(gap, source->other);
        bool is_enough = other >= amount - moved;
        other = is_enough ? amount - moved : other;
        source->other -= other;
        target->other += other;
        moved += other;
        if (is_enough || !has_listed)
            break;
        if (moved >= run_end) {
            cursor = berth_rng_below(balancer->rng, source->count);
            run_end = moved + RUN_BYTES;
        }
        double listed = move_listed(balancer, source, to, &cursor);
        moved += listed;
        has_listed = listed > 0 && source->count > 0;
    }
    target->received += moved;
    balancer->done.bytes += moved;
}

static void pair_levels(struct balancer *balancer, const uint32_t *nodes, uint32_t count,
                        enum level giving, enum level taking)
{
    for (uint32_t from = 0, to = 0; from < count && to < count;) {
        struct store *source = &balancer->stores[nodes[from]];
        struct store *target = &balancer->stores[nodes[to]];
        if (source->level != giving || source->quota <= 0) {
            from++;
        } else if (target->level != taking || target->quota <= 0) {
            to++;
        } else {
            double amount = fmin(source->quota, target->quota);
            source->quota -= amount;
            target->quota -= amount;
            transfer(balancer, nodes[from], nodes[to], amount);
        }
    }
}

static void pair(struct balancer *balancer, const uint32_t *nodes, uint32_t count)
{
    pair_levels(balancer, nodes, count, OVER, UNDER);
    pair_levels(balancer, nodes, count, OVER, BELOW);
    pair_levels(balancer, nodes, count, ABOVE, UNDER);
}

/* Any holder can send a block, so the nodes that receive set the time. */
static void hold_round(struct balancer *balancer, uint32_t *by_rack, double rate)
{
    const struct node *nodes = balancer->catalog->nodes;
    uint32_t count = balancer->node_count;
    for (uint32_t first = 0, end = 0; first < count; first = end) {
        while (end < count && nodes[by_rack[end]].rack == nodes[by_rack[first]].rack)
            end++;
        berth_rng_shuffle(balancer->rng, by_rack + first, end - first);
        pair(balancer, by_rack + first, end - first);
    }
    berth_rng_shuffle(balancer->rng, balancer->order, count);
    pair(balancer, balancer->order, count);
    double most = 0;
    for (uint32_t node = 0; node < count; node++)
        most = fmax(most, balancer->stores[node].received);
    balancer->done.seconds += most / rate + PAUSE_SECONDS;
}

static uint32_t *nodes_by_rack(const struct catalog *catalog)
{
    double *rack = NEW(double, catalog->node_names.count);
    for (uint32_t node = 0; node < catalog->node_names.count; node++)
        rack[node] = catalog->nodes[node].rack;
    uint32_t *order = rising_order(rack, catalog->node_names.count);
    free(rack);
    return order;
}

struct rebalanced catalog_rebalance(struct catalog *catalog, const struct catalog *before,
                                    const struct scenario *scenario, berth_rng *rng,
                                    struct error *error)
{
    const struct balancing *asked = &scenario->changes.balancing;
    uint32_t nodes = catalog->node_names.count, *by_rack = nodes_by_rack(catalog);
    struct balancer balancer = {catalog,
                                rng,
                                NEW(struct store, nodes),
                                duplicate(by_rack, nodes, sizeof *by_rack),
                                nodes,
                                .least_block = asked->moves_small_blocks ? 0 : BALANCER_LEAST_BLOCK,
                                .rests_until = NEW(double, catalog->block_names.count)};
    for (uint32_t index = 0; index < catalog->block_names.count; index++) {
        const struct block *block = &catalog->blocks[index];
        for (uint32_t i = block->first_replica; i < block->first_replica + block->replica_count;
             i++)
            if (catalog_replica_is_readable(catalog, &catalog->replicas[i]))
                hold(&balancer.stores[catalog->replicas[i].node], catalog, (struct held){i, index});
    }
    for (struct store *store = balancer.stores; store < balancer.stores + nodes; store++)
        if (store->count > 0)
            qsort_r(store->held, store->count, sizeof *store->held, by_disk, catalog->replicas);
    bool fits = size_stores(&balancer, before, asked);
    if (!fits)
        error_set(error, "the data does not fit on nodes of this --node-capacity; raise it");

    struct rebalanced *done = &balancer.done;
    for (uint32_t idle = 0;
         fits && (done->is_stuck = classify_nodes(&balancer, asked->threshold)) &&
         idle < MOST_IDLE_ROUNDS && done->rounds < MOST_ROUNDS;
         done->rounds++) {
        double moved = done->bytes;
        hold_round(&balancer, by_rack, fmin(asked->rate, scenario->hardware.nic_rate));
        idle = done->bytes > moved ? 0 : idle + 1;
    }
    if (done->rounds == MOST_ROUNDS)
        error_set(error, "the Balancer would need over a million rounds; raise "
                         "--balancer-threshold, or check --node-capacity");
    for (uint32_t node = 0; node < nodes; node++)
        free(balancer.stores[node].held);
    free(balancer.stores);
    free(balancer.order);
    free(balancer.rests_until);
    free(by_rack);
    return *done;
}
