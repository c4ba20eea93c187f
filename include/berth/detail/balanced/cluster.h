/* Internal: the machines and the tasks as balanced.h sees them. */
#ifndef BERTH_DETAIL_BALANCED_CLUSTER_H
#define BERTH_DETAIL_BALANCED_CLUSTER_H

#include <math.h>

#include "../../tasks.h"
#include "../containers/holdings.h"
#include "../containers/racks.h"

/* For a function that prefetches one link of a chain: inlined, it keeps only that link's code. */
#ifdef __GNUC__
#define BERTHI_PREFETCHER static inline __attribute__((always_inline)) void
#else
#define BERTHI_PREFETCHER static inline void
#endif

/* Up to this many workers or disks, their loads stay in the cache without prefetching. */
enum { BERTHI_CACHED_LOADS = 8192 };

/* A remote read crosses at most two links and two uplinks. */
enum { BERTHI_ROUTE_LINKS = 4 };

/* Resources are numbered: the disks, then each link that can be a bottleneck, out and then in. */
typedef struct berthi_cluster {
    uint32_t node_count, disk_count, worker_count, resource_count;
    berthi_workers_by_node by_node;
    berthi_workers_by_node
        disks_by_node; /* the disks by node; those that hold nothing stand past the last node */
    berthi_racks racks;
    uint32_t *disk_node;
    uint32_t *node_link, *rack_link; /* the way out; BERTH_NONE for a link that limits nothing */
    double *pace;                    /* by resource: seconds a byte */
    double *shared;   /* by disk: the share of its rate that it keeps under two streams */
    double *slowness; /* by node: what compute is multiplied by */
    double *free_at;  /* by worker, from `epoch` */
    double epoch;     /* when the first worker is free */
    double best_pace; /* of the fastest disk */
    double boost;     /* the most that sharing multiplies a disk's rate by; at least 1 */
    double stream_pace, latency;
    bool uplinks; /* whether any can be a bottleneck */
} berthi_cluster;

/* Unlike fmax and fmin, these compile to one instruction. */
static inline double berthi_greater(double a, double b)
{
    return a > b ? a : b;
}

static inline double berthi_lesser(double a, double b)
{
    return a < b ? a : b;
}

static inline uint32_t berthi_cluster_home(const berthi_cluster *cluster, uint32_t worker)
{
    return berthi_worker_node(&cluster->by_node, worker);
}

/* Whether no node has both data and workers. */
static inline bool berthi_cluster_stores_apart(const berthi_cluster *cluster)
{
    for (uint32_t node = 0; node < cluster->node_count; node++)
        if (berthi_node_worker_count(&cluster->disks_by_node, node) > 0 &&
            berthi_node_worker_count(&cluster->by_node, node) > 0)
            return false;
    return true;
}

/* The links between a disk and a reader on another node. Gives their number. */
static inline uint32_t berthi_cluster_route(const berthi_cluster *cluster, uint32_t disk,
                                            uint32_t reader, uint32_t *link)
{
    uint32_t source = cluster->disk_node[disk], count = 0;
    if (cluster->resource_count == cluster->disk_count)
        return 0;
    if (cluster->node_link[source] != BERTH_NONE)
        link[count++] = cluster->node_link[source];
    if (cluster->node_link[reader] != BERTH_NONE)
        link[count++] = cluster->node_link[reader] + 1;
    uint32_t from = cluster->racks.of_node[source], to = cluster->racks.of_node[reader];
    if (from != to && cluster->rack_link[from] != BERTH_NONE)
        link[count++] = cluster->rack_link[from];
    if (from != to && cluster->rack_link[to] != BERTH_NONE)
        link[count++] = cluster->rack_link[to] + 1;
    return count;
}

