/* The few nodes of a large cluster that matter to a small job, as a cluster of their own. What a
 * policy spends on such a job then follows the job, and not the cluster.
 *
 * They are the holders of its blocks and some others, each with all its workers. */
#ifndef SIM_PROBLEM_VICINITY_H
#define SIM_PROBLEM_VICINITY_H

#include <berth/detail/containers/holdings.h>

#include "problem/cluster.h"
#include "problem/workload.h"

/* It points into itself and into the whole workload, whose replicas keep their numbers. */
struct vicinity {
    struct cluster cluster;
    struct workload work;
    berth_layout layout;
    uint32_t *node_origin;   /* [nodes], rising */
    uint32_t *rack_origin;   /* [racks] */
    uint32_t *first_worker;  /* [nodes + 1] */
    uint32_t *worker_origin; /* [workers] */
    berthi_scratch memory;
};

/* Whether the job is so much smaller than the cluster that this pays. */
bool vicinity_pays(const struct cluster *whole, const struct workload *work);

/* `others` may repeat nodes, or name holders. */
void vicinity_make(struct vicinity *near, const struct cluster *whole,
                   const berthi_workers_by_node *by_node, const struct workload *work,
                   const uint32_t *others, uint32_t other_count);

/* Its number for a node or a rack of the whole, or BERTH_NONE. */
uint32_t vicinity_node(const struct vicinity *near, uint32_t node);
uint32_t vicinity_rack(const struct vicinity *near, uint32_t rack);

void vicinity_free(struct vicinity *near);

#endif
