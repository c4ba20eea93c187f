/* From a dataset's nodes and the hardware settings to a cluster. */
#ifndef SIM_MODEL_MACHINES_H
#define SIM_MODEL_MACHINES_H

#include "base/message.h"
#include "model/dataset.h"
#include "problem/cluster.h"

/* The workers of a plan. */
struct staff {
    const uint32_t *worker_node;
    uint32_t count;
};

/* Without a staff, the workers are those of the dataset's host list, or else the hardware's on
 * every working node. All nodes have speed 1. */
void cluster_build(struct cluster *cluster, const struct dataset *data,
                   const struct scenario *scenario, uint32_t run, const struct staff *staff,
                   struct error *error);
void cluster_free(struct cluster *cluster);

/* Each node gets the speed that the dataset's host list states, or else one that is drawn. */
void cluster_set_speeds(struct cluster *cluster, const struct dataset *data,
                        const struct distribution *speed, uint64_t seed);

#endif
