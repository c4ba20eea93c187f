/* The matching on small layouts, against every assignment or every set of nodes. */
#include <berth/match.h>

#include "small_layouts.h"
#include "support/allocator.h"
#include "support/test.h"

struct plan {
    uint32_t worker[MOST_BLOCKS];
    bool limiting[MOST_NODES];
    berth_match_result result;
    uint64_t load[MOST_WORKERS];
};

static bool is_local(const struct small *small, uint32_t block, uint32_t worker)
{
    return small->holders[block] >> small->worker_node[worker] & 1;
}

static uint64_t allowed_to(const struct small *small, unsigned set, uint64_t limit)
{
    uint64_t bytes = 0;
    for (uint32_t worker = 0; worker < small->workers.count; worker++)
        if (set >> small->worker_node[worker] & 1 && bytes <= BERTH_MAX_BYTES)
            bytes += limit;
    return bytes;
}

/* The maximum flow, by Hall's theorem. A subset comes before its supersets, so the first set with
 * the greatest overflow is the smallest minimum cut. */
static uint64_t most_local(const struct small *small, uint64_t limit, unsigned *cut)
{
    uint64_t worst = 0;
    *cut = 0;
    for (unsigned set = 1; set < 1U << small->layout.node_count; set++) {
        uint64_t confined = confined_to(small, set, small->staffed);
        uint64_t allowed = allowed_to(small, set, limit);
        if (confined > allowed + worst) {
            worst = confined - allowed;
            *cut = set;
        }
    }
    return confined_to(small, ~0U, small->staffed) - worst;
}

static void check_cut(const struct small *small, const struct plan *plan)
{
    const berth_match_result *result = &plan->result;
    unsigned cut = 0;
    assert_int_equal(result->bound_bytes, most_local(small, result->busiest_bytes, &cut));
    assert_int_equal(as_set(plan->limiting, small->layout.node_count), cut);
    assert_int_equal(result->limiting_nodes, __builtin_popcount(cut));
    assert_int_equal(result->confined_bytes, confined_to(small, cut, small->staffed));
    assert_int_equal(result->allowed_bytes, allowed_to(small, cut, result->busiest_bytes));
    assert_int_equal(result->stranded_bytes,
                     result->total_bytes - confined_to(small, ~0U, small->staffed));
}

/* Match, with or without a generator, and check everything that the result says. */
static struct plan match(const struct small *small, berth_rng *rng)
{
    struct plan plan = {0};
    berth_match_options options = {.rng = berth_rng_below(rng, 2) ? rng : NULL,
                                   .limiting = plan.limiting};
    REQUIRE(berth_match(&small->layout, &small->workers, &options, plan.worker, &plan.result) ==
            BERTH_OK);
    uint64_t total = 0, local = 0, local_blocks = 0, busiest = 0;
    for (uint32_t block = 0; block < small->layout.block_count; block++) {
        uint32_t worker = plan.worker[block];
        REQUIRE(worker < small->workers.count);
        plan.load[worker] += small->bytes[block];
        busiest = plan.load[worker] > busiest ? plan.load[worker] : busiest;
        total += small->bytes[block];
        local += is_local(small, block, worker) ? small->bytes[block] : 0;
        local_blocks += is_local(small, block, worker);
    }
    assert_int_equal(plan.result.total_bytes, total);
    assert_int_equal(plan.result.local_bytes, local);
    assert_int_equal(plan.result.local_blocks, local_blocks);
    assert_int_equal(plan.result.busiest_bytes, busiest);
    check_cut(small, &plan);
    return plan;
}

static uint64_t share_of(uint64_t total, const struct small *small)
{
    REQUIRE(small->workers.count > 0);
    return (total + small->workers.count - 1) / small->workers.count;
}

static uint64_t squares(const uint64_t *load)
{
    uint64_t sum = 0;
    for (int worker = 0; worker < MOST_WORKERS; worker++)
        sum += load[worker] * load[worker];
    return sum;
}

