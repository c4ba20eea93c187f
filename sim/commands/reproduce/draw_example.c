#include <berth/draw.h>

#include "base/memory.h"
#include "commands/reproduce/papers.h"
#include "commands/reproduce/readings.h"

enum { EXAMPLE_BLOCKS = 10, EXAMPLE_NODES = 5, EXAMPLE_JOBS = 3 };

/* The paper's example, with its blocks numbered from 0. */
static const uint32_t example_start[] = {0, 6, 11, 17};
static const uint32_t example_reads[] = {0, 1, 2, 5, 6, 7, 1, 2, 3, 6, 8, 0, 1, 4, 5, 6, 9};

static double mean_spread(const uint32_t *order, const uint32_t *place)
{
    uint32_t node_of_block[EXAMPLE_BLOCKS], sum = 0;
    for (uint32_t i = 0; i < EXAMPLE_BLOCKS; i++)
        node_of_block[order[i]] = place[i];
    for (uint32_t job = 0; job < EXAMPLE_JOBS; job++) {
        uint32_t nodes = 0;
        for (uint32_t i = example_start[job]; i < example_start[job + 1]; i++)
            nodes |= 1U << node_of_block[example_reads[i]];
        sum += (uint32_t)__builtin_popcount(nodes);
    }
    return (double)sum / EXAMPLE_JOBS;
}

static double bond_sum(const uint32_t *order)
{
    uint32_t readers[EXAMPLE_BLOCKS] = {0};
    for (uint32_t job = 0; job < EXAMPLE_JOBS; job++)
        for (uint32_t i = example_start[job]; i < example_start[job + 1]; i++)
            readers[example_reads[i]] |= 1U << job;
    double sum = 0;
    for (uint32_t i = 1; i < EXAMPLE_BLOCKS; i++)
        for (uint32_t row = 0; row < EXAMPLE_BLOCKS; row++)
            sum += __builtin_popcount(readers[row] & readers[order[i - 1]]) *
                   __builtin_popcount(readers[row] & readers[order[i]]);
    return sum;
}

void reproduce_draw_example(struct lab *lab)
{
    berth_history history = {
        .job_count = EXAMPLE_JOBS, .read_start = example_start, .read_file = example_reads};
    berth_grouping grouping;
    uint32_t order[EXAMPLE_BLOCKS] = {0}, place[EXAMPLE_BLOCKS];
    require(berth_grouping_init(&grouping, EXAMPLE_BLOCKS, &history,
                                &(berth_grouping_options){program_allocator}));
    require(berth_draw_order(&grouping, &(berth_draw_step_options){program_allocator}, order));
    lab_claim(lab, exactly(bond_sum(order)), "example-bonds");
    require(berth_draw_groups(&grouping, EXAMPLE_NODES,
                              &(berth_draw_step_options){program_allocator}, order));
    for (uint32_t i = 0; i < EXAMPLE_BLOCKS; i++)
        place[i] = i % EXAMPLE_NODES;
    lab_claim(lab, exactly(mean_spread(order, place)), "example-in-turn");
    require(berth_draw_place(&grouping, order, EXAMPLE_NODES,
                             &(berth_draw_step_options){program_allocator}, place));
    lab_claim(lab, exactly(mean_spread(order, place)), "example-odpa");
    berth_grouping_free(&grouping);
}
