/* A cluster's disks and links as shared resources, and its workers' reads and writes as flows. */
#ifndef SIM_ENGINE_NETWORK_H
#define SIM_ENGINE_NETWORK_H

#include "engine/sharing.h"
#include "problem/cluster.h"

/* The resources of a node's or a rack's link. BERTH_NONE for a way that can limit nothing. */
struct link {
    uint32_t out, in;
};

/* A disk's resource has the disk's number, and a read's flow its worker's. The flows of writes
 * follow those of reads. */
struct network {
    const struct cluster *cluster;
    struct sharing *sharing;
    struct link *nics, *uplinks;
    uint32_t longest_pipeline; /* 0 when there are no writes */
    uint32_t first_cap;    /* each worker's stream cap is a resource of its own; or BERTH_NONE */
    uint32_t first_client; /* and each node's limit as a client of the storage; or BERTH_NONE */
    double *disk_rate;     /* as they are now */
    uint32_t *streams;     /* by disk */
};

struct read_flow {
    uint64_t bytes;
    double pace; /* the most that its reader takes in a second, or INFINITY */
    uint32_t disk;
    bool is_in_memory; /* of the disk's node, so that the disk does nothing */
};

struct network network_make(const struct cluster *cluster, uint32_t longest_pipeline);
void network_free(struct network *network);

void network_start(struct network *network, uint32_t worker, const struct read_flow *read);
void network_stop(struct network *network, uint32_t worker, const struct read_flow *read);
void network_start_write(struct network *network, uint32_t worker, struct pipeline pipeline,
                         double bytes);
void network_stop_write(struct network *network, uint32_t worker, struct pipeline pipeline);
void network_slow_disk(struct network *network, uint32_t disk, double share);

#endif
