#include "commands/inspect/replica_counts.h"

#include <berth/placement.h>

#include "experiment/law.h"

/* Nodes, racks, spread within racks, and empty nodes. */
enum { TEST_COUNT = 4 };

struct rack {
    uint32_t size;
    uint32_t last_block, in_block; /* while counting; the block's number is from 1 */
    uint64_t held;
    double variance;         /* of one node's count, given what each block has in the rack */
    double squares;          /* of its nodes' counts about their mean */
    double expected, margin; /* of `held`; the margin is for the estimate's own error */
};

struct counter {
    struct replica_counts *counts;
    const struct dataset *data;
    struct rack *racks;    /* [data->rack_count] */
    uint32_t *last_block;  /* by node */
    uint32_t *blocks_with; /* [node_count + 1]: so many replicas */
    uint32_t most_replicas;
};

static struct rack *rack_of(const struct counter *counter, uint32_t node)
{
    return &counter->racks[berth_node_rack(&counter->data->layout, node)];
}

static bool is_coded(const struct dataset *data, uint32_t block)
{
    return data->catalog && data->catalog->blocks[data->block_origin[block]].codec != BERTH_NONE;
}

static void count_block(struct counter *counter, uint32_t block)
{
    const berth_layout *layout = &counter->data->layout;
    uint32_t replicas = 0;
    for (uint32_t r = layout->replica_start[block]; r < layout->replica_start[block + 1]; r++) {
        uint32_t node = layout->replica_node[r];
        if (!counter->counts->nodes[node].counted || counter->last_block[node] == block + 1)
            continue;
        counter->last_block[node] = block + 1;
        counter->counts->nodes[node].held++;
        replicas++;
        struct rack *rack = rack_of(counter, node);
        rack->in_block = rack->last_block == block + 1 ? rack->in_block + 1 : 1;
        rack->last_block = block + 1;
        rack->held++;
        /* What the k-th replica adds to (k / size) (1 - k / size). */
        rack->variance += (rack->size + 1.0 - 2.0 * rack->in_block) / rack->size / rack->size;
    }
    counter->blocks_with[replicas]++;
    counter->most_replicas = replicas > counter->most_replicas ? replicas : counter->most_replicas;
    counter->counts->blocks += replicas > 0;
    counter->counts->replicas += replicas;
}

/* Each node's count is known exactly. How replicas go together in blocks is taken from the sample.
 */
static void count_left_out(struct counter *counter, uint32_t sampled)
{
    const struct dataset *data = counter->data;
    const struct catalog *catalog = data->catalog;
    struct replica_counts *counts = counter->counts;
    double scale =
        1 + (double)(catalog->left_out.blocks - catalog->left_out.coded_groups) / sampled;
    counts->blocks = (uint32_t)round(counts->blocks * scale);
    for (uint32_t replicas = 0; replicas <= counter->most_replicas; replicas++)
        counter->blocks_with[replicas] = (uint32_t)round(counter->blocks_with[replicas] * scale);
    for (uint32_t rack = 0; rack < data->rack_count; rack++)
        counter->racks[rack].variance *= scale;
    for (uint32_t origin = 0; origin < catalog->node_names.count; origin++) {
        uint32_t node = data->node_of_origin[origin],
                 more = catalog->nodes[origin].left_out.in_service;
        if (node == BERTH_NONE || !counts->nodes[node].counted)
            continue;
        counts->nodes[node].held += more;
        counts->replicas += more;
        rack_of(counter, node)->held += more;
        if (counts->blocks < counts->nodes[node].held)
            counts->blocks = counts->nodes[node].held;
    }
}

/* Cochran's Q. Whatever a policy does with racks, it treats the nodes of one rack alike. Gives the
 * chances of so little spread and of so much. */
static berth_chances test_within_racks(const struct counter *counter)
{
    const double least_variance = 3; /* below which Q is not yet chi-squared */
    for (uint32_t node = 0; node < counter->data->layout.node_count; node++) {
        const struct node_replicas *entry = &counter->counts->nodes[node];
        struct rack *rack = rack_of(counter, node);
        if (entry->counted)
            rack->squares += pow(entry->held - (double)rack->held / rack->size, 2);
    }
    double statistic = 0, freedom = 0;
    for (uint32_t index = 0; index < counter->data->rack_count; index++) {
        const struct rack *rack = &counter->racks[index];
        if (rack->size < 2 || rack->variance < least_variance)
            continue;
        /* Counts move in steps, so a small rack is often exactly even. */
        statistic += fmax(rack->squares, 0.5) * (rack->size - 1) / (rack->size * rack->variance);
        freedom += rack->size - 1;
    }
    if (freedom == 0)
        return (berth_chances){.at_most = 1, .above = 1};
    berth_law chi_squared;
    require(berth_law_share(&chi_squared, 1, 1, freedom / 2, 2));
    return law_at(&chi_squared, statistic);
}

