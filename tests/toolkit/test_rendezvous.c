#include <berth/rendezvous.h>

#include "support/allocator.h"
#include "support/test.h"

enum { SPLITS = 5000, NODES = 100 };

static berth_split splits[SPLITS];
static berth_cache_node nodes[NODES];
static uint32_t before[SPLITS], after[SPLITS];

/* Sizes are uniform for an even seed, and exponential for an odd one. */
static void draw(uint64_t seed)
{
    berth_rng rng = berth_rng_seed(seed);
    for (uint32_t at = 0; at < SPLITS; at++) {
        double unit = berth_rng_unit(&rng);
        splits[at] =
            (berth_split){seed << 32 | at, (uint64_t)(1 + 1e8 * (seed % 2 ? -log1p(-unit) : unit))};
    }
    for (uint32_t at = 0; at < NODES; at++)
        nodes[at] = (berth_cache_node){.id = at};
    REQUIRE(berth_rendezvous(splits, SPLITS, nodes, NODES, NULL, before) == BERTH_OK);
}

/* The busiest node's bytes, in times its share. */
static double worst_load(const uint32_t *node_of_split, uint32_t node_count)
{
    double load[NODES] = {0}, bytes = 0, weight = 0, worst = 0;
    for (uint32_t at = 0; at < SPLITS; at++) {
        load[node_of_split[at]] += (double)splits[at].bytes;
        bytes += (double)splits[at].bytes;
    }
    for (uint32_t at = 0; at < node_count; at++)
        weight += fmax(nodes[at].weight, 1);
    for (uint32_t at = 0; at < node_count; at++)
        worst = fmax(worst, load[at] / (bytes * fmax(nodes[at].weight, 1) / weight));
    return worst;
}

static uint32_t moved(uint32_t count)
{
    uint32_t moves = 0;
    for (uint32_t at = 0; at < count; at++)
        moves += before[at] != after[at];
    return moves;
}

TEST(loads_are_bounded_and_few_splits_move)
{
    uint32_t on_pruning = 0;
    for (uint64_t seed = 0; seed < 10; seed++) {
        draw(seed);
        assert_true(worst_load(before, NODES) <= 1.1);
        REQUIRE(berth_rendezvous(splits, SPLITS, nodes, NODES - 1, NULL, after) == BERTH_OK);
        assert_true(worst_load(after, NODES - 1) <= 1.1);
        assert_in_range(moved(SPLITS), 1, SPLITS * 3 / 100);
        REQUIRE(berth_rendezvous(splits, SPLITS - 1, nodes, NODES, NULL, after) == BERTH_OK);
        on_pruning += moved(SPLITS - 1);
    }
    assert_in_range(on_pruning / 10, 0, SPLITS / 1000);
}

TEST(without_a_bound_only_the_splits_of_a_node_that_leaves_move)
{
    draw(1);
    berth_rendezvous_options options = {.bound = INFINITY};
    REQUIRE(berth_rendezvous(splits, SPLITS, nodes, NODES, &options, before) == BERTH_OK);
    REQUIRE(berth_rendezvous(splits, SPLITS, nodes, NODES - 1, &options, after) == BERTH_OK);
    assert_true(worst_load(before, NODES) > 1.2);
    for (uint32_t at = 0; at < SPLITS; at++)
        assert_true((before[at] == after[at]) == (before[at] != NODES - 1));
}

TEST(order_makes_no_difference_and_shares_follow_weights)
{
    draw(2);
    for (uint32_t at = 0; at < NODES; at++)
        nodes[at] = (berth_cache_node){at, 1 + at % 3};
    REQUIRE(berth_rendezvous(splits, SPLITS, nodes, NODES, NULL, before) == BERTH_OK);
    assert_true(worst_load(before, NODES) <= 1.1);
    static berth_split reversed[SPLITS];
    berth_cache_node reversed_nodes[NODES];
    for (uint32_t at = 0; at < SPLITS; at++)
        reversed[at] = splits[SPLITS - 1 - at];
    for (uint32_t at = 0; at < NODES; at++)
        reversed_nodes[at] = nodes[NODES - 1 - at];
    REQUIRE(berth_rendezvous(reversed, SPLITS, reversed_nodes, NODES, NULL, after) == BERTH_OK);
    for (uint32_t at = 0; at < SPLITS; at++)
        assert_int_equal(before[at], NODES - 1 - after[SPLITS - 1 - at]);
}

TEST(failures_leave_the_result_untouched)
{
    draw(3);
    after[0] = 777;
    assert_int_equal(berth_rendezvous(splits, 1, nodes, 0, NULL, after), BERTH_NO_WORKERS);
    assert_int_equal(
        berth_rendezvous(splits, 1, nodes, 1, &(berth_rendezvous_options){.bound = 0.5}, after),
        BERTH_INVALID);
    struct ledger ledger = {.refuse = 2};
    berth_rendezvous_options options = {.allocator = ledger_allocator(&ledger)};
    assert_int_equal(berth_rendezvous(splits, 1, nodes, 1, &options, after), BERTH_NO_MEMORY);
    assert_int_equal(ledger.live, 0);
    assert_int_equal(after[0], 777);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(loads_are_bounded_and_few_splits_move),
        cmocka_unit_test(without_a_bound_only_the_splits_of_a_node_that_leaves_move),
        cmocka_unit_test(order_makes_no_difference_and_shares_follow_weights),
        cmocka_unit_test(failures_leave_the_result_untouched),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
