/* Internal: for each pattern, the holder that would serve each of its blocks, and what that costs.
 *
 * A node's blocks of one pattern lie in layers, a block for each of its workers. Layers up to the
 * pattern's quota are free, and each above costs one more than the last. A pattern takes as many
 * block times too long as its highest layer costs, and `worth` shares those among its costs.
 */
#ifndef BERTH_DETAIL_PLACEMENT_SCATTER_SEATS_H
#define BERTH_DETAIL_PLACEMENT_SCATTER_SEATS_H

#include "../../history.h"
#include "../containers/heap.h"
#include "../match/matcher.h"
#include "mover.h"
#include "pattern_loads.h"

/* Seats take 4 bytes each, and their loads at most 32 more. */
#define BERTHI_SCATTER_MOST_BYTES 1e9

/* The seat of a block that is too small to delay its job. BERTH_NONE: no holder has a worker. */
#define BERTHI_UNSEATED (BERTH_NONE - 1)

typedef struct berthi_seating {
    uint32_t *seat; /* by the pattern's blocks; NULL if the pattern is left out */
    berthi_loads loads;
    uint32_t quota;
    uint32_t late; /* blocks that cost something */
    double worth;
    bool is_stale; /* a move may have made better seats possible */
} berthi_seating;

typedef struct berthi_seats {
    const berth_grouping *grouping;
    berthi_seating *pattern;
    uint32_t *offset; /* by reader: where its column starts among the pattern's blocks */
    uint32_t *blocks, *owner;
    berthi_workers_by_node by_node;
    berthi_subset subset;
    berthi_matcher matcher;
    uint32_t skipped_jobs;
} berthi_seats;

/* The workers in their lowest terms: where all nodes have as many, a job is spread over nodes. */
static inline berthi_workers_by_node berthi_least_node_workers(berthi_scratch *scratch,
                                                               const berth_layout *layout,
                                                               const berth_workers *workers)
{
    berthi_workers_by_node by_node = berthi_workers_by_node_make(scratch, layout, workers);
    if (scratch->failed || !by_node.node || by_node.worker_count == 0)
        return by_node;
    uint32_t divisor = 0;
    for (uint32_t node = 0; node < layout->node_count; node++) {
        for (uint32_t size = berthi_node_worker_count(&by_node, node); size;) {
            uint32_t rest = divisor % size;
            divisor = size;
            size = rest;
        }
    }
    for (uint32_t node = 0; divisor && node <= layout->node_count; node++)
        by_node.start[node] /= divisor;
    by_node.worker_count = by_node.start[layout->node_count];
    return by_node;
}

/* Give seats to the patterns of the most jobs first, while the memory lasts. */
static inline void berthi_seats_admit(berthi_seats *seats, berthi_scratch *scratch, uint32_t nodes)
{
    const berth_grouping *grouping = seats->grouping;
    berthi_heap heap = berthi_heap_make(scratch, grouping->pattern_count);
    double left = BERTHI_SCATTER_MOST_BYTES;
    for (uint32_t pattern = 0; !scratch->failed && pattern < grouping->pattern_count; pattern++)
        berthi_heap_set(&heap, pattern, -(double)grouping->pattern_jobs[pattern]);
    while (!scratch->failed && heap.count) {
        uint32_t pattern = berthi_heap_pop(&heap),
                 size = berth_grouping_pattern_size(grouping, pattern);
        double bytes = 4.0 * size + (8.0 * size < nodes ? 32.0 * size : 4.0 * nodes);
        if (bytes > left) {
            seats->skipped_jobs += grouping->pattern_jobs[pattern];
            continue;
        }
        left -= bytes;
        berthi_seating *seating = &seats->pattern[pattern];
        seating->seat = BERTHI_TAKE(scratch, uint32_t, size);
        seating->loads = berthi_loads_make(scratch, 2 * (uint64_t)size, nodes);
        seating->is_stale = true;
    }
}

/* Usable unless scratch->failed. It points into itself. */
static inline void berthi_seats_make(berthi_seats *seats, berthi_scratch *scratch,
                                     const berth_layout *layout, const berth_workers *workers,
                                     const berth_grouping *grouping)
{
    BERTHI_ZERO(*seats);
    seats->grouping = grouping;
    seats->pattern = BERTHI_TAKE_ZEROED(scratch, berthi_seating, grouping->pattern_count);
    seats->offset = BERTHI_TAKE(scratch, uint32_t, grouping->reader_start[grouping->column_count]);
    seats->blocks = BERTHI_TAKE(scratch, uint32_t, layout->block_count);
    seats->owner = BERTHI_TAKE(scratch, uint32_t, layout->block_count);
    seats->by_node = berthi_least_node_workers(scratch, layout, workers);
    seats->subset = berthi_subset_make(scratch, layout);
    seats->matcher = berthi_matcher_make(scratch, &seats->subset.layout, &seats->by_node,
                                         berthi_holdings_make(scratch, layout));
    uint32_t *size = BERTHI_TAKE_ZEROED(scratch, uint32_t, grouping->pattern_count);
    for (uint32_t column = 0; !scratch->failed && column < grouping->column_count; column++) {
        for (uint32_t i = grouping->reader_start[column]; i < grouping->reader_start[column + 1];
             i++) {
            seats->offset[i] = size[grouping->reader_pattern[i]];
            size[grouping->reader_pattern[i]] += berthi_column_size(grouping, column);
        }
    }
    berthi_seats_admit(seats, scratch, layout->node_count);
}

