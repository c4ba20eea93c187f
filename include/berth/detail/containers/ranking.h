/* Internal: nodes in falling order of a count that changes by one at a time, in O(1) a change. */
#ifndef BERTH_DETAIL_CONTAINERS_RANKING_H
#define BERTH_DETAIL_CONTAINERS_RANKING_H

#include "../memory.h"

typedef struct berthi_ranking {
    uint32_t *count, *rank; /* by node */
    uint32_t *node;         /* by rank */
    uint32_t *above;        /* by count: how many nodes have more */
} berthi_ranking;

/* Borrows count[nodes], in which none will pass `most`. Usable unless scratch->failed. */
static inline berthi_ranking berthi_ranking_make(berthi_scratch *scratch, uint32_t *count,
                                                 uint32_t nodes, uint32_t most)
{
    berthi_ranking ranking;
    ranking.count = count;
    ranking.rank = BERTHI_TAKE(scratch, uint32_t, nodes);
    ranking.node = BERTHI_TAKE(scratch, uint32_t, nodes);
    ranking.above = BERTHI_TAKE_ZEROED(scratch, uint32_t, (size_t)most + 1);
    if (scratch->failed)
        return ranking;
    for (uint32_t node = 0; node < nodes; node++)
        ranking.above[count[node]]++;
    for (uint32_t level = most; level-- > 0;)
        ranking.above[level] += ranking.above[level + 1];
    for (uint32_t node = nodes; node-- > 0;) {
        ranking.rank[node] = --ranking.above[count[node]];
        ranking.node[ranking.rank[node]] = node;
    }
    return ranking;
}

static inline void berthi_ranking_swap(berthi_ranking *ranking, uint32_t node, uint32_t rank)
{
    uint32_t other = ranking->node[rank];
    ranking->rank[other] = ranking->rank[node];
    ranking->node[ranking->rank[node]] = other;
    ranking->rank[node] = rank;
    ranking->node[rank] = node;
}

static inline void berthi_ranking_raise(berthi_ranking *ranking, uint32_t node)
{
    berthi_ranking_swap(ranking, node, ranking->above[ranking->count[node]++]++);
}

static inline void berthi_ranking_lower(berthi_ranking *ranking, uint32_t node)
{
    berthi_ranking_swap(ranking, node, --ranking->above[--ranking->count[node]]);
}

#endif
