/* The machines of one simulated run: plain data. Rates are bytes a second; INFINITY is no limit. */
#ifndef SIM_PROBLEM_CLUSTER_H
#define SIM_PROBLEM_CLUSTER_H

#include <math.h>
#include <stdbool.h>
#include <stdint.h>

#include <berth/workers.h>

struct cluster {
    uint32_t node_count, rack_count, disk_count, worker_count;
    uint32_t *node_rack;   /* [node_count], each below rack_count */
    uint32_t *first_disk;  /* [node_count + 1]; disks are numbered through the whole cluster */
    uint32_t *disk_node;   /* [disk_count] */
    uint32_t *worker_node; /* [worker_count] */
    double *disk_rate;     /* [disk_count], finite */
    double *nic_rate;      /* [node_count], each way */
    double *node_speed;    /* [node_count]: a task computes for its seconds divided by this */
    double uplink_rate;    /* of each rack, each way */
    double disk_shared;    /* the share of its rate that a disk keeps under two or more streams */
    double stream_cap;     /* the most that one remote read gets */
    double latency;        /* seconds before a read's bytes start to flow */

    double *disk_keeps;   /* [disk_count]: in place of disk_shared, where disks differ; or NULL */
    double memory_rate;   /* of a read from a page cache; 0 without any */
    bool has_paced_reads; /* some reads are held to a rate of their own */
    uint32_t store_count; /* the last so many nodes are storage servers */
    double client_rate;   /* between one node and all of them; 0: no limit */
};

/* The disks that a write goes through, in order. No two are on one node, only the first may be on
 * the writer's, and the bytes never come back to a rack that they have left. */
struct pipeline {
    const uint32_t *disks;
    uint32_t length;
};

enum { MOST_WRITE_REPLICAS = 16 };

static inline double cluster_disk_shared(const struct cluster *cluster, uint32_t disk)
{
    return cluster->disk_keeps ? cluster->disk_keeps[disk] : cluster->disk_shared;
}

/* The most that a node can read from that one by the limit on a storage client. */
static inline double cluster_client_rate(const struct cluster *cluster, uint32_t source)
{
    bool is_store = source >= cluster->node_count - cluster->store_count;
    return is_store && cluster->client_rate > 0 ? cluster->client_rate : INFINITY;
}

/* Storage servers are attached to the core of the network, so no uplink limits them. */
static inline double cluster_uplink(const struct cluster *cluster, uint32_t rack)
{
    bool stores = cluster->store_count > 0 && rack == cluster->node_rack[cluster->node_count - 1];
    return stores ? INFINITY : cluster->uplink_rate;
}

static inline berth_workers cluster_workers(const struct cluster *cluster)
{
    return (berth_workers){cluster->worker_count, cluster->worker_node};
}

static inline uint32_t cluster_node_disks(const struct cluster *cluster, uint32_t node)
{
    return cluster->first_disk[node + 1] - cluster->first_disk[node];
}

/* What the links give a read that has them to itself; INFINITY within a node. */
double cluster_path_rate(const struct cluster *cluster, uint32_t source, uint32_t node);

/* The rate of a read that has the cluster to itself. */
double cluster_solo_rate(const struct cluster *cluster, uint32_t disk, uint32_t node);

#endif
