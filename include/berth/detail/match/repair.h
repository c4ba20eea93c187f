/* Internal: the code behind berth/repair.h. */
#ifndef BERTH_DETAIL_MATCH_REPAIR_H
#define BERTH_DETAIL_MATCH_REPAIR_H

#include "../../repair.h"
#include "repair_search.h"

static inline void berth_repair_free(berth_repair *repair)
{
    berthi_plan_free(&repair->plan_);
}

static inline berth_status berth_repair_init(berth_repair *repair, const berth_layout *layout,
                                             const berth_workers *workers,
                                             const uint32_t *worker_of_task,
                                             const berth_repair_options *options)
{
    berth_status status = berth_workers_check(layout, workers);
    if (status != BERTH_OK)
        return status;
    uint32_t tasks = layout->block_count, count = berth_worker_count(layout, workers);
    if (count == 0)
        return BERTH_NO_WORKERS;
    if (!repair || (tasks && !worker_of_task) || !berthi_all_below(worker_of_task, tasks, count))
        return BERTH_INVALID;
    berthi_repair_plan plan;
    BERTHI_ZERO(plan);
    if (options) {
        plan.allocator = options->allocator;
        plan.forgets_finished = options->forgets_finished;
    }
    plan.first_with_room = plan.first_repriced = BERTH_NONE;
    status =
        berthi_plan_reserve(&plan, tasks, berth_replica_count(layout), layout->node_count, count);
    if (status != BERTH_OK) {
        berthi_plan_free(&plan);
        return status;
    }
    berthi_plan_add_nodes(&plan, layout->node_count);
    for (uint32_t worker = 0; worker < count; worker++)
        berthi_plan_add_worker(&plan, berth_worker_node(workers, worker));
    for (uint32_t task = 0; task < tasks; task++) {
        berthi_plan_put(&plan, berthi_plan_add_task(&plan, layout, task), worker_of_task[task]);
        if (!plan.tasks[task].local)
            berthi_plan_lift(&plan, task);
    }
    berthi_plan_guess_prices(&plan);
    berthi_plan_settle(&plan, 0);
    repair->plan_ = plan;
    return BERTH_OK;
}

static inline berth_repair_result berth_repair_report(const berth_repair *repair)
{
    const berthi_repair_plan *plan = &repair->plan_;
    berth_repair_result result = {plan->moves,        plan->move_count,  plan->task_count,
                                  plan->worker_count, plan->local_tasks, plan->quota};
    return result;
}

static inline uint32_t berth_repair_worker(const berth_repair *repair, uint32_t task)
{
    return task < repair->plan_.task_count ? repair->plan_.tasks[task].worker : BERTH_NONE;
}

static inline berth_status berthi_repair_advance(berth_repair *repair, uint32_t task, uint8_t state)
{
    if (!repair || task >= repair->plan_.task_count)
        return BERTH_INVALID;
    berthi_repair_plan *plan = &repair->plan_;
    if (plan->tasks[task].state >= state)
        return BERTH_OK;
    berthi_plan_unlink(plan, task);
    plan->tasks[task].state = state;
    if (state == BERTHI_REPAIR_PINNED)
        berthi_plan_link(plan, task);
    else if (plan->forgets_finished)
        berthi_plan_forget(plan, task);
    return BERTH_OK;
}

static inline berth_status berth_repair_pin(berth_repair *repair, uint32_t task)
{
    return berthi_repair_advance(repair, task, BERTHI_REPAIR_PINNED);
}

static inline berth_status berth_repair_finish(berth_repair *repair, uint32_t task)
{
    return berthi_repair_advance(repair, task, BERTHI_REPAIR_FINISHED);
}

/* Whether a worker stands on some other node. One that is listed twice must count once. */
static inline bool berthi_repair_survives(berthi_repair_plan *plan, const uint32_t *nodes,
                                          uint32_t count)
{
    uint32_t left = plan->live_workers;
    for (int marking = 1; marking >= 0; marking--) {
        for (uint32_t i = 0; i < count; i++) {
            for (uint32_t at = plan->nodes[nodes[i]].first_worker; at != BERTH_NONE;
                 at = plan->workers[at].next_on_node) {
                left -= marking && !plan->workers[at].reached;
                plan->workers[at].reached = marking;
            }
        }
    }
    return left > 0;
}

static inline berth_status berth_repair_lose_nodes(berth_repair *repair, const uint32_t *nodes,
                                                   uint32_t count)
{
    if (!repair || (count && !nodes))
        return BERTH_INVALID;
    berthi_repair_plan *plan = &repair->plan_;
    if (!berthi_all_below(nodes, count, plan->node_count))
        return BERTH_UNKNOWN_NODE;
    if (!berthi_repair_survives(plan, nodes, count))
        return BERTH_NO_WORKERS;
    plan->move_count = 0;
    for (uint32_t i = 0; i < count; i++)
        berthi_plan_lose_node(plan, nodes[i]);
    berthi_plan_settle(plan, plan->worker_count);
    return BERTH_OK;
}

static inline berth_status berth_repair_add_workers(berth_repair *repair, const uint32_t *nodes,
                                                    uint32_t count)
{
    if (!repair || !repair->plan_.live_workers || (count && !nodes))
        return BERTH_INVALID;
    berthi_repair_plan *plan = &repair->plan_;
    uint64_t node_count = plan->node_count;
    for (uint32_t i = 0; i < count; i++)
        node_count = nodes[i] < node_count ? node_count : (uint64_t)nodes[i] + 1;
    berth_status status = berthi_plan_reserve(plan, plan->task_count, plan->replica_count,
                                              node_count, (uint64_t)plan->worker_count + count);
    if (status != BERTH_OK)
        return status;
    plan->move_count = 0;
    berthi_plan_add_nodes(plan, (uint32_t)node_count);
    /* At this price no task would rather be there; settling lowers it as far as it must. */
    for (uint32_t i = 0; i < count; i++)
        plan->workers[berthi_plan_add_worker(plan, nodes[i])].price = BERTHI_REPAIR_REMOTE;
    berthi_plan_settle(plan, plan->worker_count - count);
    return BERTH_OK;
}

static inline berth_status berth_repair_add_tasks(berth_repair *repair, const berth_layout *blocks)
{
    berth_status status =
        repair && repair->plan_.live_workers ? berth_layout_check(blocks) : BERTH_INVALID;
    if (status != BERTH_OK)
        return status;
    berthi_repair_plan *plan = &repair->plan_;
    status = berthi_plan_reserve(plan, (uint64_t)plan->task_count + blocks->block_count,
                                 (uint64_t)plan->replica_count + berth_replica_count(blocks),
                                 blocks->node_count, plan->worker_count);
    if (status != BERTH_OK)
        return status;
    plan->move_count = 0;
    berthi_plan_add_nodes(plan, blocks->node_count);
    for (uint32_t block = 0; block < blocks->block_count; block++)
        berthi_plan_lift(plan, berthi_plan_add_task(plan, blocks, block));
    berthi_plan_settle(plan, plan->worker_count);
    return BERTH_OK;
}

#endif
