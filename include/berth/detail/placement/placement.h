/* Internal: the code behind berth/placement.h. */
#ifndef BERTH_DETAIL_PLACEMENT_PLACEMENT_H
#define BERTH_DETAIL_PLACEMENT_PLACEMENT_H

#include "../../placement.h"

static inline double berthi_placer_weight(const berth_placer *placer, uint32_t node)
{
    return placer->weight_ ? placer->weight_[node] : 1;
}

static inline bool berthi_weights_valid(const double *weight, uint32_t count)
{
    double total = 0;
    for (uint32_t i = 0; i < count; i++) {
        if (!(weight[i] >= 0))
            return false;
        total += weight[i];
    }
    return total <= DBL_MAX / 2;
}

static inline void berthi_placer_weigh(berth_placer *placer, const double *node_weight)
{
    const berthi_racks *racks = &placer->racks_;
    for (uint32_t rack = 0; rack < racks->count; rack++) {
        uint32_t usable_before = placer->usable_nodes_;
        for (uint32_t at = racks->start[rack]; at < racks->start[rack + 1]; at++) {
            uint32_t node = racks->node[at];
            if (node_weight) {
                placer->weight_[node] = node_weight[node];
                placer->weight_before_[at + 1] = placer->weight_before_[at] + node_weight[node];
            }
            placer->usable_nodes_ += berthi_placer_weight(placer, node) > 0;
        }
        placer->usable_racks_ += placer->usable_nodes_ > usable_before;
    }
}

static inline berth_status berth_placer_init(berth_placer *placer, uint32_t node_count,
                                             const berth_placer_options *options)
{
    berth_placer_options chosen;
    BERTHI_OPTIONS(chosen, options);
    if (!placer || node_count == BERTH_NONE ||
        (chosen.node_weight && !berthi_weights_valid(chosen.node_weight, node_count)))
        return BERTH_INVALID;
    berth_placer made;
    BERTHI_ZERO(made);
    made.node_count_ = node_count;
    made.memory_ = berthi_scratch_open(chosen.allocator);
    made.racks_ = berthi_racks_make(&made.memory_, chosen.node_rack, node_count);
    if (chosen.node_weight) {
        made.weight_ = BERTHI_TAKE(&made.memory_, double, node_count);
        made.weight_before_ = BERTHI_TAKE_ZEROED(&made.memory_, double, (size_t)node_count + 1);
    }
    if (made.memory_.failed) {
        berthi_scratch_close(&made.memory_);
        return BERTH_NO_MEMORY;
    }
    berthi_placer_weigh(&made, chosen.node_weight);
    *placer = made;
    return BERTH_OK;
}

static inline void berth_placer_free(berth_placer *placer)
{
    berthi_scratch_close(&placer->memory_);
}

/* The search for one more replica of a block. */
typedef struct berthi_pick {
    const berth_placer *placer;
    berth_rng *rng;
    const uint32_t *chosen;
    uint32_t chosen_count, rack_limit;
} berthi_pick;

static inline bool berthi_pick_allows(const berthi_pick *pick, uint32_t at, uint32_t shunned_rack)
{
    const berthi_racks *racks = &pick->placer->racks_;
    uint32_t node = racks->node[at], rack = racks->of_node[node], in_rack = 0;
    for (uint32_t i = 0; i < pick->chosen_count; i++) {
        if (pick->chosen[i] == node)
            return false;
        in_rack += racks->of_node[pick->chosen[i]] == rack;
    }
    return rack != shunned_rack && in_rack < pick->rack_limit &&
           berthi_placer_weight(pick->placer, node) > 0;
}

static inline uint32_t berthi_pick_draw(const berthi_pick *pick, uint32_t first, uint32_t end)
{
    const double *before = pick->placer->weight_before_;
    if (!before)
        return first + berth_rng_below(pick->rng, end - first);
    double point = before[first] + berth_rng_unit(pick->rng) * (before[end] - before[first]);
    while (end - first > 1) {
        uint32_t middle = first + (end - first) / 2;
        if (before[middle] <= point)
            first = middle;
        else
            end = middle;
    }
    return first;
}

