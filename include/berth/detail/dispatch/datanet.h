/* Internal: the code behind berth/datanet.h. */
#ifndef BERTH_DETAIL_DISPATCH_DATANET_H
#define BERTH_DETAIL_DISPATCH_DATANET_H

#include "../../datanet.h"
#include "task_holders.h"
#include "task_queues.h"

typedef struct berthi_weighed {
    uint64_t weight;
    uint32_t task;
    uint32_t runner; /* the node that got it last */
} berthi_weighed;

/* Tasks are ranked heaviest first, and then by number. All nodes work down the ranks together, so
 * what is kept by rank stays in the cache. */
typedef struct berthi_datanet {
    berthi_pool pool;
    berthi_holders holders;
    berthi_weighed *ranked;
    uint32_t *rank;        /* by task */
    berthi_bitset waiting; /* by rank */
    berthi_queues lists;   /* of ranks, by node */
    uint64_t *load;        /* by node: of its running and finished tasks */
    uint64_t total;        /* of the tasks that are not held, less the loads of absent nodes */
    uint32_t present_workers;
} berthi_datanet;

/* A stable radix sort that skips the digits in which no weights differ. Gives whichever of the two
 * arrays has the result. */
static inline const berthi_weighed *berthi_heaviest_first(berthi_weighed *from, berthi_weighed *to,
                                                          uint32_t count)
{
    uint64_t differing = 0;
    for (uint32_t i = 0; i < count; i++)
        differing |= from[i].weight ^ from[0].weight;
    for (unsigned shift = 0; shift < 64; shift += 8) {
        if (!(differing >> shift & 255))
            continue;
        uint32_t start[257];
        BERTHI_ZERO(start);
        for (uint32_t i = 0; i < count; i++)
            start[(~from[i].weight >> shift & 255) + 1]++;
        for (size_t digit = 0; digit < 256; digit++)
            start[digit + 1] += start[digit];
        for (uint32_t i = 0; i < count; i++)
            to[start[~from[i].weight >> shift & 255]++] = from[i];
        berthi_weighed *spare = from;
        from = to;
        to = spare;
    }
    return from;
}

static inline berth_status berthi_datanet_rank(berthi_datanet *net)
{
    uint32_t count = net->pool.tasks.count;
    berthi_scratch scratch = berthi_scratch_open(net->pool.memory.allocator);
    berthi_weighed *spare = BERTHI_TAKE(&scratch, berthi_weighed, count);
    if (spare && berthi_heaviest_first(net->ranked, spare, count) == spare)
        memcpy(net->ranked, spare, count * sizeof *spare);
    return berthi_scratch_close(&scratch);
}

/* Each step's address comes from the one before, so they are fetched in stages. */
static inline void berthi_datanet_list(berthi_datanet *net)
{
    const uint32_t *start = net->holders.start, *node = net->holders.node;
    const berthi_weighed *ranked = net->ranked;
    berthi_queues *lists = &net->lists;
    for (uint32_t rank = 0, count = net->pool.tasks.count; rank < count; rank++) {
        if (count - rank > 24) {
            BERTHI_PREFETCH(net->rank + ranked[rank + 24].task);
            BERTHI_PREFETCH(start + ranked[rank + 24].task);
            BERTHI_PREFETCH(node + start[ranked[rank + 16].task]);
            const uint32_t *soon = start + ranked[rank + 8].task;
            for (uint32_t slot = soon[0]; slot < soon[1]; slot++)
                BERTHI_PREFETCH(lists->task + lists->front[node[slot]]);
        }
        uint32_t task = ranked[rank].task;
        net->rank[task] = rank;
        for (uint32_t slot = start[task]; slot < start[task + 1]; slot++)
            lists->task[lists->front[node[slot]]++] = rank;
    }
    berthi_queues_rewind(lists, net->pool.layout.node_count);
}

