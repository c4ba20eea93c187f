/* Internal: maximum flow of bytes from blocks to their holders, where a block may be split.
 *
 * Every byte lies on some holder at all times, and a node with more than its capacity has negative
 * room. A node with room takes bytes from one that is a step nearer to such excess, which passes
 * the room on. This is push-relabel (Goldberg and Tarjan, A New Approach to the Maximum-Flow
 * Problem, 1988) with room as the thing pushed, so that only nodes in reach of excess are ever
 * visited. Capacities may change between solves, and the next solve starts from the last flow.
 */
#ifndef BERTH_DETAIL_MATCH_FLOW_H
#define BERTH_DETAIL_MATCH_FLOW_H

#include <float.h>

#include "../containers/holdings.h"

typedef struct berthi_flow {
    const berth_layout *layout;
    berthi_holdings held;
    uint64_t *amount;   /* by replica: the part of its block that lies there */
    uint64_t *capacity; /* by node, as are the rest */
    int64_t *room;
    uint32_t *level; /* steps from a node with excess; BERTH_NONE when out of reach */
    uint32_t *cursor;
    uint32_t *queue; /* a ring of `active` nodes with room, from `head` */
    uint32_t head, active;
    uint32_t sources; /* nodes with excess */
    int64_t budget;   /* steps until the levels are made exact again */
} berthi_flow;

static inline berthi_flow berthi_flow_make(berthi_scratch *scratch, const berth_layout *layout,
                                           berthi_holdings held)
{
    berthi_flow flow;
    BERTHI_ZERO(flow);
    flow.layout = layout;
    flow.held = held;
    flow.amount = BERTHI_TAKE(scratch, uint64_t, berth_replica_count(layout));
    flow.capacity = BERTHI_TAKE_ZEROED(scratch, uint64_t, layout->node_count);
    flow.room = BERTHI_TAKE_ZEROED(scratch, int64_t, layout->node_count);
    flow.level = BERTHI_TAKE(scratch, uint32_t, layout->node_count);
    flow.cursor = BERTHI_TAKE(scratch, uint32_t, layout->node_count);
    flow.queue = BERTHI_TAKE(scratch, uint32_t, layout->node_count);
    return flow;
}

/* Needs capacity <= BERTH_MAX_BYTES. */
static inline void berthi_flow_set_capacity(berthi_flow *flow, uint32_t node, uint64_t capacity)
{
    flow->room[node] += (int64_t)capacity - (int64_t)flow->capacity[node];
    flow->capacity[node] = capacity;
}

/* Fill the holdings, and lay each block whole on the holder with the most room for each replica
 * that it has yet to see. A byte counts as 2^shift units of flow. */
static inline void berthi_flow_start(berthi_flow *flow, unsigned shift)
{
    const berth_layout *layout = flow->layout;
    memcpy(flow->cursor, flow->held.start, layout->node_count * sizeof *flow->cursor);
    for (uint32_t block = 0; block < layout->block_count; block++) {
        uint32_t best = BERTH_NONE;
        double best_need = -DBL_MAX;
        for (uint32_t r = layout->replica_start[block]; r < layout->replica_start[block + 1]; r++) {
            uint32_t node = layout->replica_node[r], at = flow->cursor[node]++;
            flow->held.block[at] = block;
            flow->amount[r] = 0;
            double room = (double)flow->room[node];
            double need = room > 0 ? room / (flow->held.start[node + 1] - at) : room;
            best = need > best_need ? r : best;
            best_need = need > best_need ? need : best_need;
        }
        if (best == BERTH_NONE)
            continue;
        uint64_t units = berth_block_bytes(layout, block) << shift;
        flow->amount[best] = units;
        flow->room[layout->replica_node[best]] -= (int64_t)units;
    }
}

