/* Evening out the nodes' use of their disks, as Hadoop's Balancer does. */
#ifndef SIM_MODEL_BALANCER_H
#define SIM_MODEL_BALANCER_H

#include <berth/rng.h>

#include "base/message.h"
#include "model/dataset.h"

enum { BALANCER_LEAST_BLOCK = 10 << 20 }; /* Hadoop's default: it leaves smaller ones */

/* Change the nodes of the catalog's replicas. `before` is the catalog without any what-if, and its
 * nodes are the first of the other's. */
struct rebalanced catalog_rebalance(struct catalog *catalog, const struct catalog *before,
                                    const struct scenario *scenario, berth_rng *rng,
                                    struct error *error);

#endif