static inline berth_status berthi_datanet_prepare(void *state,
                                                  const berth_dispatch_options *options)
{
    berthi_datanet *net = (berthi_datanet *)state;
    berthi_pool *pool = &net->pool;
    berth_status status = berthi_holders_make(&net->holders, pool);
    if (status != BERTH_OK)
        return status;
    uint32_t count = pool->tasks.count, nodes = pool->layout.node_count;
    net->ranked = BERTHI_TAKE(&pool->memory, berthi_weighed, count);
    net->rank = BERTHI_TAKE(&pool->memory, uint32_t, count);
    net->waiting = berthi_bitset_make(&pool->memory, count, !options->hold);
    net->lists = berthi_queues_open(pool, net->holders.node, net->holders.start[count], nodes);
    net->load = BERTHI_TAKE_ZEROED(&pool->memory, uint64_t, nodes);
    if (pool->memory.failed)
        return BERTH_NO_MEMORY;
    uint64_t total = 0;
    for (uint32_t task = 0; task < count; task++) {
        uint64_t weight = options->task_weight
                              ? options->task_weight[task]
                              : berth_task_bytes(&pool->layout, &pool->tasks, task);
        if (weight > BERTH_MAX_BYTES - total)
            return BERTH_TOO_LARGE;
        berthi_weighed weighed = {weight, task, BERTH_NONE};
        net->ranked[task] = weighed;
        total += weight;
    }
    net->total = options->hold ? 0 : total;
    net->present_workers = pool->workers.count;
    status = berthi_datanet_rank(net);
    if (status == BERTH_OK)
        berthi_datanet_list(net);
    return status;
}

/* A request's candidates, among the places from `first` up to `end`: those of one node's list, or
 * without `rank` the ranks themselves. A list keeps a mark until a search finds it out of date. */
typedef struct berthi_menu {
    const uint32_t *rank;
    berthi_bitset *marks;
    uint32_t first, end;
} berthi_menu;

static inline uint32_t berthi_menu_rank(const berthi_menu *menu, uint32_t at)
{
    return menu->rank ? menu->rank[at] : at;
}

static inline uint64_t berthi_menu_weight(const berthi_datanet *net, const berthi_menu *menu,
                                          uint32_t at)
{
    return net->ranked[berthi_menu_rank(menu, at)].weight;
}

static inline bool berthi_menu_waits(const berthi_datanet *net, const berthi_menu *menu,
                                     uint32_t at)
{
    if (berthi_bitset_has(&net->waiting, berthi_menu_rank(menu, at)))
        return true;
    berthi_bitset_clear(menu->marks, at);
    return false;
}

/* The first waiting place from `at` on, or the end. */
static inline uint32_t berthi_menu_from(const berthi_datanet *net, const berthi_menu *menu,
                                        uint32_t at)
{
    while (at < menu->end && (at = berthi_bitset_next(menu->marks, at)) < menu->end)
        if (berthi_menu_waits(net, menu, at))
            return at;
    return menu->end;
}

/* The last waiting place before `at`. Needs one. */
static inline uint32_t berthi_menu_before(const berthi_datanet *net, const berthi_menu *menu,
                                          uint32_t at)
{
    do
        at = berthi_bitset_before(menu->marks, at);
    while (!berthi_menu_waits(net, menu, at));
    return at;
}

