/* Internal: the code behind berth/provision.h. */
#ifndef BERTH_DETAIL_CACHE_PROVISION_H
#define BERTH_DETAIL_CACHE_PROVISION_H

#include "../../provision.h"
#include "../containers/ring.h"

enum { BERTHI_NODE_SPARE, BERTHI_NODE_REQUESTED, BERTHI_NODE_PRESENT, BERTHI_NODE_BARRED };

typedef struct berthi_lease {
    double ends; /* if the node stays idle */
    uint32_t state, running;
} berthi_lease;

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

static inline void berth_provisioner_arrive(berth_provisioner *provisioner, uint32_t node,
                                            double now)
{
    if (!berthi_provision_is(provisioner, node, BERTHI_NODE_REQUESTED))
        return;
    berthi_provision_shift(provisioner, node, BERTHI_NODE_PRESENT);
    berthi_provision_idle(provisioner, node, now);
}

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

static inline double berth_provisioner_release_at(const berth_provisioner *provisioner)
{
    uint32_t node = provisioner->links_[provisioner->node_count_ + 1].next;
    if (node >= provisioner->node_count_ ||
        provisioner->in_state_[BERTHI_NODE_PRESENT] <= provisioner->least_)
        return INFINITY;
    return provisioner->leases_[node].ends;
}

static inline uint32_t berth_provisioner_release(berth_provisioner *provisioner, double now)
{
    double due = berth_provisioner_release_at(provisioner);
    if (isinf(due) || !(due <= now))
        return BERTH_NONE;
    uint32_t node = provisioner->links_[provisioner->node_count_ + 1].next;
    berthi_provision_shift(provisioner, node, BERTHI_NODE_SPARE);
    return node;
}

static inline void berth_provisioner_bar(berth_provisioner *provisioner, uint32_t node, bool barred)
{
    if (node < provisioner->node_count_ &&
        barred != berthi_provision_is(provisioner, node, BERTHI_NODE_BARRED))
        berthi_provision_shift(provisioner, node, barred ? BERTHI_NODE_BARRED : BERTHI_NODE_SPARE);
}

#endif
