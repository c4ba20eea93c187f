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

#include "detail/containers/ring.h"
#include "detail/memory.h"

typedef struct berth_provisioner_options {
    uint32_t least_nodes;    /* nodes to have however short the queue */
    uint32_t tasks_per_node; /* a node is kept on its way for every so many that wait; 0 is 100 */
    double idle_seconds;     /* before a node is released; 0 is 30, and a negative value none */
    berth_allocator allocator;
} berth_provisioner_options;

enum { BERTHI_NODE_SPARE, BERTHI_NODE_REQUESTED, BERTHI_NODE_PRESENT, BERTHI_NODE_BARRED };

typedef struct berthi_lease {
    double ends; /* if the node stays idle */
    uint32_t state, running;
} berthi_lease;

typedef struct berth_provisioner {
    berthi_scratch memory_;
    berthi_lease *leases_;
    berthi_link *links_; /* the nodes, the head of the spare ones, and that of the idle ones */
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
                                                  const berth_provisioner_options *options)
{
    berth_provisioner_options given;
    BERTHI_OPTIONS(given, options);
    if (!provisioner || isnan(given.idle_seconds))
        return BERTH_INVALID;
    if (node_count > INT32_MAX)
        return BERTH_TOO_LARGE;
    berth_provisioner made;
    BERTHI_ZERO(made);
    made.memory_ = berthi_scratch_open(given.allocator);
    made.leases_ = BERTHI_TAKE_ZEROED(&made.memory_, berthi_lease, node_count);
    made.links_ = BERTHI_TAKE(&made.memory_, berthi_link, (size_t)node_count + 2);
    if (made.memory_.failed) {
        berthi_scratch_close(&made.memory_);
        return BERTH_NO_MEMORY;
    }
    made.node_count_ = made.in_state_[BERTHI_NODE_SPARE] = node_count;
    made.least_ = given.least_nodes;
    made.tasks_per_node_ = given.tasks_per_node ? given.tasks_per_node : 100;
    made.idle_seconds_ = given.idle_seconds == 0 ? 30 : fmax(given.idle_seconds, 0);
    berthi_ring_reset(made.links_, node_count, node_count + 2);
    for (uint32_t node = 0; node < node_count; node++)
        berthi_ring_append(made.links_, node_count, node);
    *provisioner = made;
    return BERTH_OK;
}

static inline void berth_provisioner_free(berth_provisioner *provisioner)
{
    berthi_scratch_close(&provisioner->memory_);
    BERTHI_ZERO(*provisioner);
}

static inline bool berthi_provision_is(const berth_provisioner *provisioner, uint32_t node,
                                       uint32_t state)
{
    return node < provisioner->node_count_ && provisioner->leases_[node].state == state;
}

static inline void berthi_provision_shift(berth_provisioner *provisioner, uint32_t node,
                                          uint32_t state)
{
    berthi_lease *lease = &provisioner->leases_[node];
    provisioner->in_state_[lease->state]--;
    provisioner->in_state_[lease->state = state]++;
    lease->running = 0;
    berthi_ring_remove(provisioner->links_, node);
    if (state == BERTHI_NODE_SPARE)
        berthi_ring_append(provisioner->links_, provisioner->node_count_, node);
}

static inline void berthi_provision_idle(berth_provisioner *provisioner, uint32_t node, double now)
{
    provisioner->leases_[node].ends = now + provisioner->idle_seconds_;
    berthi_ring_append(provisioner->links_, provisioner->node_count_ + 1, node);
}

/* A spare node to ask for, which is then requested, or BERTH_NONE if there are enough. While any
 * task waits, at least one node is present or on its way. */
static inline uint32_t berth_provisioner_request(berth_provisioner *provisioner, uint64_t waiting)
{
    uint32_t coming = provisioner->in_state_[BERTHI_NODE_REQUESTED];
    uint32_t had = coming + provisioner->in_state_[BERTHI_NODE_PRESENT];
    bool is_short = had < provisioner->least_ || (had == 0 && waiting > 0) ||
                    waiting >= ((uint64_t)coming + 1) * provisioner->tasks_per_node_;
    if (!is_short || provisioner->in_state_[BERTHI_NODE_SPARE] == 0)
        return BERTH_NONE;
    uint32_t node = provisioner->links_[provisioner->node_count_].next;
    berthi_provision_shift(provisioner, node, BERTHI_NODE_REQUESTED);
    return node;
}

/* A requested node is there, and idle. */
static inline void berth_provisioner_arrive(berth_provisioner *provisioner, uint32_t node,
                                            double now)
{
    if (!berthi_provision_is(provisioner, node, BERTHI_NODE_REQUESTED))
        return;
    berthi_provision_shift(provisioner, node, BERTHI_NODE_PRESENT);
    berthi_provision_idle(provisioner, node, now);
}

/* A task starts on a present node. */
static inline void berth_provisioner_begin(berth_provisioner *provisioner, uint32_t node)
{
    if (berthi_provision_is(provisioner, node, BERTHI_NODE_PRESENT) &&
        provisioner->leases_[node].running++ == 0)
        berthi_ring_remove(provisioner->links_, node);
}

static inline void berth_provisioner_end(berth_provisioner *provisioner, uint32_t node, double now)
{
    if (berthi_provision_is(provisioner, node, BERTHI_NODE_PRESENT) &&
        provisioner->leases_[node].running > 0 && --provisioner->leases_[node].running == 0)
        berthi_provision_idle(provisioner, node, now);
}

/* When the next node is due for release, if nothing else happens; it may be past, or INFINITY. */
static inline double berth_provisioner_release_at(const berth_provisioner *provisioner)
{
    uint32_t node = provisioner->links_[provisioner->node_count_ + 1].next;
    if (node >= provisioner->node_count_ ||
        provisioner->in_state_[BERTHI_NODE_PRESENT] <= provisioner->least_)
        return INFINITY;
    return provisioner->leases_[node].ends;
}

/* A node that has been idle for long enough, which is then spare, or BERTH_NONE. */
static inline uint32_t berth_provisioner_release(berth_provisioner *provisioner, double now)
{
    double due = berth_provisioner_release_at(provisioner);
    if (isinf(due) || !(due <= now))
        return BERTH_NONE;
    uint32_t node = provisioner->links_[provisioner->node_count_ + 1].next;
    berthi_provision_shift(provisioner, node, BERTHI_NODE_SPARE);
    return node;
}

/* A node in any state cannot be had, as after a failure; or a barred one is spare again. */
static inline void berth_provisioner_bar(berth_provisioner *provisioner, uint32_t node, bool barred)
{
    if (node < provisioner->node_count_ &&
        barred != berthi_provision_is(provisioner, node, BERTHI_NODE_BARRED))
        berthi_provision_shift(provisioner, node, barred ? BERTHI_NODE_BARRED : BERTHI_NODE_SPARE);
}

#endif
