#include "policy/opass.h"

#include <berth/builder.h>

#include "base/memory.h"
#include "policy/policy.h"

static void join_inputs(berth_builder *joined, const struct workload *work)
{
    const berth_layout *layout = work->layout;
    uint32_t *holders = NULL;
    size_t capacity = 0;
    require(berth_builder_add_node(joined, layout->node_count - 1, 0));
    for (uint32_t task = 0; task < work->tasks.count; task++) {
        /* The parts of an erasure-coded group differ by a cell at most, and are all as good. */
        uint32_t inputs = task_input_count(&work->tasks, task), count = 0;
        uint64_t largest =
            inputs
                ? berth_block_bytes(layout, task_block(work, task, task_largest_input(work, task)))
                : 0;
        uint64_t enough = largest - largest / 8;
        for (uint32_t i = 0; i < inputs; i++) {
            uint32_t block = task_block(work, task, i);
            if (berth_block_bytes(layout, block) < enough)
                continue;
            for (uint32_t r = layout->replica_start[block]; r < layout->replica_start[block + 1];
                 r++) {
                RESERVE(holders, capacity, count + 1);
                holders[count++] = layout->replica_node[r];
            }
        }
        require(berth_builder_add_block(joined, berth_task_bytes(layout, &work->tasks, task),
                                        holders, count));
    }
    free(holders);
}

void match_workload(const struct workload *work, const berth_workers *workers,
                    uint32_t *worker_of_task, bool *limiting, berth_match_result *result)
{
    berth_builder joined = {0};
    berth_layout layout = *work->layout;
    if (!workload_is_a_task_a_block(work)) {
        join_inputs(&joined, work);
        layout = berth_builder_layout(&joined);
    }
    if (work->weight)
        layout.block_bytes = work->weight;
    berth_rng rng = berth_rng_seed(work->policy_seed);
    berth_match_options options = {
        .rng = &rng, .limiting = limiting, .allocator = program_allocator};
    require(berth_match(&layout, workers, &options, worker_of_task, result));
    berth_builder_free(&joined);
}

void plan_opass(const struct problem *problem, struct assignment *assignment)
{
    berth_workers workers = cluster_workers(problem->cluster);
    match_workload(problem->work, &workers, assignment->worker, NULL, NULL);
}