static void expect_uniform(const struct counter *counter)
{
    double mean = (double)counter->counts->replicas / counter->counts->node_count;
    for (uint32_t index = 0; index < counter->data->rack_count; index++) {
        counter->racks[index].expected = mean * counter->racks[index].size;
        counter->racks[index].margin = 0;
    }
}

/* Place a sample of the blocks that have so many replicas. Each margin gathers a variance. */
static void expect_blocks(const struct counter *counter, const berth_placer *placer, berth_rng *rng,
                          uint32_t replicas)
{
    const double most_placed = 2e6;
    double blocks = counter->blocks_with[replicas];
    double allowed = most_placed * blocks / (double)counter->counts->replicas;
    uint32_t draws = (uint32_t)ceil(fmin(fmax(30 * blocks, 2e4 / replicas), allowed));
    uint32_t *nodes = NEW(uint32_t, counter->counts->node_count), asked = replicas;
    double weight = blocks / draws;
    for (uint32_t draw = 0; draw < draws; draw++) {
        uint32_t placed = berth_placer_pick(placer, rng, nodes, 0, asked);
        /* Where the limit for a rack binds, blocks that have so many replicas asked for more. */
        while (placed < replicas && asked < counter->counts->node_count)
            placed = berth_placer_pick(placer, rng, nodes, 0, ++asked);
        placed = placed < replicas ? placed : replicas;
        for (uint32_t i = 0; i < placed; i++) {
            struct rack *rack = rack_of(counter, nodes[i]);
            rack->expected += weight * replicas / placed;
            rack->margin += weight * weight * fmin(replicas, rack->size);
        }
    }
    free(nodes);
}

/* What the policy gives racks of unequal sizes has no simple formula, so ask the policy itself. */
static void expect_rack_aware(const struct counter *counter)
{
    const double standard_errors = 3;
    const berth_layout *layout = &counter->data->layout;
    double *weight = NEW(double, layout->node_count);
    for (uint32_t node = 0; node < layout->node_count; node++)
        weight[node] = counter->counts->nodes[node].counted;
    berth_placer placer;
    require(berth_placer_init(
        &placer, layout->node_count,
        &(berth_placer_options){.node_rack = layout->node_rack, .node_weight = weight}));
    berth_rng rng = berth_rng_seed(0);
    for (uint32_t index = 0; index < counter->data->rack_count; index++)
        counter->racks[index].expected = 0;
    for (uint32_t replicas = 1; replicas <= counter->most_replicas; replicas++)
        if (counter->blocks_with[replicas] > 0)
            expect_blocks(counter, &placer, &rng, replicas);
    for (uint32_t index = 0; index < counter->data->rack_count; index++)
        counter->racks[index].margin = standard_errors * sqrt(counter->racks[index].margin);
    berth_placer_free(&placer);
    free(weight);
}

static bool racks_are_unequal(const struct counter *counter)
{
    uint32_t size = 0;
    for (uint32_t index = 0; index < counter->data->rack_count; index++) {
        uint32_t other = counter->racks[index].size;
        if (size > 0 && other > 0 && other != size)
            return true;
        size = other > 0 ? other : size;
    }
    return false;
}

/* The p-values of too many and of too few. */
struct evidence {
    double high, low;
};

/* For `share` of a rack, to which a block adds at most `step`. The Binomial is the widest of the
 * sums with that mean, so mixed replica counts only make this cautious. */
static struct evidence weigh(const struct replica_counts *counts, const struct rack *rack,
                             double share, double held, double step)
{
    double unit = share / step / counts->blocks;
    return (struct evidence){
        chance_of_at_least(held / step, counts->blocks, (rack->expected + rack->margin) * unit),
        chance_of_at_most(held / step, counts->blocks, (rack->expected - rack->margin) * unit)};
}

/* Bonferroni's correction, for one of `count` two-sided tests. */
static void admit(struct evidence *worst, struct evidence one, double count)
{
    worst->high = fmin(worst->high, 2 * count * one.high);
    worst->low = fmin(worst->low, 2 * count * one.low);
}

