/* A provisioner: ask for nodes as the queue grows, and give back those that stand idle.
 *
 *     while ((node = berth_provisioner_request(&provisioner, waiting_tasks)) != BERTH_NONE)
 *         ...ask the batch system for it; once it is there, berth_provisioner_arrive...
 *     berth_provisioner_begin(&provisioner, node);      // a task starts there
 *     berth_provisioner_end(&provisioner, node, now);   // and ends
 *     while ((node = berth_provisioner_release(&provisioner, now)) != BERTH_NONE)
 *         ...give it back...
 *
 * A node is spare, requested, present or barred, and all start spare. Times are seconds on a clock
 * that does not run backwards. Every call takes constant time. One that names an unknown node, or a
 * node in the wrong state, is ignored.
 */
#ifndef BERTH_PROVISION_H
#define BERTH_PROVISION_H

#include <math.h>

#include "base.h"
#include "detail/memory.h"

typedef struct berth_provisioner_options {
    uint32_t least_nodes;    /* nodes to have however short the queue */
    uint32_t tasks_per_node; /* a node is kept on its way for every so many that wait; 0 is 100 */
    double idle_seconds;     /* before a node is released; 0 is 30, and a negative value none */
    berth_allocator allocator;
} berth_provisioner_options;

typedef struct berth_provisioner {
    berthi_scratch memory_;
    struct berthi_lease *leases_;
    struct berthi_link
        *links_; /* the nodes, the head of the spare ones, and that of the idle ones */
    uint32_t node_count_, least_, tasks_per_node_, in_state_[4];
    double idle_seconds_;
} berth_provisioner;

/* Make a provisioner for up to node_count nodes. options may be NULL.
 *
 * Fails:  BERTH_INVALID, BERTH_TOO_LARGE, BERTH_NO_MEMORY; the provisioner is then untouched.
 * Cost:   24 bytes a node. Nothing is allocated after this call.
 */
static inline berth_status berth_provisioner_init(berth_provisioner *provisioner,
                                                  uint32_t node_count,
                                                  const berth_provisioner_options *options);

static inline void berth_provisioner_free(berth_provisioner *provisioner);

/* A spare node to ask for, which is then requested, or BERTH_NONE if there are enough. While any
 * task waits, at least one node is present or on its way. */
static inline uint32_t berth_provisioner_request(berth_provisioner *provisioner, uint64_t waiting);

/* A requested node is there, and idle. */
static inline void berth_provisioner_arrive(berth_provisioner *provisioner, uint32_t node,
                                            double now);

/* A task starts on a present node. */
static inline void berth_provisioner_begin(berth_provisioner *provisioner, uint32_t node);

static inline void berth_provisioner_end(berth_provisioner *provisioner, uint32_t node, double now);

/* When the next node is due for release, if nothing else happens; it may be past, or INFINITY. */
static inline double berth_provisioner_release_at(const berth_provisioner *provisioner);

/* A node that has been idle for long enough, which is then spare, or BERTH_NONE. */
static inline uint32_t berth_provisioner_release(berth_provisioner *provisioner, double now);

/* A node in any state cannot be had, as after a failure; or a barred one is spare again. */
static inline void berth_provisioner_bar(berth_provisioner *provisioner, uint32_t node,
                                         bool barred);

#include "detail/cache/provision.h"

#endif