/* An allowed node among positions first to end, or BERTH_NONE. */
static inline uint32_t berthi_pick_among(const berthi_pick *pick, uint32_t first, uint32_t end,
                                         uint32_t shunned_rack)
{
    const uint32_t *nodes = pick->placer->racks_.node;
    /* Running totals round away the weights of light nodes that follow very heavy ones. */
    const double *before = pick->placer->weight_before_;
    bool precise = !before || before[end] - before[first] > 1e-9 * before[end];
    for (int attempt = 0; precise && attempt < 64; attempt++) {
        uint32_t at = berthi_pick_draw(pick, first, end);
        if (berthi_pick_allows(pick, at, shunned_rack))
            return nodes[at];
    }
    /* Few nodes are allowed, or none. One weighted pass gives the same distribution. */
    uint32_t found = BERTH_NONE;
    double total = 0;
    for (uint32_t at = first; at < end; at++) {
        if (!berthi_pick_allows(pick, at, shunned_rack))
            continue;
        double weight = berthi_placer_weight(pick->placer, nodes[at]);
        total += weight;
        if (berth_rng_unit(pick->rng) * total <= weight)
            found = nodes[at];
    }
    return found;
}

static inline uint32_t berthi_pick_in_rack(const berthi_pick *pick, uint32_t rack)
{
    const uint32_t *start = pick->placer->racks_.start;
    return berthi_pick_among(pick, start[rack], start[rack + 1], BERTH_NONE);
}

static inline uint32_t berthi_pick_next(const berthi_pick *pick, bool new_block)
{
    const berth_placer *placer = pick->placer;
    uint32_t count = pick->chosen_count, node = BERTH_NONE;
    if (placer->usable_racks_ > 1 && (count == 1 || count == 2)) {
        uint32_t first_rack = placer->racks_.of_node[pick->chosen[0]];
        uint32_t last_rack = placer->racks_.of_node[pick->chosen[count - 1]];
        if (first_rack == last_rack)
            node = berthi_pick_among(pick, 0, placer->node_count_, first_rack);
        else if (new_block)
            node = berthi_pick_in_rack(pick, last_rack);
        if (node == BERTH_NONE)
            node = berthi_pick_in_rack(pick, first_rack);
    }
    return node != BERTH_NONE ? node : berthi_pick_among(pick, 0, placer->node_count_, BERTH_NONE);
}

/* HDFS's limit: about an even share with two to spare, but never all replicas in one rack. */
static inline uint32_t berthi_rack_limit(const berth_placer *placer, const uint32_t *nodes,
                                         uint32_t have, uint32_t want)
{
    uint32_t possible = placer->usable_nodes_;
    for (uint32_t i = 0; i < have; i++)
        possible += berthi_placer_weight(placer, nodes[i]) == 0;
    uint32_t total = want < possible ? want : possible;
    if (placer->usable_racks_ <= 1 || total <= 1)
        return total;
    uint32_t limit = (total - 1) / placer->usable_racks_ + 2;
    return limit - (limit == total);
}

static inline uint32_t berthi_placer_fill(const berth_placer *placer, berth_rng *rng,
                                          uint32_t *nodes, uint32_t have, uint32_t want,
                                          bool new_block)
{
    berthi_pick pick = {placer, rng, nodes, have, berthi_rack_limit(placer, nodes, have, want)};
    while (pick.chosen_count < want && placer->usable_nodes_ > 0) {
        uint32_t node = berthi_pick_next(&pick, new_block);
        if (node == BERTH_NONE)
            break;
        nodes[pick.chosen_count++] = node;
    }
    return pick.chosen_count;
}

static inline uint32_t berth_placer_pick(const berth_placer *placer, berth_rng *rng,
                                         uint32_t *nodes, uint32_t have, uint32_t want)
{
    return berthi_placer_fill(placer, rng, nodes, have, want, have <= 1);
}

static inline uint32_t berth_placer_repair(const berth_placer *placer, berth_rng *rng,
                                           uint32_t *nodes, uint32_t have, uint32_t want)
{
    return berthi_placer_fill(placer, rng, nodes, have, want, have == 0);
}

#endif
