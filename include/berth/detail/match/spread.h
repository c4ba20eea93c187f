/* Internal: the code behind berth/spread.h. */
#ifndef BERTH_DETAIL_MATCH_SPREAD_H
#define BERTH_DETAIL_MATCH_SPREAD_H

#include "../../spread.h"
#include "flow.h"

typedef struct berthi_spread {
    berthi_flow flow;
    const double *rate;
    bool *set; /* by node; it only shrinks, and always contains a densest set */
    double density;
} berthi_spread;

static inline double berthi_spread_rate(const berthi_spread *spread, uint32_t node)
{
    return spread->rate ? spread->rate[node] : 1;
}

static inline double berthi_spread_density(const berthi_spread *spread, uint64_t bytes)
{
    double rate = 0;
    for (uint32_t node = 0; node < spread->flow.layout->node_count; node++)
        if (spread->set[node])
            rate += berthi_spread_rate(spread, node);
    return bytes ? (double)bytes / rate : 0;
}

/* Give the bytes that the set alone holds, and each node's part in them in held[]. */
static inline uint64_t berthi_spread_confined(const berthi_spread *spread, uint64_t *held)
{
    const berth_layout *layout = spread->flow.layout;
    const uint32_t *start = layout->replica_start, *holder = layout->replica_node;
    uint64_t total = 0;
    memset(held, 0, layout->node_count * sizeof *held);
    for (uint32_t block = 0; block < layout->block_count; block++) {
        bool confined = start[block] < start[block + 1];
        for (uint32_t r = start[block]; r < start[block + 1]; r++)
            confined &= spread->set[holder[r]];
        if (!confined)
            continue;
        uint64_t bytes = berth_block_bytes(layout, block);
        total += bytes;
        /* Duplicate replicas overstate a part, which is safe, and must not overflow it. */
        for (uint32_t r = start[block]; r < start[block + 1]; r++)
            held[holder[r]] += held[holder[r]] < BERTH_MAX_BYTES ? bytes : 0;
    }
    return total;
}

/* A node that holds less of the set's bytes than it can serve in the set's time is in no densest
 * set. A few rounds of dropping such nodes usually leave the flow only a proof to make.
 * Gives the bytes of all blocks that have a replica. */
static inline uint64_t berthi_spread_peel(berthi_spread *spread)
{
    uint32_t node_count = spread->flow.layout->node_count, left = node_count;
    uint64_t *held = spread->flow.capacity, total = 0;
    for (uint32_t node = 0; node < node_count; node++)
        spread->set[node] = true;
    for (int round = 0, dropped = 1; dropped; round++) {
        uint64_t bytes = berthi_spread_confined(spread, held);
        total = round ? total : bytes;
        spread->density = berthi_spread_density(spread, bytes);
        uint32_t before = left;
        for (uint32_t node = 0; round < 24 && node < node_count; node++) {
            double serves = spread->density * berthi_spread_rate(spread, node) * (1 - 1e-10);
            if (spread->set[node] && !((double)held[node] > serves)) {
                spread->set[node] = false;
                left--;
            }
        }
        dropped = left < before;
    }
    memset(held, 0, node_count * sizeof *held);
    return total;
}

/* Let the set serve for its own time, and a hair longer, so that rounding cannot make a set that
 * only ties look denser. Nodes outside it take any amount. */
static inline void berthi_spread_allow(berthi_spread *spread, unsigned shift)
{
    double scale = (double)(UINT64_C(1) << shift) * (1 + 5e-10);
    for (uint32_t node = 0; node < spread->flow.layout->node_count; node++) {
        double units = spread->density * berthi_spread_rate(spread, node) * scale;
        bool limited = spread->set[node] && units < (double)BERTH_MAX_BYTES;
        berthi_flow_set_capacity(&spread->flow, node,
                                 limited ? (uint64_t)units + 1 : BERTH_MAX_BYTES);
    }
}

/* Dinkelbach's iteration (On Nonlinear Fractional Programming, 1967): allow the density of one set,
 * and whatever then overflows is a denser and smaller set. */
static inline void berthi_spread_solve(berthi_spread *spread)
{
    berthi_flow *flow = &spread->flow;
    uint64_t total = berthi_spread_peel(spread);
    if (total == 0)
        return;
    unsigned shift = 0;
    while (total << shift < BERTH_MAX_BYTES / 2)
        shift++;
    berthi_spread_allow(spread, shift);
    berthi_flow_start(flow, shift);
    berthi_flow_smooth(flow);
    for (uint64_t units = berthi_flow_solve(flow); units > 0; units = berthi_flow_solve(flow)) {
        for (uint32_t node = 0; node < flow->layout->node_count; node++) {
            spread->set[node] = berthi_flow_in_cut(flow, node);
            units += spread->set[node] ? flow->capacity[node] : 0;
        }
        double before = spread->density;
        spread->density = berthi_spread_density(spread, units >> shift);
        if (spread->density <= before)
            return;
        berthi_spread_allow(spread, shift);
    }
}

static inline berth_status berth_spread_bound(const berth_layout *layout,
                                              const berth_spread_options *options, double *seconds)
{
    berth_spread_options given;
    BERTHI_OPTIONS(given, options);
    berth_status status = seconds ? berth_layout_check(layout) : BERTH_INVALID;
    if (status != BERTH_OK)
        return status;
    for (uint32_t node = 0; given.node_rate && node < layout->node_count; node++)
        if (!(given.node_rate[node] > 0))
            return BERTH_INVALID;

    berthi_scratch scratch = berthi_scratch_open(given.allocator);
    berthi_spread spread;
    spread.flow = berthi_flow_make(&scratch, layout, berthi_holdings_make(&scratch, layout));
    spread.rate = given.node_rate;
    spread.set = given.limiting ? given.limiting : BERTHI_TAKE(&scratch, bool, layout->node_count);
    if (!scratch.failed) {
        berthi_spread_solve(&spread);
        *seconds = spread.density;
    }
    return berthi_scratch_close(&scratch);
}

#endif
