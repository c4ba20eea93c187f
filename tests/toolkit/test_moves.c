#include <berth/draw.h>
#include <berth/relocate.h>
#include <berth/scatter.h>
#include <berth/spread.h>

#include "histories.h"
#include "support/allocator.h"

enum method { RELOCATE, SCATTER, DRAW, METHODS };

struct outcome {
    berth_move moves[BLOCKS];
    berth_move_result result;
};

/* A repair is of the first job's blocks. */
static berth_status plan(enum method method, const struct world *world,
                         const berth_move_options *options, struct outcome *out)
{
    if (method == RELOCATE)
        return berth_relocate(&world->layout, &world->workers, world->reads[0], options, out->moves,
                              &out->result);
    berth_grouping grouping = grouping_of(world);
    berth_status status = (method == DRAW ? berth_draw : berth_scatter)(
        &world->layout, &world->workers, &grouping, options, out->moves, &out->result);
    berth_grouping_free(&grouping);
    return status;
}

static uint32_t racks_of(const struct world *world, uint32_t block)
{
    uint32_t racks = 0;
    for (uint32_t r = world->start[block]; r < world->start[block + 1]; r++) {
        uint32_t first = world->start[block];
        while (world->rack[world->node[first]] != world->rack[world->node[r]])
            first++;
        racks += first == r;
    }
    return racks;
}

static void carry_out(struct world *world, berth_move move)
{
    uint32_t racks = racks_of(world, move.block);
    REQUIRE(move.to < world->layout.node_count);
    REQUIRE(berth_node_holds(&world->layout, move.from, move.block));
    assert_false(berth_node_holds(&world->layout, move.to, move.block));
    uint32_t replica = world->start[move.block];
    while (world->node[replica] != move.from)
        replica++;
    world->node[replica] = move.to;
    assert_true(racks_of(world, move.block) >= racks);
}

static void check_rules(struct world *world, const berth_move_options *options,
                        const struct outcome *out)
{
    uint64_t arrived[NODES] = {0}, total = 0;
    bool moved[BLOCKS] = {0};
    for (uint32_t i = 0; i < out->result.move_count; i++) {
        berth_move move = out->moves[i];
        REQUIRE(move.block < world->layout.block_count && !moved[move.block]);
        moved[move.block] = true;
        assert_true(shared_jobs(world, move.block, move.block) > 0);
        assert_false(options->pinned && options->pinned[move.block]);
        carry_out(world, move);
        total += world->bytes[move.block];
        arrived[move.to] += world->bytes[move.block];
        assert_true(!options->room ||
                    (options->room[move.to] > 0 && arrived[move.to] <= options->room[move.to]));
    }
    assert_int_equal(total, out->result.moved_bytes);
    assert_true(!options->budget || total <= options->budget);
}

TEST(every_method_keeps_every_rule)
{
    berth_rng rng = berth_rng_seed(1);
    uint32_t moves[METHODS] = {0};
    for (int round = 0; round < 9000; round++) {
        struct world world;
        draw_world(&world, &rng, BLOCKS, round % 2 ? 8 : NODES, berth_rng_below(&rng, 2));
        uint64_t room[NODES];
        bool pinned[BLOCKS];
        for (uint32_t node = 0; node < NODES; node++)
            room[node] = berth_rng_below(&rng, 40);
        for (uint32_t block = 0; block < BLOCKS; block++)
            pinned[block] = !berth_rng_below(&rng, 4);
        uint32_t limits = berth_rng_below(&rng, 8);
        berth_move_options options = {.room = limits & 1 ? room : NULL,
                                      .pinned = limits & 2 ? pinned : NULL,
                                      .budget = limits & 4 ? berth_rng_below(&rng, 100) : 0,
                                      .disks = berth_rng_below(&rng, 4)};
        struct outcome out;
        REQUIRE(plan((enum method)(round % METHODS), &world, &options, &out) == BERTH_OK);
        check_rules(&world, &options, &out);
        moves[round % METHODS] += out.result.move_count;
    }
    for (int method = 0; method < METHODS; method++)
        assert_true(moves[method] > 3000);
}

/* Hall's condition in its deficiency form: the most by which any set of nodes is overfilled by the
 * blocks that it alone holds. */
static uint32_t left_out(const struct world *world, const bool *given, uint32_t quota)
{
    int most = 0;
    for (uint32_t set = 0; set < 1U << world->layout.node_count; set++) {
        int excess = 0;
        for (uint32_t worker = 0; worker < world->workers.count; worker++)
            excess -= set >> world->worker[worker] & 1 ? (int)quota : 0;
        for (uint32_t block = 0; block < world->layout.block_count; block++) {
            bool inside = given[block];
            for (uint32_t r = world->start[block]; r < world->start[block + 1]; r++)
                inside &= set >> world->node[r] & 1;
            excess += inside;
        }
        most = excess > most ? excess : most;
    }
    return (uint32_t)most;
}

