/* The bond energy algorithm, histories, and moves of replicas. */
#include "sample.h"

static void bond_energy(void)
{
    const double value[] = {2, 1, 1, 3};
    const uint32_t start[] = {0, 2, 4}, index[] = {0, 1, 0, 1};
    ZEROED(berth_affinity, affinity);
    affinity.count = 2;
    affinity.value = value;
    ZEROED(berth_bea_options, options);
    options.refine = true;
    options.allocator = counted();
    uint32_t order[2] = {0};
    OK(berth_bea_order(&affinity, &options, order));
    CHECK(is_permutation(order, 2));
    affinity.start = start;
    affinity.index = index;
    double bonds = 0;
    OK(berth_bea_effectiveness(&affinity, order, NULL, &bonds));
    CHECK(bonds == 5);
}

/* Job 0 reads the first file, and jobs 1 and 2 read both. */
static void group(berth_grouping *grouping)
{
    const uint32_t start[] = {0, 1, 3, 5}, read[] = {0, 0, 1, 1, 0};
    ZEROED(berth_history, history);
    history.job_count = 3;
    history.read_start = start;
    history.read_file = read;
    history.file_count = 2;
    history.block_file = two_files().block_file;
    ZEROED(berth_grouping_options, options);
    options.allocator = counted();
    OK(berth_grouping_init(grouping, BLOCKS, &history, &options));
}

static void columns_and_patterns(const berth_grouping *grouping)
{
    CHECK(grouping->block_count == BLOCKS && grouping->job_count == 3);
    CHECK(grouping->column_count == 2 && grouping->pattern_count == 2);
    CHECK(grouping->column_of_block[4] == 1 && grouping->pattern_of_job[2] == 1);
    CHECK(grouping->pattern_jobs[1] == 2);
    CHECK(grouping->column_block[grouping->column_start[1]] == 4);
    CHECK(grouping->reader_pattern[grouping->reader_start[1]] == 1);
    CHECK(grouping->pattern_column[grouping->pattern_start[1] + 1] == 1);
    CHECK(berth_grouping_weight(grouping, 0, 1) == 2);
    uint32_t blocks[BLOCKS] = {0};
    CHECK(berth_grouping_pattern_size(grouping, 0) == 4);
    CHECK(berth_grouping_pattern_blocks(grouping, 1, blocks) == BLOCKS);
    CHECK(is_permutation(blocks, BLOCKS));
}

static void steps_of_draw(const berth_grouping *grouping)
{
    ZEROED(berth_draw_step_options, options);
    options.allocator = counted();
    uint32_t blocks[BLOCKS] = {0}, place[BLOCKS] = {0};
    CHECK(berth_draw_count(grouping) == BLOCKS);
    OK(berth_draw_order(grouping, &options, blocks));
    OK(berth_draw_groups(grouping, NODES, &options, blocks));
    OK(berth_draw_place(grouping, blocks, NODES, &options, place));
    CHECK(is_permutation(blocks, BLOCKS) && blocks[0] < 4);
    CHECK(is_permutation(place, NODES) && is_permutation(place + NODES, NODES));
}

static void check_moves(const berth_move *moves, const berth_move_result *result)
{
    CHECK(result->move_count > 0 && result->moved_bytes == (uint64_t)result->move_count * SIZE);
    CHECK(result->moved_bytes <= 300 && result->skipped_jobs == 0);
    for (uint32_t i = 0; i < result->move_count; i++)
        CHECK(moves[i].block != 0 && moves[i].from == 0 && (moves[i].to == 1 || moves[i].to == 2));
}

static void planners(const berth_grouping *grouping)
{
    berth_layout layout = pile();
    const uint64_t room[] = {0, TOTAL, TOTAL, 0};
    const bool pinned[BLOCKS] = {true};
    ZEROED(berth_move_options, options);
    options.room = room;
    options.pinned = pinned;
    options.budget = 300;
    options.disks = 1;
    options.allocator = counted();
    berth_move moves[BLOCKS] = {{0, 0, 0}};
    ZEROED(berth_move_result, result);
    OK(berth_relocate(&layout, NULL, NULL, &options, moves, &result));
    check_moves(moves, &result);
    CHECK(result.move_count + result.forgone == 6);
    OK(berth_scatter(&layout, NULL, grouping, &options, moves, &result));
    check_moves(moves, &result);
    OK(berth_draw(&layout, NULL, grouping, &options, moves, &result));
    check_moves(moves, &result);
}

int main(void)
{
    bond_energy();
    berth_grouping grouping;
    group(&grouping);
    columns_and_patterns(&grouping);
    steps_of_draw(&grouping);
    planners(&grouping);
    berth_grouping_free(&grouping);
    CHECK(allocations == 0);
}
