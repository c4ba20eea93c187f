/* Internal: a maximum matching of whole blocks to nodes, each of which takes a number of them.
 *
 * A greedy pass places nearly all. Augmenting paths (Ford and Fulkerson, Maximal Flow Through a
 * Network, 1956) then start at the nodes with room and end at a free block. No path ever takes a
 * block off a node without giving it another, so quotas can be raised step by step; and a node that
 * once reached no free block never will, so it is marked dead and failed searches cost O(replicas)
 * in all. Should the successful ones overrun their budget, layered phases (Hopcroft and Karp, An
 * n^5/2 Algorithm for Maximum Matchings in Bipartite Graphs, 1973) finish the work.
 */
#ifndef BERTH_DETAIL_MATCH_MATCHER_H
#define BERTH_DETAIL_MATCH_MATCHER_H

#include "../containers/holdings.h"

#define BERTHI_DEAD UINT32_MAX

typedef struct berthi_match_node {
    uint32_t room;
    uint32_t free;   /* replicas here whose block has no owner */
    uint32_t cursor; /* no free block lies at or after this place in the holdings */
    uint32_t mark;   /* the last search that came by, a level, or BERTHI_DEAD */
} berthi_match_node;

/* A search reached `node`, which would hand `block` to the node of step `from`. */
typedef struct berthi_match_step {
    uint32_t node, block, from;
} berthi_match_step;

typedef struct berthi_matcher {
    const berth_layout *layout;
    const berthi_workers_by_node *by_node;
    berthi_holdings held;
    uint32_t *owner; /* by block: a node, or BERTH_NONE while it is free */
    berthi_match_node *node;
    berthi_match_step *step;
    uint32_t *untried; /* by node: the end of the holdings that this phase has yet to try */
    uint32_t quota;    /* blocks for each worker, times `steps` */
    uint32_t steps;    /* in which the quota rises by one block, a few of a node's workers each */
    uint32_t free_count;
    uint32_t search;
    int64_t budget; /* replicas that single searches may still visit */
} berthi_matcher;

static inline berthi_matcher berthi_matcher_make(berthi_scratch *scratch,
                                                 const berth_layout *layout,
                                                 const berthi_workers_by_node *by_node,
                                                 berthi_holdings held)
{
    berthi_matcher matcher;
    BERTHI_ZERO(matcher);
    matcher.layout = layout;
    matcher.by_node = by_node;
    matcher.held = held;
    matcher.steps = 1;
    matcher.node = BERTHI_TAKE(scratch, berthi_match_node, layout->node_count);
    matcher.step = BERTHI_TAKE(scratch, berthi_match_step, layout->node_count);
    matcher.untried = BERTHI_TAKE(scratch, uint32_t, layout->node_count);
    return matcher;
}

/* The blocks that a node may take at this quota. */
static inline uint64_t berthi_matcher_places(const berthi_matcher *matcher, uint32_t node,
                                             uint32_t quota)
{
    uint64_t places = (uint64_t)quota * berthi_node_worker_count(matcher->by_node, node);
    return matcher->steps > 1 ? places / matcher->steps : places;
}

/* Fill the holdings, and give each block to the holder with the most room for each replica that it
 * has yet to see. Until the pass ends, `mark` counts those replicas. */
static inline void berthi_matcher_greedy(berthi_matcher *matcher)
{
    const uint32_t *start = matcher->layout->replica_start, *holder = matcher->layout->replica_node;
    berthi_match_node *nodes = matcher->node;
    uint32_t *held = matcher->held.block, *owner = matcher->owner;
    uint32_t block_count = matcher->layout->block_count, free_count = 0;
    uint32_t fetch_end = start[block_count] > 48 ? start[block_count] - 48 : 0;
    for (uint32_t block = 0; block < block_count; block++) {
        uint32_t best = BERTH_NONE, first = start[block], end = start[block + 1];
        uint64_t best_room = 0, best_unseen = 1;
        for (uint32_t r = first; r < end; r++) {
            if (r < fetch_end) {
                BERTHI_PREFETCH(&nodes[holder[r + 48]]);
                BERTHI_PREFETCH(&held[nodes[holder[r + 16]].cursor]);
            }
            berthi_match_node *node = &nodes[holder[r]];
            uint64_t room = node->room, unseen = node->mark--;
            held[node->cursor++] = block;
            uint64_t better = 0 - (uint64_t)(room * best_unseen > best_room * unseen);
            best ^= (best ^ holder[r]) & (uint32_t)better;
            best_room ^= (best_room ^ room) & better;
            best_unseen ^= (best_unseen ^ unseen) & better;
        }
        owner[block] = best;
        if (best != BERTH_NONE) {
            nodes[best].room--;
            continue;
        }
        free_count++;
        for (uint32_t r = first; r < end; r++)
            nodes[holder[r]].free++;
    }
    matcher->free_count = free_count;
}