/* Try every assignment within the quota: the most local blocks, then the least sum of squares. */
static void brute_force(const struct small *small, uint64_t *best_local, uint64_t *best_squares)
{
    uint32_t blocks = small->layout.block_count, worker[MOST_BLOCKS] = {0};
    *best_local = 0;
    *best_squares = UINT64_MAX;
    for (uint32_t digit = 0; digit < blocks;) {
        uint64_t load[MOST_WORKERS] = {0}, local = 0;
        bool fits = true;
        for (uint32_t block = 0; block < blocks; block++) {
            fits &= ++load[worker[block]] <= share_of(blocks, small);
            local += is_local(small, block, worker[block]);
        }
        if (fits && local >= *best_local) {
            if (local > *best_local || squares(load) < *best_squares)
                *best_squares = squares(load);
            *best_local = local;
        }
        for (digit = 0; digit < blocks && ++worker[digit] == small->workers.count; digit++)
            worker[digit] = 0;
    }
}

TEST(equal_blocks_match_brute_force)
{
    berth_rng rng = berth_rng_seed(1);
    for (int trial = 0; trial < 2000; trial++) {
        struct small small;
        draw_small(&small, &rng, 10, NO_SIZES);
        if (pow(small.workers.count, small.layout.block_count) > 20000)
            continue;
        struct plan plan = match(&small, &rng);
        uint64_t local = 0, evenness = 0;
        brute_force(&small, &local, &evenness);
        assert_int_equal(plan.result.local_blocks, local);
        assert_int_equal(squares(plan.load), evenness);
    }
}

/* The most even loads: what the flow gains at each quota, then the leftovers from the bottom up. */
static uint64_t least_squares(const struct small *small, uint64_t quota)
{
    unsigned cut = 0;
    uint64_t sum = 0, below = 0;
    uint64_t leftovers = small->layout.block_count - most_local(small, quota, &cut);
    for (uint64_t level = 1; level <= quota; level++) {
        uint64_t matched = most_local(small, level, &cut) - below;
        uint64_t vacant = small->workers.count - matched;
        uint64_t seated = leftovers < vacant ? leftovers : vacant;
        sum += (matched + seated) * (2 * level - 1);
        below += matched;
        leftovers -= seated;
    }
    return sum;
}

TEST(equal_blocks_reach_the_bound_with_the_most_even_loads)
{
    berth_rng rng = berth_rng_seed(2);
    for (int trial = 0; trial < 6000; trial++) {
        struct small small;
        draw_small(&small, &rng, 60, trial % 4 ? NO_SIZES : SAME_SIZE);
        struct plan plan = match(&small, &rng);
        assert_int_equal(plan.result.local_bytes, plan.result.bound_bytes);
        assert_int_equal(plan.result.busiest_bytes,
                         share_of(small.layout.block_count, &small) * small.bytes[0]);
        if (!small.layout.block_bytes)
            assert_int_equal(squares(plan.load),
                             least_squares(&small, share_of(small.layout.block_count, &small)));
    }
}

/* With equal nodes, a node's load settles its workers'. So the most even loads of nodes are those
 * of one worker a node, as far as the workers' quota lets a node go. */
