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

/* How many searches are prefetched for at once, and at most how many blocks at each depth. */
enum { BERTHI_MATCH_BATCH = 32, BERTHI_MATCH_FETCHED = 256 };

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
    bool listed;    /* whether held.block, and each node's `free` and `cursor`, are filled in */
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

/* How far ahead a loop over replicas that stops at `end` may look, to prefetch. */
static inline size_t berthi_replica_lead(const berth_layout *layout, size_t end, size_t lead)
{
    return berth_replica_count(layout) - end > lead ? lead : 0;
}

/* Count off one of the replicas that a node has yet to see, and give how many there were. A dead
 * node gives 0, which makes its need infinite. */
static inline uint64_t berthi_match_see(berthi_match_node *node)
{
    return node->cursor-- & ~node->mark;
}

/* Give each block to the holder with the most room for each replica that it has yet to see. Until
 * the holdings are listed, `cursor` counts those replicas. */
static inline void berthi_matcher_greedy(berthi_matcher *matcher)
{
    const berth_layout layout = *matcher->layout;
    const uint32_t *holder = layout.replica_node;
    berthi_match_node *nodes = matcher->node;
    uint32_t *owner = matcher->owner, free_count = 0;
    for (size_t block = 0, r = 0; block < layout.block_count; block++) {
        size_t end = layout.replica_start[block + 1];
        uint32_t best = BERTH_NONE;
        uint64_t best_room = 0;
        if (r < end) {
            const uint32_t *ahead = holder + berthi_replica_lead(&layout, end, 48);
            BERTHI_PREFETCH(&nodes[ahead[r]]);
            best = holder[r];
            best_room = nodes[best].room;
            uint64_t best_unseen = berthi_match_see(&nodes[best]);
            while (++r < end) {
                BERTHI_PREFETCH(&nodes[ahead[r]]);
                uint32_t node = holder[r];
                uint64_t room = nodes[node].room, unseen = berthi_match_see(&nodes[node]);
                bool better = room * best_unseen > best_room * unseen;
                best = better ? node : best;
                best_room = better ? room : best_room;
                best_unseen = better ? unseen : best_unseen;
            }
        }
        if (best_room) {
            owner[block] = best;
            nodes[best].room--;
        } else {
            owner[block] = BERTH_NONE;
            free_count++;
        }
    }
    matcher->free_count = free_count;
}

/* Begin a matching in owner[block_count]. Needs fewer than 2^32 places.
 *
 * Nodes with room for all that they hold get the first pick, and lose blocks only to each other.
 * So they are dead from the start. */
static inline void berthi_matcher_start(berthi_matcher *matcher, uint32_t *owner, uint32_t quota)
{
    const uint32_t *start = matcher->held.start;
    for (uint32_t node = 0; node < matcher->layout->node_count; node++) {
        uint32_t room = (uint32_t)berthi_matcher_places(matcher, node, quota);
        uint32_t held = start[node + 1] - start[node];
        berthi_match_node fresh = {room, 0, held, held <= room ? BERTHI_DEAD : 0};
        matcher->node[node] = fresh;
    }
    matcher->owner = owner;
    matcher->quota = quota;
    matcher->search = 0;
    matcher->listed = false;
    matcher->budget = 8 * (int64_t)berth_replica_count(matcher->layout);
    berthi_matcher_greedy(matcher);
}