/* Begin a matching in owner[block_count]. Needs fewer than 2^32 places. */
static inline void berthi_matcher_start(berthi_matcher *matcher, uint32_t *owner, uint32_t quota)
{
    const uint32_t *start = matcher->held.start;
    for (uint32_t node = 0; node < matcher->layout->node_count; node++) {
        berthi_match_node fresh = {(uint32_t)berthi_matcher_places(matcher, node, quota), 0,
                                   start[node], start[node + 1] - start[node]};
        matcher->node[node] = fresh;
    }
    matcher->owner = owner;
    matcher->quota = quota;
    matcher->search = 0;
    matcher->budget = 8 * (int64_t)berth_replica_count(matcher->layout);
    berthi_matcher_greedy(matcher);
}

/* Give a free block to the node of step `last`, and pass one block back along each step. */
static inline void berthi_matcher_augment(berthi_matcher *matcher, uint32_t last)
{
    const berth_layout *layout = matcher->layout;
    const berthi_match_step *step = matcher->step;
    berthi_match_node *taker = &matcher->node[step[last].node];
    uint32_t block;
    do
        block = matcher->held.block[--taker->cursor];
    while (matcher->owner[block] != BERTH_NONE);
    for (uint32_t r = layout->replica_start[block]; r < layout->replica_start[block + 1]; r++)
        matcher->node[layout->replica_node[r]].free--;
    matcher->free_count--;
    matcher->owner[block] = step[last].node;
    for (; last > 0; last = step[last].from)
        matcher->owner[step[last].block] = step[step[last].from].node;
    matcher->node[step[0].node].room--;
}

/* Search breadth first for one more block for root, and mark all that a failure saw as dead. */
static inline void berthi_matcher_search(berthi_matcher *matcher, uint32_t root)
{
    berthi_match_node *nodes = matcher->node;
    berthi_match_step *step = matcher->step;
    step[0].node = root;
    if (nodes[root].free) {
        berthi_matcher_augment(matcher, 0);
        return;
    }
    uint32_t search = ++matcher->search, tail = 1;
    nodes[root].mark = search;
    for (uint32_t head = 0; head < tail; head++) {
        const uint32_t *start = &matcher->held.start[step[head].node];
        matcher->budget -= start[1] - start[0];
        for (uint32_t at = start[0], end = start[1]; at < end; at++) {
            uint32_t block = matcher->held.block[at], owner = matcher->owner[block];
            if (nodes[owner].mark >= search)
                continue;
            nodes[owner].mark = search;
            berthi_match_step next = {owner, block, head};
            step[tail++] = next;
            if (nodes[owner].free) {
                berthi_matcher_augment(matcher, tail - 1);
                return;
            }
        }
    }
    while (tail > 0)
        nodes[step[--tail].node].mark = BERTHI_DEAD;
}

static inline bool berthi_matcher_wants(const berthi_matcher *matcher, uint32_t node)
{
    return matcher->node[node].room && matcher->node[node].mark != BERTHI_DEAD &&
           matcher->free_count;
}