static uint32_t quota_of(const struct world *world, const bool *given)
{
    uint32_t count = 0;
    for (uint32_t block = 0; block < BLOCKS; block++)
        count += given[block];
    return (count + world->workers.count - 1) / world->workers.count;
}

TEST(a_repair_moves_just_what_a_maximum_matching_leaves_out)
{
    berth_rng rng = berth_rng_seed(2);
    for (int round = 0; round < 2000; round++) {
        struct world world;
        struct outcome out;
        draw_world(&world, &rng, BLOCKS, 7, round % 2);
        uint32_t quota = quota_of(&world, world.reads[0]);
        REQUIRE(plan(RELOCATE, &world, NULL, &out) == BERTH_OK);
        assert_int_equal(out.result.move_count, left_out(&world, world.reads[0], quota));
        check_rules(&world, &(berth_move_options){0}, &out);
        assert_int_equal(left_out(&world, world.reads[0], quota), 0);
    }
}

/* Try every set of blocks that could stay. A pinned block that does not costs 1000. */
static uint64_t cheapest_repair(const struct world *world, const bool *pinned)
{
    uint64_t least = UINT64_MAX;
    for (uint32_t set = 0; set < 1U << world->layout.block_count; set++) {
        bool stays[BLOCKS] = {0};
        uint64_t cost = 0;
        for (uint32_t block = 0; block < world->layout.block_count; block++) {
            stays[block] = world->reads[0][block] && set >> block & 1;
            if (world->reads[0][block] && !stays[block])
                cost += pinned[block] ? 1000 : world->bytes[block];
        }
        if (cost < least && left_out(world, stays, quota_of(world, world->reads[0])) == 0)
            least = cost;
    }
    return least;
}

TEST(a_repair_spares_pinned_blocks_and_then_bytes)
{
    berth_rng rng = berth_rng_seed(3);
    for (int round = 0; round < 1000; round++) {
        struct world world;
        struct outcome out;
        bool pinned[BLOCKS];
        draw_world(&world, &rng, 8, 4, false);
        for (uint32_t block = 0; block < BLOCKS; block++)
            pinned[block] = !berth_rng_below(&rng, 3);
        REQUIRE(plan(RELOCATE, &world, &(berth_move_options){.pinned = pinned}, &out) == BERTH_OK);
        assert_int_equal(UINT64_C(1000) * out.result.forgone + out.result.moved_bytes,
                         cheapest_repair(&world, pinned));
    }
}

TEST(for_one_job_scatter_moves_as_few_as_a_repair)
{
    berth_rng rng = berth_rng_seed(4);
    for (int round = 0; round < 3000; round++) {
        struct world world;
        struct outcome out;
        draw_world(&world, &rng, BLOCKS, NODES, true);
        world.history.job_count = 1;
        world.workers = (berth_workers){.count = world.layout.node_count};
        REQUIRE(plan(RELOCATE, &world, NULL, &out) == BERTH_OK);
        uint32_t fewest = out.result.move_count;
        REQUIRE(plan(SCATTER, &world, NULL, &out) == BERTH_OK);
        assert_int_equal(out.result.move_count, fewest);
        check_rules(&world, &(berth_move_options){0}, &out);
        REQUIRE(plan(RELOCATE, &world, NULL, &out) == BERTH_OK);
        assert_int_equal(out.result.move_count, 0);
    }
}

/* Blocks 0 and 1 are read together once, and 2 and 3 twice. All are on one of two nodes. */
TEST(a_budget_goes_to_the_job_that_runs_most)
{
    const uint32_t start[] = {0, 1, 2, 3, 4}, node[4] = {0};
    const uint32_t read_start[] = {0, 2, 4, 6}, read[] = {0, 1, 2, 3, 2, 3};
    const berth_layout layout = {4, 2, start, node, NULL, NULL};
    berth_grouping grouping = {0};
    struct outcome out;
    REQUIRE(berth_grouping_init(&grouping, 4, &(berth_history){3, read_start, read, 0, NULL},
                                NULL) == BERTH_OK);
    REQUIRE(berth_scatter(&layout, NULL, &grouping, &(berth_move_options){.budget = 1}, out.moves,
                          &out.result) == BERTH_OK);
    REQUIRE(out.result.move_count == 1);
    assert_true(out.moves[0].block >= 2);
    berth_grouping_free(&grouping);
}

/* Half the nodes hold just their share of one job, and the others all of the spare replicas. Gives
 * the fewest reads that the busiest disk can have after scatter, in the mean over random disks. */