static inline bool berthi_flow_lies_on(const berthi_flow *flow, uint32_t block, uint32_t node)
{
    const uint32_t *start = flow->layout->replica_start;
    bool lies = false;
    for (uint32_t r = start[block]; r < start[block + 1]; r++)
        lies |= (flow->layout->replica_node[r] == node) & (flow->amount[r] > 0);
    return lies;
}

/* A node's blocks are scattered over the layout. Fetching them sixteen at a time, ahead of the
 * branches that depend on them, overlaps the cache misses. */
static inline void berthi_flow_look_ahead(const berthi_flow *flow, uint32_t at, uint32_t first,
                                          uint32_t end)
{
    if ((at - first) % 16 != 0)
        return;
    for (uint32_t stop = end - at > 16 ? at + 16 : end; at < stop; at++) {
        uint32_t r = flow->layout->replica_start[flow->held.block[at]];
        BERTHI_PREFETCH(&flow->layout->replica_node[r]);
        BERTHI_PREFETCH(&flow->amount[r]);
    }
}

/* Queue the unlabelled holders of what lies on node, and give the queue's new length. */
static inline uint32_t berthi_flow_expand(berthi_flow *flow, uint32_t node, uint32_t tail)
{
    const uint32_t *start = flow->layout->replica_start, *holder = flow->layout->replica_node;
    uint32_t *level = flow->level, next_level = level[node] + 1;
    uint32_t first = flow->held.start[node], end = flow->held.start[node + 1];
    flow->cursor[node] = first;
    if (tail == flow->layout->node_count)
        return tail;
    flow->budget += end - first;
    for (uint32_t at = first; at < end; at++) {
        berthi_flow_look_ahead(flow, at, first, end);
        uint32_t block = flow->held.block[at];
        if (!berthi_flow_lies_on(flow, block, node))
            continue;
        for (uint32_t r = start[block]; r < start[block + 1]; r++) {
            if (level[holder[r]] != BERTH_NONE)
                continue;
            level[holder[r]] = next_level;
            flow->queue[tail++] = holder[r];
        }
    }
    return tail;
}

/* Give every node its exact level, and leave those with room in the queue. Gives their number. */
static inline uint32_t berthi_flow_label(berthi_flow *flow)
{
    uint32_t tail = 0, active = 0;
    flow->budget = flow->layout->node_count;
    for (uint32_t node = 0; node < flow->layout->node_count; node++) {
        flow->level[node] = flow->room[node] < 0 ? 0 : BERTH_NONE;
        if (flow->room[node] < 0)
            flow->queue[tail++] = node;
    }
    flow->sources = tail;
    for (uint32_t head = 0; head < tail; head++)
        tail = berthi_flow_expand(flow, flow->queue[head], tail);
    for (uint32_t at = 0; at < tail; at++)
        if (flow->room[flow->queue[at]] > 0)
            flow->queue[active++] = flow->queue[at];
    return active;
}

static inline void berthi_flow_enqueue(berthi_flow *flow, uint32_t node)
{
    size_t at = (size_t)flow->head + flow->active++, size = flow->layout->node_count;
    flow->queue[at < size ? at : at - size] = node;
}

/* Take as much of what lies on replica `from` of block as node has room for. */
static inline void berthi_flow_pull(berthi_flow *flow, uint32_t node, uint32_t block, uint32_t from)
{
    uint32_t giver = flow->layout->replica_node[from], to = flow->layout->replica_start[block];
    while (flow->layout->replica_node[to] != node)
        to++;
    int64_t there = (int64_t)flow->amount[from];
    int64_t units = there < flow->room[node] ? there : flow->room[node];
    flow->amount[from] -= (uint64_t)units;
    flow->amount[to] += (uint64_t)units;
    flow->room[node] -= units;
    int64_t before = flow->room[giver], after = flow->room[giver] += units;
    flow->sources -= before < 0 && after >= 0;
    if (before <= 0 && after > 0)
        berthi_flow_enqueue(flow, giver);
}

