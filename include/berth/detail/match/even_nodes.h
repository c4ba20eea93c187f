/* Internal: even out the bytes of nodes that have several workers. With few blocks for each worker,
 * a plan can be the best for its workers and still fill some nodes far more than others. */
#ifndef BERTH_DETAIL_MATCH_EVEN_NODES_H
#define BERTH_DETAIL_MATCH_EVEN_NODES_H

#include "bins.h"

enum { BERTHI_EVEN_PASSES = 4, BERTHI_EVEN_TRIES = 64 };

typedef struct berthi_node_load {
    uint64_t bytes;
    uint32_t turn;   /* the worker to try next */
    bool is_crowded; /* it holds a remote block, for which no room may be made */
} berthi_node_load;

/* A worker of the node that stays within the peak with these bytes, or BERTH_NONE. */
static inline uint32_t berthi_even_worker(const berthi_bins *bins, berthi_node_load *loads,
                                          uint32_t node, uint64_t bytes, uint64_t peak)
{
    uint32_t count = berthi_node_worker_count(bins->by_node, node);
    for (uint32_t i = 0; i < count && i < BERTHI_EVEN_TRIES; i++) {
        uint32_t worker = berthi_node_worker(bins->by_node, node, loads[node].turn);
        loads[node].turn = (loads[node].turn + 1) % count;
        if (bins->bin[worker].load + bytes <= peak)
            return worker;
    }
    return BERTH_NONE;
}

/* Move the block to the holder that is then the lightest, if that is lighter than its node was. */
static inline bool berthi_even_block(berthi_bins *bins, berthi_node_load *loads, uint32_t block,
                                     uint64_t peak)
{
    const berth_layout *layout = bins->layout;
    uint32_t *worker = &bins->bin_of_block[block],
             from = berthi_worker_node(bins->by_node, *worker);
    uint32_t best = BERTH_NONE;
    uint64_t bytes = berth_block_bytes(layout, block);
    if (loads[from].is_crowded || bytes == 0)
        return false;
    double least = (double)loads[from].bytes / berthi_node_worker_count(bins->by_node, from);
    for (uint32_t r = layout->replica_start[block]; r < layout->replica_start[block + 1]; r++) {
        uint32_t node = layout->replica_node[r],
                 count = berthi_node_worker_count(bins->by_node, node);
        if (count == 0 || (double)(loads[node].bytes + bytes) / count >= least)
            continue;
        uint32_t taker = berthi_even_worker(bins, loads, node, bytes, peak);
        if (taker == BERTH_NONE)
            continue;
        best = taker;
        least = (double)(loads[node].bytes + bytes) / count;
    }
    if (best == BERTH_NONE)
        return false;
    bins->bin[*worker].load -= bytes;
    loads[from].bytes -= bytes;
    *worker = best;
    bins->bin[best].load += bytes;
    loads[berthi_worker_node(bins->by_node, best)].bytes += bytes;
    return true;
}

/* No block becomes remote, and the peak does not rise. Of the bins, only the loads stay true. Needs
 * zeroed loads[node_count]. */
static inline void berthi_even_nodes(berthi_bins *bins, berthi_node_load *loads)
{
    const berth_layout *layout = bins->layout;
    uint64_t peak = berthi_bins_peak(bins);
    for (uint32_t block = 0; block < layout->block_count; block++) {
        uint32_t worker = bins->bin_of_block[block];
        loads[berthi_worker_node(bins->by_node, worker)].bytes += berth_block_bytes(layout, block);
        if (berthi_bins_local(bins, block, worker))
            continue;
        for (uint32_t r = layout->replica_start[block]; r < layout->replica_start[block + 1]; r++)
            loads[layout->replica_node[r]].is_crowded = true;
    }
    bool has_moved = true;
    for (int pass = 0; has_moved && pass < BERTHI_EVEN_PASSES; pass++) {
        has_moved = false;
        for (uint32_t block = 0; block < layout->block_count; block++)
            has_moved |= berthi_even_block(bins, loads, block, peak);
    }
}

#endif
