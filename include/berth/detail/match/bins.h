/* Internal: whole blocks in bins, each bin on a node and with its own limit in bytes. A block is
 * local when its bin's node holds it. chains.h improves such a packing. */
#ifndef BERTH_DETAIL_MATCH_BINS_H
#define BERTH_DETAIL_MATCH_BINS_H

#include "../containers/heap.h"
#include "../containers/holdings.h"

typedef struct berthi_bin {
    int64_t room; /* the limit less the load */
    uint64_t load;
    uint32_t first; /* block */
} berthi_bin;

typedef struct berthi_bin_link {
    uint32_t next, previous;
} berthi_bin_link;

typedef struct berthi_bins {
    const berth_layout *layout;
    const berthi_workers_by_node *by_node; /* the bins, by node */
    uint32_t *bin_of_block;
    berthi_bin *bin;
    berthi_bin_link *link; /* by block */
    berthi_heap roomiest;
    uint64_t local_bytes;
} berthi_bins;

static inline berthi_bins berthi_bins_make(berthi_scratch *scratch, const berth_layout *layout,
                                           const berthi_workers_by_node *by_node)
{
    berthi_bins bins;
    BERTHI_ZERO(bins);
    bins.layout = layout;
    bins.by_node = by_node;
    bins.bin = BERTHI_TAKE(scratch, berthi_bin, by_node->worker_count);
    bins.link = BERTHI_TAKE(scratch, berthi_bin_link, layout->block_count);
    bins.roomiest = berthi_heap_make(scratch, by_node->worker_count);
    return bins;
}

static inline bool berthi_bins_local(const berthi_bins *bins, uint32_t block, uint32_t bin)
{
    return berth_node_holds(bins->layout, berthi_worker_node(bins->by_node, bin), block);
}

/* Tell the heap that the room in bin has changed. */
static inline void berthi_bins_rank(berthi_bins *bins, uint32_t bin)
{
    berthi_heap_set(&bins->roomiest, bin, -(double)bins->bin[bin].room);
}

static inline uint32_t berthi_bins_roomiest(const berthi_bins *bins)
{
    return bins->roomiest.entry[0].id;
}

/* Needs limit <= BERTH_MAX_BYTES. Every bin needs a limit before a chain is sought. */
static inline void berthi_bins_set_limit(berthi_bins *bins, uint32_t bin, uint64_t limit)
{
    bins->bin[bin].room = (int64_t)limit - (int64_t)bins->bin[bin].load;
    berthi_bins_rank(bins, bin);
}

/* Put a block that is in no bin into one. The caller ranks the bin. */
static inline void berthi_bins_add(berthi_bins *bins, uint32_t block, uint32_t bin)
{
    berthi_bin *into = &bins->bin[bin];
    uint64_t bytes = berth_block_bytes(bins->layout, block);
    berthi_bin_link link = {into->first, BERTH_NONE};
    bins->link[block] = link;
    if (into->first != BERTH_NONE)
        bins->link[into->first].previous = block;
    into->first = block;
    into->load += bytes;
    into->room -= (int64_t)bytes;
    bins->bin_of_block[block] = bin;
    bins->local_bytes += berthi_bins_local(bins, block, bin) ? bytes : 0;
}

static inline void berthi_bins_move(berthi_bins *bins, uint32_t block, uint32_t bin)
{
    uint32_t old = bins->bin_of_block[block];
    berthi_bin *from = &bins->bin[old];
    uint64_t bytes = berth_block_bytes(bins->layout, block);
    berthi_bin_link link = bins->link[block];
    *(link.previous == BERTH_NONE ? &from->first : &bins->link[link.previous].next) = link.next;
    if (link.next != BERTH_NONE)
        bins->link[link.next].previous = link.previous;
    from->load -= bytes;
    from->room += (int64_t)bytes;
    bins->local_bytes -= berthi_bins_local(bins, block, old) ? bytes : 0;
    berthi_bins_add(bins, block, bin);
    berthi_bins_rank(bins, old);
    berthi_bins_rank(bins, bin);
}

/* Take over a packing, which later moves will change. Blocks at BERTH_NONE stay out. */
static inline void berthi_bins_adopt(berthi_bins *bins, uint32_t *bin_of_block)
{
    berthi_bin empty = {0, 0, BERTH_NONE};
    for (uint32_t bin = 0; bin < bins->by_node->worker_count; bin++)
        bins->bin[bin] = empty;
    bins->bin_of_block = bin_of_block;
    bins->local_bytes = 0;
    for (uint32_t block = 0; block < bins->layout->block_count; block++)
        if (bin_of_block[block] != BERTH_NONE)
            berthi_bins_add(bins, block, bin_of_block[block]);
}

static inline uint64_t berthi_bins_peak(const berthi_bins *bins)
{
    uint64_t peak = 0;
    for (uint32_t bin = 0; bin < bins->by_node->worker_count; bin++)
        peak = bins->bin[bin].load > peak ? bins->bin[bin].load : peak;
    return peak;
}

#endif