static void test_nodes(const struct counter *counter, struct evidence *worst)
{
    struct replica_counts *counts = counter->counts;
    counts->worst_departure = counts->worst_rack_departure = 0;
    for (uint32_t node = 0; node < counter->data->layout.node_count; node++) {
        struct node_replicas *entry = &counts->nodes[node];
        if (!entry->counted)
            continue;
        const struct rack *rack = rack_of(counter, node);
        struct evidence one = weigh(counts, rack, 1.0 / rack->size, entry->held, 1);
        double limit = SIGNIFICANCE / TEST_COUNT / 2 / counts->node_count;
        entry->expected = fmin(rack->expected / rack->size, counts->blocks);
        entry->departure = (one.high < limit) - (one.low < limit);
        counts->worst_departure =
            fmax(counts->worst_departure, fabs(entry->held / entry->expected - 1));
        counts->worst_rack_departure =
            fmax(counts->worst_rack_departure, fabs((double)rack->held / rack->expected - 1));
        admit(worst, one, counts->node_count);
    }
}

static void test_racks(const struct counter *counter, struct evidence *worst)
{
    for (uint32_t index = 0; index < counter->data->rack_count; index++) {
        const struct rack *rack = &counter->racks[index];
        if (rack->size > 0 && rack->size < counter->counts->node_count)
            admit(worst,
                  weigh(counter->counts, rack, 1, (double)rack->held,
                        fmin(counter->most_replicas, rack->size)),
                  counter->data->rack_count);
    }
}

/* With few replicas to a node no one empty node is odd, but many are. They count in pairs, as a
 * block's second and third replicas come. */
static double test_empty_nodes(const struct counter *counter, uint32_t unseen)
{
    const struct replica_counts *counts = counter->counts;
    double nodes = (double)counts->node_count + unseen, empty = unseen, chance = 0;
    for (uint32_t node = 0; node < counter->data->layout.node_count; node++) {
        const struct node_replicas *entry = &counts->nodes[node];
        if (!entry->counted)
            continue;
        double expected = entry->expected * counts->node_count / nodes;
        chance += pow(1 - expected / counts->blocks, counts->blocks) / counts->node_count;
        empty += entry->held == 0;
    }
    return chance_of_at_least(ceil(empty / 2), (uint32_t)ceil(nodes / 2), chance);
}

/* Gives the p-value of the present expectations alone. */
static double test_expectations(const struct counter *counter, uint32_t unseen)
{
    struct evidence worst = {1, 1};
    test_nodes(counter, &worst);
    test_racks(counter, &worst);
    worst.low = fmin(worst.low, test_empty_nodes(counter, unseen));
    counter->counts->low_p_value = fmin(1, TEST_COUNT * worst.low);
    return fmin(1, TEST_COUNT * fmin(worst.low, worst.high));
}

static void test(const struct counter *counter, uint32_t unseen)
{
    struct replica_counts *counts = counter->counts;
    expect_uniform(counter);
    counts->p_value = test_expectations(counter, unseen);
    counts->unequal_racks = racks_are_unequal(counter);
    if (counter->most_replicas > 1 && counts->unequal_racks) {
        double uniform = counts->p_value, departure = counts->worst_departure;
        expect_rack_aware(counter);
        counts->p_value = test_expectations(counter, unseen);
        counts->rack_aware = counts->p_value >= SIGNIFICANCE ||
                             (uniform < SIGNIFICANCE && counts->worst_departure < departure);
        if (!counts->rack_aware) {
            expect_uniform(counter);
            counts->p_value = test_expectations(counter, unseen);
        }
    }
    berth_chances spread = test_within_racks(counter);
    counts->uneven_p_value = fmin(1, TEST_COUNT * spread.above);
    counts->p_value = fmin(counts->p_value, counts->uneven_p_value);
    counts->even_p_value = spread.at_most;
}

void replica_counts_take(struct replica_counts *counts, const struct dataset *data,
                         const bool *counted, uint32_t unseen)
{
    const berth_layout *layout = &data->layout;
    *counts = (struct replica_counts){.nodes = NEW(struct node_replicas, layout->node_count),
                                      .p_value = 1,
                                      .low_p_value = 1,
                                      .uneven_p_value = 1,
                                      .even_p_value = 1};
    struct counter counter = {counts, data, NEW(struct rack, data->rack_count),
                              NEW(uint32_t, layout->node_count),
                              .blocks_with = NEW(uint32_t, layout->node_count + 1)};
    for (uint32_t node = 0; node < layout->node_count; node++) {
        counts->nodes[node].counted = counted[node];
        counts->node_count += counted[node];
        rack_of(&counter, node)->size += counted[node];
    }
    uint32_t whole = 0;
    for (uint32_t block = 0; block < layout->block_count; block++) {
        if (is_coded(data, block))
            continue;
        count_block(&counter, block);
        whole++;
    }
    if (counts->blocks > 0 && data->catalog && data->catalog->left_out.blocks > 0)
        count_left_out(&counter, whole);
    if (counts->blocks > 0)
        test(&counter, unseen);
    free(counter.racks);
    free(counter.last_block);
    free(counter.blocks_with);
}

void replica_counts_free(struct replica_counts *counts)
{
    free(counts->nodes);
}
