#include "problem/excerpt.h"

#include "base/memory.h"

static void copy_inputs(struct excerpt *excerpt, const struct workload *whole, uint32_t first,
                        uint32_t end, const bool *down)
{
    const berth_layout *layout = whole->layout;
    size_t holder_capacity = 1, capacity = end - first;
    uint32_t *holders = NEW(uint32_t, 1), *origin = NEW(uint32_t, capacity), replicas = 0;
    for (uint32_t input = first; input < end; input++) {
        uint32_t block = berth_input_block(&whole->tasks, input), count = 0;
        uint32_t from = layout->replica_start[block], to = layout->replica_start[block + 1];
        RESERVE(holders, holder_capacity, to - from);
        RESERVE(origin, capacity, replicas + (to - from));
        for (int any = 0; any <= 1 && count == 0; any++) {
            for (uint32_t r = from; r < to; r++) {
                if (!any && down && down[layout->replica_node[r]])
                    continue;
                holders[count++] = layout->replica_node[r];
                origin[replicas++] = r;
            }
        }
        require(berth_builder_add_block(&excerpt->builder, berth_block_bytes(layout, block),
                                        holders, count));
    }
    excerpt->replica_origin = origin;
    excerpt->work.replica_disk = NEW(uint32_t, replicas);
    for (uint32_t r = 0; r < replicas; r++)
        excerpt->work.replica_disk[r] = whole->replica_disk[origin[r]];
    excerpt->layout = berth_builder_layout(&excerpt->builder);
    excerpt->layout.node_count = layout->node_count;
    excerpt->layout.node_rack = layout->node_rack;
    free(holders);
}

void excerpt_make(struct excerpt *excerpt, const struct workload *whole, uint32_t first,
                  uint32_t end, const bool *down)
{
    *excerpt = (struct excerpt){.work = *whole};
    struct workload *work = &excerpt->work;
    uint32_t first_input = berth_first_input(&whole->tasks, first);
    uint32_t end_input = berth_first_input(&whole->tasks, end);
    copy_inputs(excerpt, whole, first_input, end_input, down);
    work->layout = &excerpt->layout;
    work->tasks = (berth_tasks){.count = end - first};
    if (end_input - first_input > end - first) {
        uint32_t *start = NEW(uint32_t, end - first + 1);
        for (uint32_t task = first; task <= end; task++)
            start[task - first] = berth_first_input(&whole->tasks, task) - first_input;
        work->tasks.input_start = start;
    }
    work->compute = whole->compute ? whole->compute + first : NULL;
    work->weight = whole->weight ? whole->weight + first : NULL;
    work->arrival = whole->arrival ? whole->arrival + first : NULL;
    if (first > 0) {
        work->policy_seed = berth_rng_derive(whole->policy_seed, first);
        work->source_seed = berth_rng_derive(whole->source_seed, ~(uint64_t)first);
    }
}

void excerpt_free(struct excerpt *excerpt)
{
    berth_builder_free(&excerpt->builder);
    free(excerpt->replica_origin);
    free(excerpt->work.replica_disk);
    free((void *)excerpt->work.tasks.input_start);
}