/* List the holdings. That costs more than the greedy pass, which often leaves no need for it. */
static inline void berthi_matcher_list(berthi_matcher *matcher)
{
    if (matcher->listed)
        return;
    matcher->listed = true;
    const berth_layout layout = *matcher->layout;
    const uint32_t *holder = layout.replica_node;
    berthi_match_node *nodes = matcher->node;
    uint32_t *held = matcher->held.block, *next = matcher->held.start;
    for (size_t block = 0, r = 0; block < layout.block_count; block++) {
        size_t end = layout.replica_start[block + 1], lead = berthi_replica_lead(&layout, end, 96);
        if (matcher->owner[block] == BERTH_NONE)
            for (size_t i = r; i < end; i++)
                nodes[holder[i]].free++;
        for (; r < end; r++) {
            BERTHI_PREFETCH(&next[holder[r + lead]]);
            BERTHI_PREFETCH(&held[next[holder[r + lead / 3]]]);
            held[next[holder[r]]++] = (uint32_t)block;
        }
    }
    for (uint32_t node = 0, start = 0; node < layout.node_count; node++) {
        nodes[node].cursor = next[node];
        next[node] = start;
        start = nodes[node].cursor;
    }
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
    berthi_matcher_list(matcher);
    while (berthi_matcher_label(matcher)) {
        memcpy(matcher->untried, matcher->held.start + 1, node_count * sizeof *matcher->untried);
        for (uint32_t node = 0; node < node_count; node++)
            berthi_matcher_descend(matcher, node);
    }
}

/* Fetch what the first two levels of some searches will read. A short search would otherwise wait
 * for memory at every step. A root that holds a free block reads neither. */
static inline void berthi_matcher_prefetch(const berthi_matcher *matcher, const uint32_t *root,
                                           uint32_t root_count)
{
    const uint32_t *start = matcher->held.start, *held = matcher->held.block;
    uint32_t block[BERTHI_MATCH_FETCHED], node[BERTHI_MATCH_FETCHED], count = 0;
    for (uint32_t i = 0; i < root_count; i++)
        if (!matcher->node[root[i]].free)
            node[count++] = root[i];
    for (int depth = 0; depth < 2; depth++) {
        for (uint32_t i = 0; i < count; i++)
            BERTHI_PREFETCH(&held[start[node[i]]]);
        uint32_t blocks = 0;
        for (uint32_t i = 0; i < count; i++) {
            for (uint32_t at = start[node[i]];
                 at < start[node[i] + 1] && blocks < BERTHI_MATCH_FETCHED; at++) {
                block[blocks++] = held[at];
                BERTHI_PREFETCH(&matcher->owner[held[at]]);
            }
        }
        count = 0;
        for (uint32_t i = 0; i < blocks; i++) {
            uint32_t owner = matcher->owner[block[i]];
            if (owner == BERTH_NONE) {
                BERTHI_PREFETCH(&matcher->layout->replica_start[block[i]]);
                continue;
            }
            node[count++] = owner;
            BERTHI_PREFETCH(&matcher->node[owner]);
            BERTHI_PREFETCH(&start[owner]);
        }
    }
}

/* Search for a batch of the nodes that want blocks, from `node` on. Gives the node after them. */
static inline uint32_t berthi_matcher_search_batch(berthi_matcher *matcher, uint32_t node)
{
    uint32_t root[BERTHI_MATCH_BATCH], count = 0;
    for (; node < matcher->layout->node_count && count < BERTHI_MATCH_BATCH; node++) {
        root[count] = node;
        count += berthi_matcher_wants(matcher, node);
    }
    if (count == 0)
        return node;
    berthi_matcher_list(matcher);
    berthi_matcher_prefetch(matcher, root, count);
    for (uint32_t i = 0; i < count; i++)
        while (berthi_matcher_wants(matcher, root[i]) && matcher->budget >= 0)
            berthi_matcher_search(matcher, root[i]);
    return node;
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
    for (uint32_t node = 0; node < node_count && matcher->budget >= 0;)
        node = berthi_matcher_search_batch(matcher, node);
    if (matcher->budget < 0)
        berthi_matcher_phases(matcher);
}

/* Mark the smallest minimum cut of a maximum matching: the nodes that a free block can reach. */
static inline void berthi_matcher_cut(berthi_matcher *matcher, bool *limiting)
{
    const berth_layout *layout = matcher->layout;
    uint32_t tail = 0;
    if (matcher->free_count)
        berthi_matcher_list(matcher);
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
