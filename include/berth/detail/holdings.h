/* Internal: a layout seen from its nodes: the blocks that each holds, and the workers on each. */
#ifndef BERTH_DETAIL_HOLDINGS_H
#define BERTH_DETAIL_HOLDINGS_H

#include "../workers.h"
#include "memory.h"

/* Node v holds block[start[v]] up to block[start[v + 1]], in rising order. The solvers write
 * `block` themselves, during the greedy pass that has to visit every replica anyway. */
typedef struct berthi_holdings {
    uint32_t *start;
    uint32_t *block;
} berthi_holdings;

/* Where each node's run would start if node_of[count] were sorted. */
static inline uint32_t *berthi_node_runs(berthi_scratch *scratch, const uint32_t *node_of,
                                         uint32_t count, uint32_t node_count)
{
    uint32_t *start = BERTHI_TAKE_ZEROED(scratch, uint32_t, (size_t)node_count + 1);
    if (!start)
        return NULL;
    for (size_t i = 0; i < count; i++)
        start[node_of[i] + 1]++;
    for (size_t node = 0; node < node_count; node++)
        start[node + 1] += start[node];
    return start;
}

static inline berthi_holdings berthi_holdings_make(berthi_scratch *scratch,
                                                   const berth_layout *layout)
{
    uint32_t replicas = berth_replica_count(layout);
    berthi_holdings holdings;
    holdings.start = berthi_node_runs(scratch, layout->replica_node, replicas, layout->node_count);
    holdings.block = BERTHI_TAKE(scratch, uint32_t, replicas);
    return holdings;
}

/* A node's crew is the workers on it. Without a table, worker i is the crew of node i. */
typedef struct berthi_crews {
    uint32_t worker_count;
    const uint32_t *node; /* by worker */
    uint32_t *start;
    uint32_t *worker;
} berthi_crews;

static inline berthi_crews berthi_crews_make(berthi_scratch *scratch, const berth_layout *layout,
                                             const berth_workers *workers)
{
    berthi_crews crews = {berth_worker_count(layout, workers), NULL, NULL, NULL};
    if (!workers || !workers->node)
        return crews;
    crews.node = workers->node;
    crews.start = berthi_node_runs(scratch, crews.node, crews.worker_count, layout->node_count);
    crews.worker = BERTHI_TAKE(scratch, uint32_t, crews.worker_count);
    if (!crews.start || !crews.worker)
        return crews;
    for (uint32_t worker = 0; worker < crews.worker_count; worker++)
        crews.worker[crews.start[crews.node[worker]]++] = worker;
    memmove(crews.start + 1, crews.start, layout->node_count * sizeof *crews.start);
    crews.start[0] = 0;
    return crews;
}

static inline uint32_t berthi_crew_size(const berthi_crews *crews, uint32_t node)
{
    return crews->node ? crews->start[node + 1] - crews->start[node] : node < crews->worker_count;
}

static inline uint32_t berthi_crew_member(const berthi_crews *crews, uint32_t node, uint32_t index)
{
    return crews->node ? crews->worker[crews->start[node] + index] : node;
}

static inline uint32_t berthi_crew_node(const berthi_crews *crews, uint32_t worker)
{
    return crews->node ? crews->node[worker] : worker;
}

/* What a node may process when each of its workers may process `limit`. */
static inline uint64_t berthi_crew_capacity(const berthi_crews *crews, uint32_t node,
                                            uint64_t limit)
{
    uint32_t size = berthi_crew_size(crews, node);
    return size > 1 && limit > BERTH_MAX_BYTES / size ? BERTH_MAX_BYTES : limit * size;
}

#endif
