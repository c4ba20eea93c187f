/* Cache affinity over object storage: the same split goes to the same node, and no node gets much
 * more than its share.
 *
 *     berth_split splits[] = {{hash_of_path_and_offset, bytes}, ...};
 *     berth_cache_node nodes[] = {{hash_of_host, 0}, ...};
 *     berth_rendezvous(splits, split_count, nodes, node_count, NULL, node_of_split);
 *
 * Each split ranks the nodes by a hash of both ids (Thaler and Ravishankar, Using Name-Based
 * Mappings to Increase Hit Rates, 1998), and takes the first that has room (Mirrokni, Thorup and
 * Zadimoghaddam, Consistent Hashing with Bounded Loads, 2018). Every split tries its first node
 * before any takes its second, so that one which overflows pushes no other out.
 */
#ifndef BERTH_RENDEZVOUS_H
#define BERTH_RENDEZVOUS_H

#include "detail/scheduler/bounded_loads.h"

typedef struct berth_split {
    uint64_t key, bytes; /* an empty split counts as one byte */
} berth_split;

typedef struct berth_cache_node {
    uint64_t id;
    double weight; /* its share of the bytes is in proportion; 0 means 1 */
} berth_cache_node;

typedef struct berth_rendezvous_options {
    berth_allocator allocator;
    double bound; /* the most that a node gets, in times its share: 1 or more; 0 means 1.1 */
    uint64_t reserved_[2];
} berth_rendezvous_options;

/* Give each split a node. The order of the splits and of the nodes makes no difference.
 *
 * Needs:  node_of_split[split_count]. options may be NULL.
 * Gives:  indexes into nodes. The bound holds if no split is larger than what it adds to the least
 *         share; a larger one goes to a node that has none, or else where there is most room.
 * Fails:  BERTH_INVALID, BERTH_NO_WORKERS, BERTH_NO_MEMORY; node_of_split is then untouched.
 * Cost:   O(splits * (nodes + log splits)) time, 24 bytes a split.
 */
static inline berth_status berth_rendezvous(const berth_split *splits, uint32_t split_count,
                                            const berth_cache_node *nodes, uint32_t node_count,
                                            const berth_rendezvous_options *options,
                                            uint32_t *node_of_split)
{
    berth_rendezvous_options chosen;
    BERTHI_OPTIONS(chosen, options);
    double bound = chosen.bound == 0 ? BERTHI_USUAL_BOUND : chosen.bound;
    if (!(bound >= 1) || (split_count > 0 && (!splits || !node_of_split)))
        return BERTH_INVALID;
    for (uint32_t at = 0; at < node_count; at++)
        if (!nodes || !(nodes[at].weight >= 0 && nodes[at].weight < INFINITY))
            return BERTH_INVALID;
    if (split_count == 0 || node_count == 0)
        return split_count == 0 ? BERTH_OK : BERTH_NO_WORKERS;

    berthi_scratch scratch = berthi_scratch_open(chosen.allocator);
    berthi_keyed_load *load = BERTHI_TAKE(&scratch, berthi_keyed_load, split_count);
    berthi_hashed_node *node = BERTHI_TAKE(&scratch, berthi_hashed_node, node_count);
    if (!scratch.failed) {
        for (uint32_t at = 0; at < split_count; at++)
            load[at] = berthi_keyed_load_of(splits[at].key, splits[at].bytes, at);
        for (uint32_t at = 0; at < node_count; at++)
            node[at] = berthi_hashed_node_of(nodes[at].id, nodes[at].weight, 0);
        berthi_bound_loads(load, split_count, node, node_count, bound, 0, node_of_split);
    }
    return berthi_scratch_close(&scratch);
}

#endif