/* Mark each node with its steps from a node with room; give whether a free block is in reach. */
static inline bool berthi_matcher_label(berthi_matcher *matcher)
{
    berthi_match_node *nodes = matcher->node;
    uint32_t tail = 0;
    for (uint32_t node = 0; node < matcher->layout->node_count; node++) {
        nodes[node].mark = nodes[node].room ? 0 : BERTHI_DEAD;
        if (nodes[node].room)
            matcher->step[tail++].node = node;
    }
    bool found = false;
    for (uint32_t head = 0; head < tail; head++) {
        uint32_t node = matcher->step[head].node;
        found |= nodes[node].free > 0;
        for (uint32_t at = matcher->held.start[node]; at < matcher->held.start[node + 1]; at++) {
            uint32_t owner = matcher->owner[matcher->held.block[at]];
            if (owner != BERTH_NONE && nodes[owner].mark == BERTHI_DEAD) {
                nodes[owner].mark = nodes[node].mark + 1;
                matcher->step[tail++].node = owner;
            }
        }
    }
    return found;
}

/* Augment from root down the levels until it is full or blocked. */
static inline void berthi_matcher_descend(berthi_matcher *matcher, uint32_t root)
{
    berthi_match_step *step = matcher->step;
    step[0].node = root;
    for (uint32_t depth = 0; berthi_matcher_wants(matcher, root);) {
        berthi_match_node *node = &matcher->node[step[depth].node];
        uint32_t *untried = &matcher->untried[step[depth].node];
        if (node->free) {
            berthi_matcher_augment(matcher, depth);
            depth = 0;
        } else if (*untried == matcher->held.start[step[depth].node]) {
            node->mark = BERTHI_DEAD;
            depth -= depth > 0;
        } else {
            uint32_t block = matcher->held.block[*untried - 1], owner = matcher->owner[block];
            berthi_match_step next = {owner, block, depth};
            if (matcher->node[owner].mark == depth + 1)
                step[++depth] = next;
            else
                --*untried;
        }
    }
}

static inline void berthi_matcher_phases(berthi_matcher *matcher)
{
    uint32_t node_count = matcher->layout->node_count;
    while (berthi_matcher_label(matcher)) {
        memcpy(matcher->untried, matcher->held.start + 1, node_count * sizeof *matcher->untried);
        for (uint32_t node = 0; node < node_count; node++)
            berthi_matcher_descend(matcher, node);
    }
}

/* Raise the quota, or keep it, and make the matching a maximum. */
static inline void berthi_matcher_fill(berthi_matcher *matcher, uint32_t quota)
{
    uint32_t node_count = matcher->layout->node_count, before = matcher->quota;
    matcher->quota = quota;
    for (uint32_t node = 0; quota > before && node < node_count; node++) {
        uint32_t *room = &matcher->node[node].room;
        uint64_t more = berthi_matcher_places(matcher, node, quota) -
                        berthi_matcher_places(matcher, node, before);
        *room = more < UINT32_MAX - *room ? *room + (uint32_t)more : UINT32_MAX;
    }
    for (uint32_t node = 0; node < node_count && matcher->budget >= 0; node++)
        while (berthi_matcher_wants(matcher, node) && matcher->budget >= 0)
            berthi_matcher_search(matcher, node);
    if (matcher->budget < 0)
        berthi_matcher_phases(matcher);
}

/* Mark the smallest minimum cut of a maximum matching: the nodes that a free block can reach. */
static inline void berthi_matcher_cut(berthi_matcher *matcher, bool *limiting)
{
    const berth_layout *layout = matcher->layout;
    uint32_t tail = 0;
    for (uint32_t node = 0; node < layout->node_count; node++) {
        limiting[node] =
            matcher->node[node].free && berthi_node_worker_count(matcher->by_node, node);
        if (limiting[node])
            matcher->step[tail++].node = node;
    }
    for (uint32_t head = 0; head < tail; head++) {
        uint32_t node = matcher->step[head].node;
        for (uint32_t at = matcher->held.start[node]; at < matcher->held.start[node + 1]; at++) {
            uint32_t block = matcher->held.block[at];
            if (matcher->owner[block] != node)
                continue;
            for (uint32_t r = layout->replica_start[block]; r < layout->replica_start[block + 1];
                 r++) {
                uint32_t other = layout->replica_node[r];
                if (!limiting[other] && berthi_node_worker_count(matcher->by_node, other)) {
                    limiting[other] = true;
                    matcher->step[tail++].node = other;
                }
            }
        }
    }
}

#endif
