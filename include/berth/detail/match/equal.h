/* Internal: Opass for blocks that all count alike: match them to nodes, then deal to workers.
 *
 * Places are opened in rising order of the load that they mean, and whatever is matched stays
 * matched. A node's workers get their next block in steps, so that nodes come out even as well. */
#ifndef BERTH_DETAIL_MATCH_EQUAL_H
#define BERTH_DETAIL_MATCH_EQUAL_H

#include "../../rng.h"
#include "matcher.h"

/* A node that the matching leaves with room. */
typedef struct berthi_roomy_node {
    uint32_t node, load;
} berthi_roomy_node;

typedef struct berthi_equal {
    berthi_matcher matcher;
    uint32_t *turn; /* by node: which of its workers gets its next block */
    berthi_roomy_node *roomy;
    uint32_t roomy_count;
    uint32_t *seats; /* a worker for each leftover block, and one round to spare */
} berthi_equal;

static inline berthi_equal berthi_equal_make(berthi_scratch *scratch, const berth_layout *layout,
                                             const berthi_workers_by_node *by_node,
                                             berthi_holdings held)
{
    berthi_equal equal;
    equal.matcher = berthi_matcher_make(scratch, layout, by_node, held);
    equal.turn = BERTHI_TAKE(scratch, uint32_t, by_node->node ? layout->node_count : 0);
    equal.roomy = BERTHI_TAKE(scratch, berthi_roomy_node, layout->node_count);
    equal.roomy_count = 0;
    equal.seats =
        BERTHI_TAKE(scratch, uint32_t, (size_t)layout->block_count + by_node->worker_count);
    return equal;
}

/* As many as the largest node has workers, within limits that keep the time and the quota small. */
static inline uint32_t berthi_equal_steps(const berthi_matcher *matcher)
{
    uint32_t steps = 1;
    if (!matcher->by_node->node || matcher->layout->block_count > INT32_MAX ||
        matcher->by_node->worker_count > INT32_MAX)
        return steps;
    for (uint32_t node = 0; node < matcher->layout->node_count; node++) {
        uint32_t workers = berthi_node_worker_count(matcher->by_node, node);
        steps = workers > steps ? workers : steps;
    }
    return steps < 64 ? steps : 64;
}

/* The highest quota, up to `high`, that the leftovers can fill everywhere. */
static inline uint32_t berthi_equal_water_level(const berthi_equal *equal, uint32_t high)
{
    const berthi_matcher *matcher = &equal->matcher;
    uint32_t low = 0;
    for (uint32_t level = high; low < high; level = high - (high - low) / 2) {
        uint64_t wanted = 0;
        for (uint32_t i = 0; i < equal->roomy_count; i++) {
            uint64_t places = berthi_matcher_places(matcher, equal->roomy[i].node, level);
            wanted += places > equal->roomy[i].load ? places - equal->roomy[i].load : 0;
        }
        if (wanted <= matcher->free_count)
            low = level;
        else
            high = level - 1;
    }
    return low;
}

/* Match at every quota in turn, from `first` up to ceil(blocks / workers). */
static inline void berthi_equal_climb(berthi_equal *equal, uint32_t *owner, uint32_t first)
{
    berthi_matcher *matcher = &equal->matcher;
    uint32_t last =
        ((matcher->layout->block_count - 1) / matcher->by_node->worker_count + 1) * matcher->steps;
    uint32_t quota = first ? first : 1;
    berthi_matcher_start(matcher, owner, quota);
    for (; quota <= last; quota++)
        berthi_matcher_fill(matcher, quota);
    uint32_t count = 0;
    for (uint32_t node = 0; node < matcher->layout->node_count; node++) {
        uint32_t room = matcher->node[node].room;
        berthi_roomy_node roomy = {node,
                                   (uint32_t)(berthi_matcher_places(matcher, node, last) - room)};
        equal->roomy[count] = roomy;
        count += room > 0;
    }
    equal->roomy_count = count;
}

/* Give each block its node in owner[], or BERTH_NONE. Needs a block and a worker. */
static inline void berthi_equal_match(berthi_equal *equal, uint32_t *owner)
{
    berthi_matcher *matcher = &equal->matcher;
    matcher->steps = berthi_equal_steps(matcher);
    uint32_t share = (uint32_t)((uint64_t)matcher->layout->block_count * matcher->steps /
                                matcher->by_node->worker_count);
    berthi_equal_climb(equal, owner, share);
    /* So many late places may be taken that others stay two or more steps short of the share. Their
     * shortfall is spread evenly only if the quotas below the share are filled in order too. */
    uint32_t level = berthi_equal_water_level(equal, share);
    if (level + 1 < share)
        berthi_equal_climb(equal, owner, level);
}

/* Seat the leftovers step by step, so that they go to the least loaded workers and nodes. */
static inline void berthi_equal_seat(berthi_equal *equal, berth_rng *rng)
{
    const berthi_matcher *matcher = &equal->matcher;
    const berthi_workers_by_node *by_node = matcher->by_node;
    uint32_t leftovers = matcher->free_count, round_start = 0;
    size_t seated = 0;
    for (uint32_t level = 0; seated < leftovers; level++) {
        round_start = (uint32_t)seated;
        for (uint32_t i = 0; i < equal->roomy_count; i++) {
            berthi_roomy_node *roomy = &equal->roomy[i];
            uint32_t node = roomy->node, workers = berthi_node_worker_count(by_node, node);
            for (uint64_t end = berthi_matcher_places(matcher, node, level + 1); roomy->load < end;)
                equal->seats[seated++] = berthi_node_worker(by_node, node, roomy->load++ % workers);
        }
    }
    if (rng) {
        berth_rng_shuffle(rng, equal->seats + round_start, (uint32_t)(seated - round_start));
        berth_rng_shuffle(rng, equal->seats, leftovers);
    }
}

/* Turn the matching's nodes into workers, and give every leftover block one too. */
static inline void berthi_equal_deal(berthi_equal *equal, berth_rng *rng)
{
    const berthi_matcher *matcher = &equal->matcher;
    const berthi_workers_by_node *by_node = matcher->by_node;
    uint32_t *owner = matcher->owner, block_count = matcher->layout->block_count;
    if (by_node->node) {
        memset(equal->turn, 0, matcher->layout->node_count * sizeof *equal->turn);
        for (uint32_t block = 0; block < block_count; block++) {
            uint32_t node = owner[block];
            if (node == BERTH_NONE)
                continue;
            uint32_t turn = equal->turn[node];
            equal->turn[node] = turn + 1 < berthi_node_worker_count(by_node, node) ? turn + 1 : 0;
            owner[block] = berthi_node_worker(by_node, node, turn);
        }
    }
    berthi_equal_seat(equal, rng);
    for (uint32_t block = 0, seat = 0, count = matcher->free_count; seat < count; block++)
        if (owner[block] == BERTH_NONE)
            owner[block] = equal->seats[seat++];
}

#endif
