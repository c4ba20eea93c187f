/* Internal: a layout seen from its nodes: the blocks that each holds, and the workers on each. */
#ifndef BERTH_DETAIL_CONTAINERS_HOLDINGS_H
#define BERTH_DETAIL_CONTAINERS_HOLDINGS_H

#include "../../workers.h"
#include "../memory.h"

/* Node v holds block[start[v]] up to block[start[v + 1]], in rising order. The solvers write
 * `block` themselves, when they come to need it. */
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

/* The workers on each node. Without a table, node i has worker i alone. */
typedef struct berthi_workers_by_node {
    uint32_t worker_count;
    const uint32_t *node; /* by worker */
    uint32_t *start;
    uint32_t *worker;
} berthi_workers_by_node;

static inline berthi_workers_by_node berthi_workers_by_node_make(berthi_scratch *scratch,
                                                                 const berth_layout *layout,
                                                                 const berth_workers *workers)
{
    berthi_workers_by_node by_node = {berth_worker_count(layout, workers), NULL, NULL, NULL};
    if (!workers || !workers->node)
        return by_node;
    by_node.node = workers->node;
    by_node.start =
        berthi_node_runs(scratch, by_node.node, by_node.worker_count, layout->node_count);
    by_node.worker = BERTHI_TAKE(scratch, uint32_t, by_node.worker_count);
    if (!by_node.start || !by_node.worker)
        return by_node;
    for (uint32_t worker = 0; worker < by_node.worker_count; worker++)
        by_node.worker[by_node.start[by_node.node[worker]]++] = worker;
    memmove(by_node.start + 1, by_node.start, layout->node_count * sizeof *by_node.start);
    by_node.start[0] = 0;
    return by_node;
}

static inline uint32_t berthi_node_worker_count(const berthi_workers_by_node *by_node,
                                                uint32_t node)
{
    return by_node->node ? by_node->start[node + 1] - by_node->start[node]
                         : node < by_node->worker_count;
}

static inline uint32_t berthi_node_worker(const berthi_workers_by_node *by_node, uint32_t node,
                                          uint32_t index)
{
    return by_node->node ? by_node->worker[by_node->start[node] + index] : node;
}

static inline uint32_t berthi_worker_node(const berthi_workers_by_node *by_node, uint32_t worker)
{
    return by_node->node ? by_node->node[worker] : worker;
}

/* What a node may process when each of its workers may process `limit`. */
static inline uint64_t berthi_node_workers_capacity(const berthi_workers_by_node *by_node,
                                                    uint32_t node, uint64_t limit)
{
    uint32_t size = berthi_node_worker_count(by_node, node);
    return size > 1 && limit > BERTH_MAX_BYTES / size ? BERTH_MAX_BYTES : limit * size;
}

#endif