static double turns_after_scatter(uint32_t assumed_disks)
{
    enum { HALF = 5, DISKS = 4, COUNT = 2 * HALF * DISKS * 5, TRIALS = 50 };
    uint32_t start[COUNT + 1] = {0}, node[3 * COUNT], disk[3 * COUNT], read[COUNT];
    for (uint32_t block = 0; block < COUNT; block++) {
        for (uint32_t copy = 0; copy < 3; copy++)
            node[3 * block + copy] = (block + copy) % HALF + (copy == 0 && block % 2 ? HALF : 0);
        start[block + 1] = start[block] + 3;
        read[block] = block;
    }
    berth_grouping grouping = {0};
    berth_history history = {1, (uint32_t[]){0, COUNT}, read, 0, NULL};
    berth_move moves[COUNT];
    berth_move_result result;
    uint32_t worker[2 * HALF * DISKS];
    for (uint32_t i = 0; i < 2 * HALF * DISKS; i++)
        worker[i] = i / DISKS;
    REQUIRE(berth_grouping_init(&grouping, COUNT, &history, NULL) == BERTH_OK);
    REQUIRE(berth_scatter(&(berth_layout){COUNT, 2 * HALF, start, node, NULL, NULL},
                          &(berth_workers){2 * HALF * DISKS, worker}, &grouping,
                          &(berth_move_options){.disks = assumed_disks}, moves,
                          &result) == BERTH_OK);
    berth_grouping_free(&grouping);
    for (const berth_move *move = moves; move < moves + result.move_count; move++)
        for (uint32_t r = start[move->block]; r < start[move->block + 1]; r++)
            node[r] = node[r] == move->from ? move->to : node[r];

    berth_rng rng = berth_rng_seed(6);
    double turns = 0, bound = 0;
    for (int trial = 0; trial < TRIALS; trial++) {
        for (uint32_t r = 0; r < 3 * COUNT; r++)
            disk[r] = node[r] * DISKS + berth_rng_below(&rng, DISKS);
        berth_layout by_disk = {COUNT, 2 * HALF * DISKS, start, disk, NULL, NULL};
        REQUIRE(berth_spread_bound(&by_disk, NULL, &bound) == BERTH_OK);
        turns += ceil(bound - 1e-6);
    }
    return turns / TRIALS;
}

TEST(spare_replicas_keep_all_disks_busy)
{
    assert_true(turns_after_scatter(1) > 5.9);
    assert_true(turns_after_scatter(4) < 5.2); /* 5 is the least there can be */
}

TEST(without_memory_the_outputs_are_untouched)
{
    berth_rng rng = berth_rng_seed(5);
    for (int round = 0; round < 30; round++) {
        struct world world;
        struct outcome out, blank;
        draw_world(&world, &rng, BLOCKS, 8, round % 2);
        memset(&blank, 0x55, sizeof blank);
        for (size_t refuse = 1;; refuse++) {
            struct ledger ledger = {.refuse = refuse};
            memcpy(&out, &blank, sizeof out);
            berth_status status = plan(
                (enum method)(round % METHODS), &world,
                &(berth_move_options){.disks = 2, .allocator = ledger_allocator(&ledger)}, &out);
            assert_int_equal(ledger.live, 0);
            assert_int_equal(status, ledger.requests < refuse ? BERTH_OK : BERTH_NO_MEMORY);
            if (status == BERTH_OK)
                break;
            assert_memory_equal(&out, &blank, sizeof out);
        }
    }
}

TEST(empty_and_bad_arguments)
{
    const berth_layout empty = {0}, one = {1, 1, (uint32_t[]){0, 1}, (uint32_t[]){0}, NULL, NULL};
    berth_grouping grouping = {0};
    struct outcome out;
    REQUIRE(berth_grouping_init(&grouping, 0, &(berth_history){0}, NULL) == BERTH_OK);
    assert_int_equal(berth_relocate(&empty, NULL, NULL, NULL, NULL, &out.result), BERTH_OK);
    assert_int_equal(berth_scatter(&empty, NULL, &grouping, NULL, NULL, &out.result), BERTH_OK);
    assert_int_equal(berth_draw(&empty, NULL, &grouping, NULL, NULL, &out.result), BERTH_OK);
    assert_int_equal(berth_relocate(&one, NULL, NULL, NULL, NULL, &out.result), BERTH_INVALID);
    assert_int_equal(berth_scatter(&one, NULL, &grouping, NULL, out.moves, &out.result),
                     BERTH_INVALID);
    assert_int_equal(berth_draw(&one, NULL, NULL, NULL, out.moves, &out.result), BERTH_INVALID);
    berth_grouping_free(&grouping);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_method_keeps_every_rule),
        cmocka_unit_test(a_repair_moves_just_what_a_maximum_matching_leaves_out),
        cmocka_unit_test(a_repair_spares_pinned_blocks_and_then_bytes),
        cmocka_unit_test(for_one_job_scatter_moves_as_few_as_a_repair),
        cmocka_unit_test(a_budget_goes_to_the_job_that_runs_most),
        cmocka_unit_test(spare_replicas_keep_all_disks_busy),
        cmocka_unit_test(without_memory_the_outputs_are_untouched),
        cmocka_unit_test(empty_and_bad_arguments),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