/* The cost of a node's block number `load`, counted from 1. */
static inline uint32_t berthi_layer_cost(const berthi_seats *seats, const berthi_seating *seating,
                                         uint32_t node, uint32_t load)
{
    uint32_t node_workers = berthi_node_worker_count(&seats->by_node, node);
    uint32_t layer = node_workers <= 1 ? load : (load - 1) / node_workers + 1;
    return layer > seating->quota ? layer - seating->quota : 0;
}

/* What a block costs in its seat. */
static inline uint32_t berthi_seat_cost(const berthi_seats *seats, const berthi_seating *seating,
                                        uint32_t node)
{
    if (node >= BERTHI_UNSEATED)
        return node == BERTH_NONE;
    return berthi_layer_cost(seats, seating, node, berthi_load(&seating->loads, node));
}

/* What one more block would cost on a node that has a worker. */
static inline uint32_t berthi_next_cost(const berthi_seats *seats, const berthi_seating *seating,
                                        uint32_t node)
{
    return berthi_layer_cost(seats, seating, node, berthi_load(&seating->loads, node) + 1);
}

/* Either node may be BERTH_NONE. */
static inline void berthi_seat_change(const berthi_seats *seats, berthi_seating *seating,
                                      uint32_t *seat, uint32_t node)
{
    if (node != *seat) {
        seating->late -= berthi_seat_cost(seats, seating, *seat) > 0;
        if (*seat != BERTH_NONE)
            berthi_loads_lower(&seating->loads, *seat);
        if (node != BERTH_NONE)
            berthi_loads_raise(&seating->loads, node);
        seating->late += berthi_seat_cost(seats, seating, node) > 0;
        *seat = node;
    }
    seating->is_stale = seating->late > 0;
}

/* Fill the subset with the blocks that have at least a quarter of the size of the block that a
 * random byte lies in. Gives the number of all. */
static inline uint32_t berthi_seats_gather(berthi_seats *seats, const berth_layout *layout,
                                           uint32_t pattern)
{
    uint32_t count = berth_grouping_pattern_blocks(seats->grouping, pattern, seats->blocks);
    double sum = 0, squares = 0;
    for (uint32_t at = 0; at < count; at++) {
        double bytes = (double)berth_block_bytes(layout, seats->blocks[at]);
        sum += bytes;
        squares += bytes * bytes;
    }
    seats->subset.layout.block_count = 0;
    for (uint32_t at = 0; at < count; at++) {
        double bytes = (double)berth_block_bytes(layout, seats->blocks[at]);
        bool matters = bytes > 0 && 4 * bytes * sum >= squares;
        seats->pattern[pattern].seat[at] = matters ? BERTH_NONE : BERTHI_UNSEATED;
        if (matters)
            berthi_subset_add(&seats->subset, layout, seats->blocks[at]);
    }
    return count;
}

/* Match at the quota, and then at higher ones, so that the blocks left over lie as low as can be.
 */
static inline void berthi_seats_match(berthi_seats *seats, uint32_t quota)
{
    const berth_layout *part = &seats->subset.layout;
    uint32_t *start = seats->matcher.held.start, stranded = 0;
    memset(start, 0, ((size_t)part->node_count + 1) * sizeof *start);
    for (uint32_t block = 0; block < part->block_count; block++) {
        bool reached = false;
        for (uint32_t r = part->replica_start[block]; r < part->replica_start[block + 1]; r++) {
            start[part->replica_node[r] + 1]++;
            reached |= berthi_node_worker_count(&seats->by_node, part->replica_node[r]) > 0;
        }
        stranded += !reached;
    }
    for (uint32_t node = 0; node < part->node_count; node++)
        start[node + 1] += start[node];
    berthi_matcher_start(&seats->matcher, seats->owner, quota);
    for (uint32_t level = quota; seats->matcher.free_count > stranded;
         level += 1 + (level - quota) / 4)
        berthi_matcher_fill(&seats->matcher, level);
}

/* Seat a pattern afresh. Its worth is set the first time, so that all moves lower one sum. */
static inline void berthi_seats_settle(berthi_seats *seats, const berth_layout *layout,
                                       uint32_t pattern)
{
    berthi_seating *seating = &seats->pattern[pattern];
    uint32_t count = berthi_seats_gather(seats, layout, pattern);
    seating->is_stale = false;
    seating->late = 0;
    if (seats->subset.layout.block_count == 0)
        return;
    seating->quota = (seats->subset.layout.block_count - 1) / seats->by_node.worker_count + 1;
    berthi_seats_match(seats, seating->quota);
    berthi_loads_clear(&seating->loads);
    double highest = 0, total = 0;
    for (uint32_t at = 0, next = 0; at < count; at++) {
        if (seating->seat[at] == BERTHI_UNSEATED)
            continue;
        uint32_t node = seating->seat[at] = seats->owner[next++];
        double cost = node == BERTH_NONE
                          ? 1
                          : berthi_layer_cost(seats, seating, node,
                                              berthi_loads_raise(&seating->loads, node));
        highest = cost > highest ? cost : highest;
        total += cost;
        seating->late += cost > 0;
    }
    if (seating->worth == 0)
        seating->worth = seats->grouping->pattern_jobs[pattern] * (total > 0 ? highest / total : 1);
}

#endif
