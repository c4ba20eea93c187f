/* Small clusters for the engine's tests. */
#ifndef TESTS_ENGINE_CLUSTERS_H
#define TESTS_ENGINE_CLUSTERS_H

#include <math.h>

#include <berth/rng.h>

#include "problem/cluster.h"

enum { MAX_NODES = 16, MAX_A_NODE = 3 };

/* A cluster beside the arrays that it points to. */
struct machines {
    struct cluster cluster;
    uint32_t node_rack[MAX_NODES], first_disk[MAX_NODES + 1];
    uint32_t disk_node[MAX_NODES * MAX_A_NODE], worker_node[MAX_NODES * MAX_A_NODE];
    double disk_rate[MAX_NODES * MAX_A_NODE], nic_rate[MAX_NODES];
};

/* No nodes yet, and no limit or loss of any kind. */
static inline struct cluster *empty_cluster(struct machines *machines)
{
    *machines = (struct machines){
        .cluster = {.node_rack = machines->node_rack,
                    .first_disk = machines->first_disk,
                    .disk_node = machines->disk_node,
                    .worker_node = machines->worker_node,
                    .disk_rate = machines->disk_rate,
                    .nic_rate = machines->nic_rate,
                    .uplink_rate = INFINITY,
                    .disk_shared = 1,
                    .stream_cap = INFINITY},
    };
    return &machines->cluster;
}

/* Its disks move 100 bytes a second, and its link has no limit. */
static inline void add_node(struct cluster *cluster, uint32_t rack, uint32_t disks,
                            uint32_t workers)
{
    uint32_t node = cluster->node_count++;
    cluster->node_rack[node] = rack;
    cluster->nic_rate[node] = INFINITY;
    if (rack >= cluster->rack_count)
        cluster->rack_count = rack + 1;
    for (; disks > 0; disks--) {
        cluster->disk_rate[cluster->disk_count] = 100;
        cluster->disk_node[cluster->disk_count++] = node;
    }
    cluster->first_disk[node + 1] = cluster->disk_count;
    for (; workers > 0; workers--)
        cluster->worker_node[cluster->worker_count++] = node;
}

/* Each node is a rack, with one disk. */
static inline struct cluster *even_cluster(struct machines *machines, uint32_t nodes,
                                           uint32_t workers_a_node)
{
    struct cluster *cluster = empty_cluster(machines);
    for (uint32_t node = 0; node < nodes; node++)
        add_node(cluster, node, 1, workers_a_node);
    return cluster;
}

static inline double draw_rate(berth_rng *rng, bool tied)
{
    return tied ? 100 : 20 + 200 * berth_rng_unit(rng);
}

static inline double draw_limit(berth_rng *rng, bool tied)
{
    return berth_rng_below(rng, 4) ? draw_rate(rng, tied) : INFINITY;
}

/* Some nodes have no disk or no worker. If tied, every finite capacity is the same. */
static inline struct cluster *random_cluster(struct machines *machines, berth_rng *rng, bool tied)
{
    struct cluster *cluster = empty_cluster(machines);
    uint32_t nodes = 1 + berth_rng_below(rng, MAX_NODES), racks = 1 + berth_rng_below(rng, 4);
    for (uint32_t node = 0; node < nodes; node++) {
        uint32_t disks = node ? berth_rng_below(rng, MAX_A_NODE + 1) : 1;
        uint32_t workers = node ? berth_rng_below(rng, MAX_A_NODE + 1) : 2;
        add_node(cluster, node % racks, disks, workers);
        cluster->nic_rate[node] = draw_limit(rng, tied);
    }
    for (uint32_t disk = 0; disk < cluster->disk_count; disk++)
        cluster->disk_rate[disk] = draw_rate(rng, tied);
    cluster->uplink_rate = draw_limit(rng, tied);
    cluster->stream_cap = draw_limit(rng, tied) / 2;
    cluster->disk_shared = berth_rng_below(rng, 2) ? 1 : draw_rate(rng, tied) / 200;
    cluster->latency = berth_rng_below(rng, 2) ? 0 : draw_rate(rng, tied) / 400;
    return cluster;
}

/* One in sixteen is empty. */
static inline uint64_t draw_bytes(berth_rng *rng, bool tied)
{
    if (berth_rng_below(rng, 16) == 0)
        return 0;
    return tied ? 100 : 1 + berth_rng_below(rng, 400);
}

#endif