/* The first place that is no heavier than `weight`, or else `high`. */
static inline uint32_t berthi_menu_seek(const berthi_datanet *net, const berthi_menu *menu,
                                        uint32_t high, uint64_t weight)
{
    uint32_t low = menu->first;
    /* The usual cases: a node that has its share, and a weight that no other task has. */
    if (net->ranked[net->pool.tasks.count - 1].weight > weight ||
        (low < high && berthi_menu_weight(net, menu, high - 1) > weight))
        return high;
    while (low < high) {
        uint32_t middle = low + (high - low) / 2;
        if (berthi_menu_weight(net, menu, middle) > weight)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* Its first place waits. */
static inline berthi_menu berthi_datanet_menu(berthi_datanet *net, uint32_t node)
{
    berthi_queues *lists = &net->lists;
    berthi_menu own = {lists->task, &lists->marks, lists->front[node], lists->start[node + 1]};
    own.first = lists->front[node] = berthi_menu_from(net, &own, own.first);
    if (own.first < own.end)
        return own;
    berthi_menu all = {NULL, &net->waiting, berthi_bitset_next(&net->waiting, 0),
                       net->pool.tasks.count};
    return all;
}

/* Twice what the node lacks of its share, rounded up: enough to tell exactly which of two whole
 * weights is nearer. */
static inline uint64_t berthi_datanet_twice_gap(const berthi_datanet *net, uint32_t node)
{
    uint64_t node_workers = net->holders.worker_count[node], all = net->present_workers;
    uint64_t share =
        2 * net->total / all * node_workers + (2 * net->total % all * node_workers + all - 1) / all;
    return share > 2 * net->load[node] ? share - 2 * net->load[node] : 0;
}

static inline uint32_t berthi_menu_nearest(const berthi_datanet *net, const berthi_menu *menu,
                                           uint64_t twice_gap)
{
    if (2 * berthi_menu_weight(net, menu, menu->first) <= twice_gap)
        return menu->first;
    uint32_t at = berthi_menu_seek(net, menu, menu->end, twice_gap / 2);
    uint32_t under = berthi_menu_from(net, menu, at);
    uint32_t over = berthi_menu_before(net, menu, at);
    uint64_t weight = berthi_menu_weight(net, menu, over);
    if (under < menu->end && weight + berthi_menu_weight(net, menu, under) >= twice_gap)
        return under;
    return berthi_menu_from(net, menu, berthi_menu_seek(net, menu, over, weight));
}

/* Start to fetch the list of a later worker, and the first tasks in that of an earlier one. */
static inline void berthi_datanet_expect(const berthi_datanet *net, uint32_t worker)
{
    const berthi_queues *lists = &net->lists;
    berthi_queues_expect(lists, berthi_pool_later_node(&net->pool, worker, 8));
    uint32_t node = berthi_pool_later_node(&net->pool, worker, 4), at = lists->front[node];
    if (lists->start[node + 1] - at > 4)
        for (uint32_t ahead = 0; ahead < 4; ahead++)
            BERTHI_PREFETCH(net->ranked + lists->task[at + ahead]);
}

static inline berth_answer berthi_datanet_choose(void *state, uint32_t worker, uint32_t node,
                                                 double now)
{
    (void)now;
    berthi_datanet *net = (berthi_datanet *)state;
    berthi_datanet_expect(net, worker);
    berthi_menu menu = berthi_datanet_menu(net, node);
    uint32_t at = berthi_menu_nearest(net, &menu, berthi_datanet_twice_gap(net, node));
    uint32_t rank = berthi_menu_rank(&menu, at);
    berthi_bitset_clear(&net->waiting, rank);
    net->ranked[rank].runner = node;
    net->load[node] += net->ranked[rank].weight;
    return berthi_answer(net->ranked[rank].task);
}

static inline void berthi_datanet_enlist(void *state, uint32_t task, bool failed, double now)
{
    (void)now;
    berthi_datanet *net = (berthi_datanet *)state;
    const berthi_holders *holders = &net->holders;
    uint32_t rank = net->rank[task];
    berthi_weighed own = net->ranked[rank];
    if (failed)
        net->load[own.runner] -= own.weight;
    if (!failed || net->pool.away[own.runner])
        net->total += own.weight;
    berthi_bitset_set(&net->waiting, rank);
    for (uint32_t slot = holders->start[task]; slot < holders->start[task + 1]; slot++)
        berthi_queues_restore(&net->lists, holders->node[slot], rank);
}

static inline void berthi_datanet_moved(void *state, uint32_t node)
{
    berthi_datanet *net = (berthi_datanet *)state;
    if (net->pool.away[node]) {
        net->total -= net->load[node];
        net->present_workers -= net->holders.worker_count[node];
    } else {
        net->total += net->load[node];
        net->present_workers += net->holders.worker_count[node];
    }
}

static inline berth_status berth_datanet_open(berth_dispatcher *dispatcher,
                                              const berth_layout *layout, const berth_tasks *tasks,
                                              const berth_workers *workers,
                                              const berth_dispatch_options *options)
{
    berthi_rules rules = {sizeof(berthi_datanet),
                          berthi_datanet_prepare,
                          berthi_datanet_choose,
                          berthi_datanet_enlist,
                          NULL,
                          berthi_datanet_moved};
    return berthi_pool_open(rules, dispatcher, layout, tasks, workers, options);
}

#endif
