/* Internal: turn a flow of bytes into whole blocks on nodes.
 *
 * Each block goes where most of it lay. A node that is then more than one largest block over its
 * capacity passes blocks towards a node with room, and stays full as it does (after Gairing, Monien
 * and Woclaw, A Faster Combinatorial Approximation Algorithm for Scheduling Unrelated Parallel
 * Machines, 2007). The nodes that can reach no room form a cut: they are all full, and nobody else
 * holds their blocks. Only they give blocks up, and they stay full, so the bytes kept are at least
 * that cut's capacity, and therefore at least the maximum flow.
 */
#ifndef BERTH_DETAIL_MATCH_ROUNDING_H
#define BERTH_DETAIL_MATCH_ROUNDING_H

#include "flow.h"

typedef struct berthi_rounding {
    berthi_flow *flow; /* its levels and queue are borrowed; the flow itself stays */
    uint32_t *owner;   /* by block */
    int64_t *room;     /* by node */
    int64_t largest;
} berthi_rounding;

static inline void berthi_round_to_nearest(berthi_rounding *rounding)
{
    const berthi_flow *flow = rounding->flow;
    const berth_layout *layout = flow->layout;
    for (uint32_t node = 0; node < layout->node_count; node++)
        rounding->room[node] = (int64_t)flow->capacity[node];
    for (uint32_t block = 0; block < layout->block_count; block++) {
        uint32_t best = BERTH_NONE;
        for (uint32_t r = layout->replica_start[block]; r < layout->replica_start[block + 1]; r++)
            if (flow->capacity[layout->replica_node[r]] &&
                (best == BERTH_NONE || flow->amount[r] > flow->amount[best]))
                best = r;
        rounding->owner[block] = best == BERTH_NONE ? BERTH_NONE : layout->replica_node[best];
        if (best != BERTH_NONE)
            rounding->room[rounding->owner[block]] -= (int64_t)layout->block_bytes[block];
    }
}

static inline bool berthi_round_overloaded(const berthi_rounding *rounding, uint32_t node)
{
    return rounding->room[node] < -rounding->largest;
}

/* Queue nodes by their steps to a node with room, as far as the last overloaded one, and give how
 * many those are. If it gives 0 while some are overloaded, the unlabelled nodes are the cut. */
static inline uint32_t berthi_round_label(berthi_rounding *rounding)
{
    berthi_flow *flow = rounding->flow;
    uint32_t tail = 0, overloaded = 0, needed = 0;
    for (uint32_t node = 0; node < flow->layout->node_count; node++) {
        flow->level[node] = rounding->room[node] > 0 ? 0 : BERTH_NONE;
        if (rounding->room[node] > 0)
            flow->queue[tail++] = node;
        overloaded += berthi_round_overloaded(rounding, node);
    }
    for (uint32_t head = 0; head < tail && overloaded > 0; head++) {
        uint32_t node = flow->queue[head];
        for (uint32_t at = flow->held.start[node]; at < flow->held.start[node + 1]; at++) {
            uint32_t owner = rounding->owner[flow->held.block[at]];
            if (flow->level[owner] != BERTH_NONE)
                continue;
            flow->level[owner] = flow->level[node] + 1;
            flow->queue[tail++] = owner;
            if (berthi_round_overloaded(rounding, owner)) {
                overloaded--;
                needed = tail;
            }
        }
    }
    return needed;
}

/* Pass node's blocks to holders that are nearer to room, while it is overloaded and they are not.
 */
static inline void berthi_round_pass_on(berthi_rounding *rounding, uint32_t node)
{
    const berthi_flow *flow = rounding->flow;
    const berth_layout *layout = flow->layout;
    uint32_t end = flow->held.start[node + 1];
    for (uint32_t at = flow->held.start[node]; at < end && berthi_round_overloaded(rounding, node);
         at++) {
        uint32_t block = flow->held.block[at], best = node;
        if (rounding->owner[block] != node)
            continue;
        for (uint32_t r = layout->replica_start[block]; r < layout->replica_start[block + 1]; r++) {
            uint32_t other = layout->replica_node[r];
            if (flow->level[other] < flow->level[node] &&
                rounding->room[other] > rounding->room[best])
                best = other;
        }
        if (berthi_round_overloaded(rounding, best))
            continue;
        rounding->owner[block] = best;
        rounding->room[node] += (int64_t)layout->block_bytes[block];
        rounding->room[best] -= (int64_t)layout->block_bytes[block];
    }
}

/* Give each block a node or BERTH_NONE. No node ends more than `largest` over its capacity. */
static inline void berthi_round(berthi_rounding *rounding)
{
    const berthi_flow *flow = rounding->flow;
    berthi_round_to_nearest(rounding);
    for (uint32_t count = berthi_round_label(rounding); count; count = berthi_round_label(rounding))
        while (count > 0)
            berthi_round_pass_on(rounding, flow->queue[--count]);
    for (uint32_t block = 0; block < flow->layout->block_count; block++) {
        uint32_t node = rounding->owner[block];
        int64_t bytes = (int64_t)flow->layout->block_bytes[block];
        if (node != BERTH_NONE && bytes > 0 && berthi_round_overloaded(rounding, node)) {
            rounding->owner[block] = BERTH_NONE;
            rounding->room[node] += bytes;
        }
    }
}

#endif
