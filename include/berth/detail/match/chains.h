/* Internal: ejection chains over bins (Glover, Ejection Chains, Reference Structures and
 * Alternating Path Methods for Traveling Salesman Problems, 1996).
 *
 * A chain is an augmenting path for blocks of any size: one block enters a bin, which ejects
 * another that is big enough to bring it back within its limit, and so on until a block fits. The
 * best chain is NP-hard to find, so the search follows the least overflow first and is bounded.
 */
#ifndef BERTH_DETAIL_MATCH_CHAINS_H
#define BERTH_DETAIL_MATCH_CHAINS_H

#include "../../rng.h"
#include "bins.h"

enum { BERTHI_CHAIN_MOVES = 4096 };

/* `block` enters `bin`, after the move `from` that ejected it. */
typedef struct berthi_chain_move {
    uint32_t block, bin, from;
    int64_t overflow;
    int64_t gain; /* in local bytes, of the chain so far */
} berthi_chain_move;

typedef struct berthi_chains {
    berthi_bins *bins;
    berthi_chain_move *move; /* move[0] stands for the bin where the chain starts */
    berthi_heap open;
    uint32_t *latest; /* by bin: the last move into it, if that move is still there */
    uint32_t count;
    int64_t least_gain;
    int64_t budget; /* steps left; the caller sets it */
    uint64_t draws;
} berthi_chains;

static inline berthi_chains berthi_chains_make(berthi_scratch *scratch, berthi_bins *bins)
{
    berthi_chains chains;
    BERTHI_ZERO(chains);
    chains.bins = bins;
    chains.move = BERTHI_TAKE(scratch, berthi_chain_move, BERTHI_CHAIN_MOVES);
    chains.open = berthi_heap_make(scratch, BERTHI_CHAIN_MOVES);
    chains.latest = BERTHI_TAKE_ZEROED(scratch, uint32_t, bins->by_node->worker_count);
    return chains;
}

/* The bytes by which the chain that ends with `last` lightens its bin; false if it never gets
 * there. */
static inline bool berthi_chain_revisits(const berthi_chains *chains, berthi_chain_move last,
                                         int64_t *lighter)
{
    const berth_layout *layout = chains->bins->layout;
    for (const berthi_chain_move *out = &last; out != chains->move;) {
        const berthi_chain_move *in = &chains->move[out->from];
        if (in->bin == last.bin) {
            *lighter = (int64_t)berth_block_bytes(layout, out->block) -
                       (in == chains->move ? 0 : (int64_t)berth_block_bytes(layout, in->block));
            return true;
        }
        out = in;
    }
    return false;
}

/* Carry out the chain if this move ends it. Otherwise keep the move if it is worth following. */
static inline bool berthi_chain_offer(berthi_chains *chains, berthi_chain_move move)
{
    berthi_bins *bins = chains->bins;
    chains->budget--;
    if (move.gain < chains->least_gain || move.bin == chains->move[move.from].bin)
        return false;
    move.overflow = (int64_t)berth_block_bytes(bins->layout, move.block) - bins->bin[move.bin].room;
    uint32_t rival = chains->latest[move.bin];
    bool seen = rival < chains->count && chains->move[rival].bin == move.bin;
    int64_t lighter = 0;
    bool closes = seen && berthi_chain_revisits(chains, move, &lighter);
    if (move.overflow <= lighter) {
        for (const berthi_chain_move *at = &move; at != chains->move; at = &chains->move[at->from])
            berthi_bins_move(bins, at->block, at->bin);
        return true;
    }
    if (closes || chains->count == BERTHI_CHAIN_MOVES ||
        (seen && chains->move[rival].overflow <= move.overflow))
        return false;
    if (seen)
        berthi_heap_remove(&chains->open, rival);
    chains->latest[move.bin] = chains->count;
    chains->move[chains->count] = move;
    berthi_heap_set(&chains->open, chains->count++, (double)move.overflow);
    return false;
}

