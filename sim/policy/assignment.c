#include "policy/assignment.h"

#include <berth/source.h>

#include "base/memory.h"
#include "base/progress.h"

/* The node's replica of the block if it has just one, else BERTH_NONE. Which replica that is cannot
 * be predicted, so this does not branch on it. */
static uint32_t only_local_replica(const berth_layout *layout, uint32_t block, uint32_t node)
{
    uint32_t count = 0, sum = 0;
    for (uint32_t r = layout->replica_start[block]; r < layout->replica_start[block + 1]; r++) {
        uint32_t local = layout->replica_node[r] == node;
        count += local;
        sum += local * r;
    }
    return count == 1 ? sum : BERTH_NONE;
}

static void choose_sources(const struct workload *work, uint32_t task, uint32_t node,
                           uint32_t *source)
{
    uint32_t first = berth_first_input(&work->tasks, task);
    uint32_t end = berth_first_input(&work->tasks, task + 1);
    /* One local read, which is most tasks of a good plan, needs no draws. */
    if (end - first == 1) {
        source[first] =
            only_local_replica(work->layout, berth_input_block(&work->tasks, first), node);
        if (source[first] != BERTH_NONE)
            return;
    }
    berth_rng rng = task_source_rng(work, task);
    for (uint32_t input = first; input < end; input++)
        source[input] =
            berth_nearest_replica(work->layout, berth_input_block(&work->tasks, input), node, &rng);
}

struct assignment assignment_make(planner *plan, const struct problem *problem)
{
    const struct workload *work = problem->work;
    struct assignment made = {.worker = NEW(uint32_t, work->tasks.count)};
    progress_name("planning");
    plan(problem, &made);
    progress_name(NULL);
    if (made.source)
        return made;
    made.source = NEW(uint32_t, workload_input_count(work));
    for (uint32_t task = 0; task < work->tasks.count; task++)
        choose_sources(work, task, problem->cluster->worker_node[made.worker[task]], made.source);
    return made;
}

void assignment_free(struct assignment *assignment)
{
    free(assignment->worker);
    free(assignment->order);
    free(assignment->source);
}