TEST(nodes_of_several_workers_are_even_too)
{
    berth_rng rng = berth_rng_seed(9);
    for (int trial = 0; trial < 4000; trial++) {
        struct small small;
        draw_small(&small, &rng, 60, NO_SIZES);
        uint32_t nodes = small.layout.node_count, slots = 2 + berth_rng_below(&rng, 5);
        uint32_t home[6 * MOST_NODES], worker[MOST_BLOCKS], blocks = small.layout.block_count;
        for (uint32_t i = 0; i < nodes * slots; i++)
            home[i] = i % nodes;
        REQUIRE(berth_match(&small.layout, &(berth_workers){nodes * slots, home},
                            &(berth_match_options){.rng = trial % 2 ? &rng : NULL}, worker,
                            NULL) == BERTH_OK);
        uint64_t load[MOST_NODES] = {0}, sum = 0;
        for (uint32_t block = 0; block < blocks; block++)
            sum += 2 * load[home[worker[block]]]++ + 1;
        if (nodes > MOST_WORKERS)
            continue;
        small.workers = (berth_workers){nodes, small.worker_node};
        small.staffed = (1U << nodes) - 1;
        memcpy(small.worker_node, home, nodes * sizeof *home);
        assert_int_equal(
            sum, least_squares(&small,
                               (uint64_t)slots * ((blocks + nodes * slots - 1) / (nodes * slots))));
    }
}

TEST(unequal_blocks_are_spread_over_nodes_too)
{
    enum { NODES = 100, SLOTS = 16, BLOCKS = 2000 };
    static uint32_t start[BLOCKS + 1], holder[3 * BLOCKS], home[NODES * SLOTS], worker[BLOCKS];
    static uint64_t bytes[BLOCKS], load[NODES];
    berth_rng rng = berth_rng_seed(10);
    uint64_t total = 0;
    for (uint32_t i = 0; i < 3 * BLOCKS; i++) {
        holder[i] = berth_rng_below(&rng, NODES);
        home[i % (NODES * SLOTS)] = i % NODES;
        start[i / 3 + 1] = i + 1;
    }
    for (uint32_t block = 0; block < BLOCKS; block++)
        total += bytes[block] = 990 + berth_rng_below(&rng, 20);
    berth_layout layout = {BLOCKS, NODES, start, holder, bytes, NULL};
    REQUIRE(berth_match(&layout, &(berth_workers){NODES * SLOTS, home}, NULL, worker, NULL) ==
            BERTH_OK);
    for (uint32_t block = 0; block < BLOCKS; block++)
        load[home[worker[block]]] += bytes[block];
    for (uint32_t node = 0; node < NODES; node++)
        assert_in_range(load[node], 0, total / NODES * 115 / 100);
}

TEST(unequal_blocks_meet_the_floor_and_none_stays_remote_in_vain)
{
    berth_rng rng = berth_rng_seed(3);
    for (int trial = 0; trial < 4000; trial++) {
        struct small small;
        draw_small(&small, &rng, trial % 7 ? 16 : 60, (enum sizes)(CLOSE_SIZES + trial % 4));
        struct plan plan = match(&small, &rng);
        uint64_t share = share_of(plan.result.total_bytes, &small), largest = 0;
        for (uint32_t block = 0; block < small.layout.block_count; block++) {
            largest = small.bytes[block] > largest ? small.bytes[block] : largest;
            if (is_local(&small, block, plan.worker[block]) || !plan.result.total_bytes)
                continue;
            for (uint32_t worker = 0; worker < small.workers.count; worker++)
                assert_false(is_local(&small, block, worker) &&
                             plan.load[worker] + small.bytes[block] <= plan.result.busiest_bytes);
        }
        unsigned cut = 0;
        assert_true(plan.result.local_bytes >= most_local(&small, share, &cut));
        assert_true(plan.result.busiest_bytes <= share + largest);
    }
}

TEST(nearly_equal_blocks_do_as_well_as_equal_ones)
{
    berth_rng rng = berth_rng_seed(4);
    for (int trial = 0; trial < 2000; trial++) {
        struct small small;
        draw_small(&small, &rng, 40, CLOSE_SIZES);
        struct plan plan = match(&small, &rng);
        unsigned cut = 0;
        uint64_t floor = most_local(&small, share_of(plan.result.total_bytes, &small), &cut);
        uint64_t quota = share_of(small.layout.block_count, &small);
        for (uint32_t block = 0; block < small.layout.block_count; block++)
            small.bytes[block] = 1;
        uint64_t local = most_local(&small, quota, &cut);
        assert_true(plan.result.local_blocks >= local);
        /* The floor comes first, and may call for one more block than the quota allows. */
        if (local * 100000 >= floor)
            assert_true(plan.result.busiest_bytes < quota * 100100);
    }
}

