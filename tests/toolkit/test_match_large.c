/* The matching on layouts too large to enumerate, where the cut is the proof. */
#include <berth/match.h>

#include "support/test.h"

enum { BLOCKS = 4000, REPLICAS = 3 };

static uint32_t start[BLOCKS + 1], holder[BLOCKS * REPLICAS], worker[BLOCKS];
static uint64_t bytes[BLOCKS];

/* Holders are drawn from the first `holding` nodes, within `reach` of the first replica. */
static berth_layout draw(berth_rng *rng, uint32_t nodes, uint32_t holding, uint32_t reach)
{
    for (uint32_t block = 0; block < BLOCKS; block++) {
        uint32_t first = berth_rng_below(rng, holding);
        start[block + 1] = start[block] + REPLICAS;
        for (uint32_t r = start[block]; r < start[block + 1]; r++)
            holder[r] = (first + berth_rng_below(rng, reach)) % holding;
    }
    return (berth_layout){BLOCKS, nodes, start, holder, NULL, NULL};
}

static berth_match_result match(const berth_layout *layout)
{
    berth_match_result result;
    REQUIRE(berth_match(layout, NULL, NULL, worker, &result) == BERTH_OK);
    return result;
}

/* The blocks matched when single searches may visit only `budget` replicas. */
static uint32_t match_on_budget(const berth_layout *layout, uint32_t quota, int64_t budget)
{
    berthi_scratch scratch = berthi_scratch_open((berth_allocator){0});
    berthi_workers_by_node crews = berthi_workers_by_node_make(&scratch, layout, NULL);
    berthi_matcher matcher =
        berthi_matcher_make(&scratch, layout, &crews, berthi_holdings_make(&scratch, layout));
    REQUIRE(!scratch.failed);
    berthi_matcher_start(&matcher, worker, quota - 1);
    matcher.budget = budget;
    berthi_matcher_fill(&matcher, quota - 1);
    berthi_matcher_fill(&matcher, quota);
    berthi_scratch_close(&scratch);
    uint32_t local = 0, load[BLOCKS] = {0};
    for (uint32_t block = 0; block < BLOCKS; block++) {
        if (worker[block] == BERTH_NONE)
            continue;
        assert_true(berth_node_holds(layout, worker[block], block));
        assert_true(++load[worker[block]] <= quota);
        local++;
    }
    return local;
}

TEST(searches_and_phases_both_reach_the_cut)
{
    berth_rng rng = berth_rng_seed(1);
    for (uint32_t trial = 0; trial < 48; trial++) {
        uint32_t quota = 1U << trial % 4, nodes = BLOCKS / quota;
        berth_layout layout =
            draw(&rng, nodes, trial % 5 ? nodes : nodes * 4 / 5, trial % 3 ? 8 : nodes);
        berth_match_result result = match(&layout);
        assert_int_equal(result.local_bytes, result.bound_bytes);
        assert_int_equal(match_on_budget(&layout, quota, -1), result.local_blocks);
        assert_int_equal(match_on_budget(&layout, quota, 500), result.local_blocks);
    }
}

/* Nodes 0 to 9 hold far more than they may take, and the other 90 hold 100 replicas between them,
 * two to a block. So the most that can be local is ten quotas and those 50 blocks. */
TEST(a_greedy_pass_that_suffices_lists_no_holdings)
{
    berth_rng rng = berth_rng_seed(5);
    berth_layout layout = draw(&rng, 100, 10, 10);
    for (uint32_t block = 0; block < BLOCKS; block += BLOCKS / 50)
        for (uint32_t r = start[block] + 1; r < start[block + 1]; r++)
            holder[r] = 10 + berth_rng_below(&rng, 90);
    berthi_scratch scratch = berthi_scratch_open((berth_allocator){0});
    berthi_workers_by_node crews = berthi_workers_by_node_make(&scratch, &layout, NULL);
    berthi_matcher matcher =
        berthi_matcher_make(&scratch, &layout, &crews, berthi_holdings_make(&scratch, &layout));
    REQUIRE(!scratch.failed);
    berthi_matcher_start(&matcher, worker, BLOCKS / 100);
    berthi_matcher_fill(&matcher, BLOCKS / 100);
    assert_false(matcher.listed);
    assert_int_equal(BLOCKS - matcher.free_count, 10 * (BLOCKS / 100) + 50);
    berthi_scratch_close(&scratch);
    berth_match_result result = match(&layout);
    assert_int_equal(result.local_blocks, 10 * (BLOCKS / 100) + 50);
    assert_int_equal(result.limiting_nodes, 10);
}

TEST(nearly_equal_blocks_do_as_well_as_equal_ones)
{
    berth_rng rng = berth_rng_seed(2);
    const uint32_t node_counts[] = {400, 390, 1000, 1930};
    for (uint32_t trial = 0; trial < 8; trial++) {
        uint32_t nodes = node_counts[trial / 2];
        berth_layout layout = draw(&rng, nodes, trial % 2 ? nodes : nodes * 4 / 5, nodes);
        berth_match_result equal = match(&layout);
        for (uint32_t block = 0; block < BLOCKS; block++)
            bytes[block] = 1000000 - berth_rng_below(&rng, 10000);
        layout.block_bytes = bytes;
        berth_match_result close = match(&layout);
        assert_true(close.local_blocks >= equal.local_blocks);
        assert_true(close.busiest_bytes <= equal.busiest_bytes * 1000000);
    }
}

/* The floor alone would allow a peak 15% above the share. */
TEST(chains_bring_the_peak_close_to_the_share)
{
    berth_rng rng = berth_rng_seed(3);
    for (uint32_t holding = 320; holding <= 400; holding += 80) {
        berth_layout layout = draw(&rng, 400, holding, 400);
        for (uint32_t block = 0; block < BLOCKS; block++)
            bytes[block] = 500000 + berth_rng_below(&rng, 1000000);
        layout.block_bytes = bytes;
        berth_match_result result = match(&layout);
        assert_close((double)result.busiest_bytes, (double)result.total_bytes / 400, 0.04);
        assert_close((double)result.local_bytes, (double)result.bound_bytes, 0.01);
    }
}

/* Nodes 1 and 2 hold nothing and get two leftovers each, in any of six arrangements. */
TEST(leftovers_go_to_random_workers_with_room)
{
    const uint32_t first[] = {0, 1, 2, 3, 4, 5, 6}, on_zero[6] = {0};
    berth_layout layout = {6, 3, first, on_zero, NULL, NULL};
    berth_rng rng = berth_rng_seed(4);
    unsigned seen[16] = {0};
    for (int trial = 0; trial < 6000; trial++) {
        REQUIRE(berth_match(&layout, NULL, &(berth_match_options){.rng = &rng}, worker, NULL) ==
                BERTH_OK);
        unsigned arrangement = 0;
        for (int block = 0; block < 6; block++)
            arrangement = worker[block] ? 2 * arrangement + worker[block] - 1 : arrangement;
        REQUIRE(arrangement < 16);
        seen[arrangement]++;
    }
    for (unsigned arrangement = 0; arrangement < 16; arrangement++)
        assert_close(seen[arrangement], __builtin_popcount(arrangement) == 2 ? 1000 : 0, 0.15);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(searches_and_phases_both_reach_the_cut),
        cmocka_unit_test(a_greedy_pass_that_suffices_lists_no_holdings),
        cmocka_unit_test(nearly_equal_blocks_do_as_well_as_equal_ones),
        cmocka_unit_test(chains_bring_the_peak_close_to_the_share),
        cmocka_unit_test(leftovers_go_to_random_workers_with_room),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
