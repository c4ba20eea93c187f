#include "policy/opass.h"

#include "base/memory.h"
#include "policy/policy.h"

static uint64_t largest_input(const struct job *job, uint32_t task)
{
    uint64_t largest = 0;
    for (uint32_t i = berth_first_input(&job->work.tasks, task);
         i < berth_first_input(&job->work.tasks, task + 1); i++) {
        uint64_t bytes =
            berth_block_bytes(job->work.layout, berth_input_block(&job->work.tasks, i));
        largest = bytes > largest ? bytes : largest;
    }
    return largest;
}

static void join_inputs(berth_builder *joined, const struct job *job)
{
    const berth_layout *layout = job->work.layout;
    uint32_t *holders = NULL;
    size_t capacity = 0;
    require(berth_builder_add_node(joined, layout->node_count - 1, 0));
    for (uint32_t task = 0; task < job->work.tasks.count; task++) {
        /* The parts of an erasure-coded group differ by a cell at most, and are all as good. */
        uint64_t largest = largest_input(job, task), enough = largest - largest / 8;
        uint32_t count = 0;
        for (uint32_t i = berth_first_input(&job->work.tasks, task);
             i < berth_first_input(&job->work.tasks, task + 1); i++) {
            uint32_t block = berth_input_block(&job->work.tasks, i);
            if (berth_block_bytes(layout, block) < enough)
                continue;
            for (uint32_t r = layout->replica_start[block]; r < layout->replica_start[block + 1];
                 r++) {
                RESERVE(holders, capacity, count + 1);
                holders[count++] = layout->replica_node[r];
            }
        }
        require(berth_builder_add_block(joined, berth_task_bytes(layout, &job->work.tasks, task),
                                        holders, count));
    }
    free(holders);
}

void match_job(const struct job *job, uint32_t *worker_of_task, bool *limiting,
               berth_match_result *result)
{
    berth_builder joined = {0};
    berth_layout layout = *job->work.layout;
    if (!workload_is_a_task_a_block(&job->work)) {
        join_inputs(&joined, job);
        layout = berth_builder_layout(&joined);
    }
    if (job->work.weight)
        layout.block_bytes = job->work.weight;
    berth_rng rng = berth_rng_seed(job->work.policy_seed);
    berth_match_options options = {
        .rng = &rng, .limiting = limiting, .allocator = program_allocator};
    require(berth_match(&layout, &job->workers, &options, worker_of_task, result));
    berth_builder_free(&joined);
}

void plan_opass(const struct job *job, struct plan *plan)
{
    uint32_t *worker_of_task = NEW(uint32_t, job->work.tasks.count);
    match_job(job, worker_of_task, NULL, NULL);
    plan_from_assignment(plan, job, worker_of_task);
    free(worker_of_task);
}