/* Offer block to every bin where it would be local, then to a few where it need not be. */
static inline bool berthi_chain_eject(berthi_chains *chains, uint32_t from, uint32_t block)
{
    const berthi_bins *bins = chains->bins;
    const berth_layout *layout = bins->layout;
    int64_t bytes = (int64_t)berth_block_bytes(layout, block);
    int64_t away = chains->move[from].gain -
                   (berthi_bins_local(bins, block, chains->move[from].bin) ? bytes : 0);
    berthi_chain_move move = {block, 0, from, 0, away + bytes};
    for (uint32_t r = layout->replica_start[block]; r < layout->replica_start[block + 1]; r++) {
        uint32_t node = layout->replica_node[r];
        for (uint32_t i = 0; i < berthi_node_worker_count(bins->by_node, node); i++) {
            move.bin = berthi_node_worker(bins->by_node, node, i);
            if (berthi_chain_offer(chains, move))
                return true;
        }
    }
    if (away < chains->least_gain || bytes == 0)
        return false;
    uint32_t any =
        (uint32_t)((berthi_mix(++chains->draws) >> 32) * bins->by_node->worker_count >> 32);
    uint32_t elsewhere[] = {berthi_bins_roomiest(bins), chains->move[0].bin, any};
    move.gain = away;
    for (size_t i = 0; i < sizeof elsewhere / sizeof *elsewhere; i++) {
        move.bin = elsewhere[i];
        if (berthi_chain_offer(chains, move))
            return true;
    }
    return false;
}

/* Try each block that is big enough to undo the overflow of move `from`. They are gathered a batch
 * at a time, so that the cache misses on their replicas overlap. */
static inline bool berthi_chain_expand(berthi_chains *chains, uint32_t from)
{
    const berthi_bins *bins = chains->bins;
    const berth_layout *layout = bins->layout;
    uint32_t block = bins->bin[chains->move[from].bin].first, batch[16];
    while (block != BERTH_NONE && chains->budget > 0) {
        size_t count = 0;
        for (; block != BERTH_NONE && count < 16; block = bins->link[block].next) {
            chains->budget--;
            if ((int64_t)berth_block_bytes(layout, block) >= chains->move[from].overflow)
                batch[count++] = block;
            BERTHI_PREFETCH(&layout->replica_start[block]);
        }
        for (size_t i = 0; i < count; i++)
            if (layout->replica_start[batch[i]] < layout->replica_start[batch[i] + 1])
                BERTHI_PREFETCH(&layout->replica_node[layout->replica_start[batch[i]]]);
        for (size_t i = 0; i < count; i++)
            if (berthi_chain_eject(chains, from, batch[i]))
                return true;
    }
    return false;
}

static inline void berthi_chain_begin(berthi_chains *chains, uint32_t bin, int64_t least_gain)
{
    while (chains->open.count > 0)
        berthi_heap_remove(&chains->open, chains->open.entry[chains->open.count - 1].id);
    berthi_chain_move start = {BERTH_NONE, bin, 0, 1, 0};
    chains->move[0] = start;
    chains->latest[bin] = 0;
    chains->count = 1;
    chains->least_gain = least_gain;
}

static inline bool berthi_chain_follow(berthi_chains *chains, uint32_t width)
{
    for (; width > 0 && chains->open.count > 0 && chains->budget > 0; width--)
        if (berthi_chain_expand(chains, berthi_heap_pop(&chains->open)))
            return true;
    return false;
}

/* Lighten bin, at a cost of at most `loss` local bytes, looking into at most `width` others. No
 * other bin is left over its limit if it was not before. */
static inline bool berthi_chain_shed(berthi_chains *chains, uint32_t bin, uint64_t loss,
                                     uint32_t width)
{
    berthi_chain_begin(chains, bin, -(int64_t)loss);
    return berthi_chain_expand(chains, 0) || berthi_chain_follow(chains, width);
}

/* Make a remote block local, for a net gain in local bytes unless it is empty. With width 0 this
 * tries every direct move, whatever the budget. */
static inline bool berthi_chain_pull(berthi_chains *chains, uint32_t block, uint32_t width)
{
    berthi_chain_begin(chains, chains->bins->bin_of_block[block],
                       berth_block_bytes(chains->bins->layout, block) > 0);
    return berthi_chain_eject(chains, 0, block) || berthi_chain_follow(chains, width);
}

#endif