/* Fill node from the level below. If that cannot be done, it moves up a level and waits. */
static inline void berthi_flow_fill(berthi_flow *flow, uint32_t node)
{
    const uint32_t *start = flow->layout->replica_start, *holder = flow->layout->replica_node;
    uint32_t level = flow->level[node], end = flow->held.start[node + 1];
    for (uint32_t at = flow->cursor[node]; level > 0 && at < end; at++) {
        uint32_t block = flow->held.block[at];
        flow->budget--;
        berthi_flow_look_ahead(flow, at, flow->cursor[node], end);
        for (uint32_t r = start[block]; r < start[block + 1]; r++) {
            if (!flow->amount[r] || flow->level[holder[r]] != level - 1)
                continue;
            berthi_flow_pull(flow, node, block, r);
            if (flow->room[node] == 0) {
                flow->cursor[node] = at;
                return;
            }
        }
    }
    flow->cursor[node] = flow->held.start[node];
    if (++flow->level[node] < flow->layout->node_count)
        berthi_flow_enqueue(flow, node);
}

static inline uint64_t berthi_flow_excess(const berthi_flow *flow)
{
    uint64_t excess = 0;
    for (uint32_t node = 0; node < flow->layout->node_count; node++)
        excess += flow->room[node] < 0 ? (uint64_t)-flow->room[node] : 0;
    return excess;
}

/* Even out the room of each block's fullest carrier and its emptiest holder. */
static inline void berthi_flow_sweep(berthi_flow *flow)
{
    const uint32_t *start = flow->layout->replica_start, *holder = flow->layout->replica_node;
    uint64_t *amount = flow->amount;
    int64_t *room = flow->room;
    for (uint32_t block = 0, count = flow->layout->block_count; block < count; block++) {
        uint32_t from = start[block], to = from;
        int64_t least = INT64_MAX, most = INT64_MIN;
        for (uint32_t r = from, end = start[block + 1]; r < end; r++) {
            int64_t here = room[holder[r]];
            int64_t giving = here ^ ((here ^ INT64_MAX) & -(int64_t)(amount[r] == 0));
            from ^= (from ^ r) & (0U - (giving < least));
            to ^= (to ^ r) & (0U - (here > most));
            least = giving < least ? giving : least;
            most = here > most ? here : most;
        }
        if (least == INT64_MAX)
            continue;
        uint64_t units = ((uint64_t)most - (uint64_t)least) / 2;
        units = units < amount[from] ? units : amount[from];
        amount[from] -= units;
        amount[to] += units;
        room[holder[from]] += (int64_t)units;
        room[holder[to]] -= (int64_t)units;
    }
}

/* A sweep reads the layout in order, and costs a small part of one search through it. Where nodes
 * share many blocks each sweep removes most of the excess, so sweep for as long as that pays. */
static inline void berthi_flow_smooth(berthi_flow *flow)
{
    uint64_t before = UINT64_MAX, excess = berthi_flow_excess(flow);
    while (excess > 0 && excess < before - before / 16) {
        berthi_flow_sweep(flow);
        before = excess;
        excess = berthi_flow_excess(flow);
    }
}

/* Make the flow a maximum, and give the units that still fit nowhere. */
static inline uint64_t berthi_flow_solve(berthi_flow *flow)
{
    uint32_t node_count = flow->layout->node_count;
    while ((flow->active = berthi_flow_label(flow)) > 0) {
        for (flow->head = 0; flow->active && flow->sources && flow->budget > 0;) {
            uint32_t node = flow->queue[flow->head];
            flow->head = flow->head + 1 < node_count ? flow->head + 1 : 0;
            flow->active--;
            berthi_flow_fill(flow, node);
        }
    }
    return berthi_flow_excess(flow);
}

/* After a solve: whether node is on the overloaded side of the smallest minimum cut. */
static inline bool berthi_flow_in_cut(const berthi_flow *flow, uint32_t node)
{
    return flow->level[node] != BERTH_NONE;
}

#endif