TEST(blocks_without_bytes_are_still_matched)
{
    const uint32_t start[] = {0, 1, 2, 3}, holder[] = {1, 1, 1};
    berth_layout layout = {3, 2, start, holder, (uint64_t[]){0, 0, 0}, NULL};
    uint32_t worker[3];
    berth_match_result result;
    REQUIRE(berth_match(&layout, NULL, NULL, worker, &result) == BERTH_OK);
    assert_int_equal(result.local_blocks, 2);
    assert_int_equal(result.limiting_nodes, 0);
    REQUIRE(berth_match(&(berth_layout){0}, NULL, NULL, NULL, &result) == BERTH_OK);
    assert_int_equal(result.local_blocks, 0);
}

TEST(refuses_bad_input)
{
    const uint32_t start[] = {0, 1}, holder[] = {1};
    berth_layout layout = {1, 2, start, holder, NULL, NULL};
    uint32_t worker = 7;
    berth_workers nobody = {0, NULL}, astray = {1, (uint32_t[]){2}};
    assert_int_equal(berth_match(NULL, NULL, NULL, &worker, NULL), BERTH_INVALID);
    assert_int_equal(berth_match(&layout, NULL, NULL, NULL, NULL), BERTH_INVALID);
    assert_int_equal(berth_match(&layout, &nobody, NULL, &worker, NULL), BERTH_NO_WORKERS);
    assert_int_equal(berth_match(&layout, &astray, NULL, &worker, NULL), BERTH_UNKNOWN_NODE);
    layout.block_bytes = (uint64_t[]){UINT64_MAX};
    assert_int_equal(berth_match(&layout, NULL, NULL, &worker, NULL), BERTH_TOO_LARGE);
    assert_int_equal(worker, 7);
}

TEST(survives_every_failed_allocation)
{
    berth_rng rng = berth_rng_seed(5);
    for (int trial = 0; trial < 24; trial++) {
        struct small small;
        draw_small(&small, &rng, 20, trial % 2 ? NO_SIZES : ANY_SIZES);
        struct ledger ledger = {0};
        for (size_t refuse = 1; ledger.requests >= ledger.refuse; refuse++) {
            ledger = (struct ledger){.refuse = refuse};
            struct plan plan;
            unsigned char before[sizeof plan];
            memset(&plan, 1, sizeof plan);
            memset(before, 1, sizeof before);
            berth_rng used = rng;
            berth_match_options options = {&used, trial % 3 ? plan.limiting : NULL,
                                           ledger_allocator(&ledger)};
            berth_status status =
                berth_match(&small.layout, &small.workers, &options, plan.worker, &plan.result);
            assert_int_equal(ledger.live, 0);
            assert_int_equal(status, ledger.requests >= refuse ? BERTH_NO_MEMORY : BERTH_OK);
            if (status == BERTH_OK)
                continue;
            assert_memory_equal(&plan, before, sizeof plan);
            assert_memory_equal(&used, &rng, sizeof rng);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(equal_blocks_match_brute_force),
        cmocka_unit_test(equal_blocks_reach_the_bound_with_the_most_even_loads),
        cmocka_unit_test(nodes_of_several_workers_are_even_too),
        cmocka_unit_test(unequal_blocks_are_spread_over_nodes_too),
        cmocka_unit_test(unequal_blocks_meet_the_floor_and_none_stays_remote_in_vain),
        cmocka_unit_test(nearly_equal_blocks_do_as_well_as_equal_ones),
        cmocka_unit_test(blocks_without_bytes_are_still_matched),
        cmocka_unit_test(refuses_bad_input),
        cmocka_unit_test(survives_every_failed_allocation),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