/* Seconds a byte for a remote read that has its disk and links to itself. */
static inline double berthi_cluster_remote_pace(const berthi_cluster *cluster, uint32_t disk,
                                                const uint32_t *link, uint32_t links)
{
    double pace = berthi_greater(cluster->pace[disk], cluster->stream_pace);
    for (uint32_t i = 0; i < links; i++)
        pace = berthi_greater(pace, cluster->pace[link[i]]);
    return pace;
}

/* The same for any read by a worker on this node. */
static inline double berthi_cluster_alone(const berthi_cluster *cluster, uint32_t disk,
                                          uint32_t reader)
{
    if (cluster->disk_node[disk] == reader)
        return cluster->pace[disk];
    uint32_t link[BERTHI_ROUTE_LINKS], links = berthi_cluster_route(cluster, disk, reader, link);
    return berthi_cluster_remote_pace(cluster, disk, link, links);
}

/* A node of this node's rack, picked by 64 random bits. */
static inline uint32_t berthi_cluster_neighbour(const berthi_cluster *cluster, uint32_t node,
                                                uint64_t draw)
{
    const uint32_t *start = &cluster->racks.start[cluster->racks.of_node[node]];
    return cluster->racks.node[start[0] + ((draw >> 32) * (start[1] - start[0]) >> 32)];
}

/* The tasks, renumbered from the longest to the shortest, so that every pass reads them in order.
 * An input without replicas is left out. */
typedef struct berthi_tasks {
    uint32_t task_count, read_count;
    uint32_t *origin;     /* by task: the caller's number */
    uint32_t *first_read; /* [task_count + 1] */
    double *compute;      /* by task */
    double *bytes;        /* by read */
    uint32_t *first_copy; /* [read_count + 1] */
    uint32_t *copy_disk;
    bool single; /* whether no task has two reads */
} berthi_tasks;

/* The first of a task's largest reads; BERTH_NONE if it has none. */
static inline uint32_t berthi_tasks_main_read(const berthi_tasks *load, uint32_t task)
{
    uint32_t read = load->first_read[task], end = load->first_read[task + 1];
    uint32_t largest = read < end ? read : BERTH_NONE;
    for (; read < end; read++)
        largest = load->bytes[read] > load->bytes[largest] ? read : largest;
    return largest;
}

/* Seconds that a task reads, at best. */
static inline double berthi_tasks_reading(const berthi_tasks *load, const berthi_cluster *cluster,
                                          uint32_t task)
{
    double seconds = 0;
    for (uint32_t read = load->first_read[task]; read < load->first_read[task + 1]; read++) {
        double pace = INFINITY;
        for (uint32_t copy = load->first_copy[read]; copy < load->first_copy[read + 1]; copy++)
            pace = berthi_lesser(pace, cluster->pace[load->copy_disk[copy]]);
        seconds += cluster->latency + load->bytes[read] * pace;
    }
    return seconds;
}

/* An entry of a sort: a key that falls as the seconds rise, to one part in 2^14, above the task. */
static inline uint64_t berthi_longest_key(double seconds, uint32_t task)
{
    float rounded = (float)berthi_lesser(seconds, 1e38);
    uint32_t bits;
    memcpy(&bits, &rounded, sizeof bits);
    return (uint64_t)(~bits >> 9 & 0x3fffff) << 32 | task;
}

/* A stable radix sort by the 22 bits above the low 32. spare is as long as entry. */
static inline void berthi_entries_sort(uint64_t *entry, uint64_t *spare, uint32_t count)
{
    for (unsigned shift = 32; shift < 54; shift += 11) {
        const uint64_t *from = shift == 32 ? entry : spare;
        uint64_t *to = shift == 32 ? spare : entry;
        uint32_t start[2049];
        BERTHI_ZERO(start);
        for (uint32_t i = 0; i < count; i++)
            start[(from[i] >> shift & 2047) + 1]++;
        for (size_t digit = 0; digit < 2048; digit++)
            start[digit + 1] += start[digit];
        for (uint32_t i = 0; i < count; i++)
            to[start[from[i] >> shift & 2047]++] = from[i];
    }
}

#endif
