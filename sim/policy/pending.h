/* A job's waiting tasks as Spark lists them: by preferred host, by those hosts' racks, and all
 * together. A level is a berth_distance, and each list gives its newest task first. */
#ifndef SIM_POLICY_PENDING_H
#define SIM_POLICY_PENDING_H

#include <stddef.h>

#include "problem/cluster.h"
#include "problem/workload.h"

/* Zeroed, it can be freed. */
struct pending {
    const struct cluster *cluster;
    const struct workload *work;
    bool *waits; /* by task; a list may still have one that does not */
    struct pending_list {
        uint32_t name, top; /* 0 until it is used; an entry, or 0 */
    } * lists;              /* open addressing, since a job may use few of them */
    uint32_t mask;
    struct pending_entry {
        uint32_t task, below;
    } * entries; /* from 1 */
    size_t count, capacity;
};

/* Both are borrowed. No task waits yet. */
struct pending pending_make(const struct cluster *cluster, const struct workload *work);
void pending_free(struct pending *pending);

/* A task of one block prefers its holders, and any other the three nodes with the most of its
 * bytes. held[nodes] is scratch, and is zero before and after. */
void pending_add(struct pending *pending, uint32_t task, uint64_t *held);

/* Whether a node's list at this level has anything; and its next task, or BERTH_NONE. */
bool pending_lists(const struct pending *pending, uint32_t node, unsigned level);
uint32_t pending_take(struct pending *pending, uint32_t node, unsigned level);

#endif
