/* Internal: the code behind berth/slam.h. */
#ifndef BERTH_DETAIL_DISPATCH_SLAM_H
#define BERTH_DETAIL_DISPATCH_SLAM_H

#include "../../slam.h"
#include "slam_local.h"
#include "slam_remote.h"

typedef struct berthi_slam {
    berthi_pool pool;
    berthi_holder_loads holder_loads;
    berthi_node_lists lists;
    berthi_remote remote;
} berthi_slam;

static inline void berthi_slam_weigh(berthi_slam *slam, uint32_t node)
{
    slam->holder_loads.load[node] =
        slam->pool.away[node] ? (double)INFINITY : slam->holder_loads.backlog[node];
}

static inline berth_status berthi_slam_prepare(void *state, const berth_dispatch_options *options)
{
    (void)options;
    berthi_slam *slam = (berthi_slam *)state;
    berth_status status = berthi_holder_loads_make(&slam->holder_loads, &slam->pool, 0);
    if (status != BERTH_OK)
        return status;
    for (uint32_t node = 0; node < slam->holder_loads.nobody; node++)
        berthi_slam_weigh(slam, node);
    slam->lists = berthi_node_lists_make(&slam->pool, &slam->holder_loads);
    slam->remote = berthi_remote_make(&slam->pool, &slam->lists);
    return BERTH_OK;
}

static inline berth_answer berthi_slam_choose(void *state, uint32_t worker, uint32_t node,
                                              double now)
{
    (void)now;
    berthi_slam *slam = (berthi_slam *)state;
    berthi_node_lists_expect(&slam->lists, berthi_pool_later_node(&slam->pool, worker, 1));
    berthi_holder_loads *holder_loads = &slam->holder_loads;
    bool local = holder_loads->backlog[node] > 0;
    berthi_entry entry = local ? berthi_node_lists_best(&slam->lists, node)
                               : berthi_holder_loads_entry(
                                     holder_loads, berthi_remote_best(&slam->remote), BERTH_NONE);
    uint32_t room[3];
    const uint32_t *holder;
    for (uint32_t i = berthi_entry_holders(holder_loads, entry, local ? node : holder_loads->nobody,
                                           room, &holder);
         i-- > 0;) {
        berthi_ranking_lower(&slam->lists.ranking, holder[i]);
        holder_loads->load[holder[i]]--;
    }
    return berthi_answer(entry.task);
}

static inline void berthi_slam_enlist(void *state, uint32_t task, bool failed, double now)
{
    (void)failed, (void)now;
    berthi_slam *slam = (berthi_slam *)state;
    const berthi_holders *holders = &slam->holder_loads.holders;
    for (uint32_t slot = holders->start[task]; slot < holders->start[task + 1]; slot++) {
        uint32_t node = holders->node[slot];
        berthi_node_lists_add(&slam->lists, task, slot);
        berthi_ranking_raise(&slam->lists.ranking, node);
        slam->holder_loads.load[node]++;
        berthi_remote_raise(&slam->remote, node);
    }
    berthi_remote_add(&slam->remote, task);
}

static inline void berthi_slam_moved(void *state, uint32_t node)
{
    berthi_slam *slam = (berthi_slam *)state;
    berthi_slam_weigh(slam, node);
    berthi_remote_raise(&slam->remote, node);
    slam->lists.era += slam->pool.away[node];
}

static inline berth_status berth_slam_open(berth_dispatcher *dispatcher, const berth_layout *layout,
                                           const berth_tasks *tasks, const berth_workers *workers,
                                           const berth_dispatch_options *options)
{
    berthi_rules rules = {
        sizeof(berthi_slam), berthi_slam_prepare, berthi_slam_choose, berthi_slam_enlist, NULL,
        berthi_slam_moved};
    return berthi_pool_open(rules, dispatcher, layout, tasks, workers, options);
}

#endif
