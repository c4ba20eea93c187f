/* Internal: what slam and probability share. A node's backlog is the waiting tasks that it holds,
 * and the method turns that into its load. Seen from one node, a task's rivals are its other
 * holders, its witness is the least loaded of them, and its worth is that load.
 *
 * Any rival's load bounds the worth from above, however loads change. Both methods therefore file
 * tasks by a past witness, and never have to update a task when a load changes. */
#ifndef BERTH_DETAIL_RIVALS_H
#define BERTH_DETAIL_RIVALS_H

#include "marks.h"
#include "task_holders.h"

/* A task in one node's list. Its rivals are at hand, which saves two cache misses a look. */
typedef struct berthi_entry {
    uint32_t task, slot;
    uint32_t rival[2]; /* `nobody` for none; the second is nobody + 1 if there are more than two */
} berthi_entry;

/* Node v's list is entry[holders.run[v]] up to entry[end[v]]. It has every waiting task that v
 * holds, and others until they are met. */
typedef struct berthi_rivals {
    const berthi_pool *pool;
    berthi_holders holders;
    uint32_t nobody; /* the node count */
    uint32_t *backlog, *end;
    double *load; /* by node, and two more; infinite for those two and for a node that is away */
    berthi_entry *entry;
    uint64_t *listed;       /* by slot */
    berthi_entry *unsorted; /* room for sorting one list */
    uint32_t *unsorted_bin;
} berthi_rivals;

static inline berthi_entry berthi_rivals_entry(const berthi_rivals *rivals, uint32_t task,
                                               uint32_t slot)
{
    const uint32_t *node = rivals->holders.node;
    uint32_t first = rivals->holders.start[task], end = rivals->holders.start[task + 1];
    uint32_t one = first + (slot == first), two = one + 1 + (slot == one + 1);
    uint32_t three = two + 1 + (slot == two + 1);
    berthi_entry entry = {task, slot, {rivals->nobody, rivals->nobody}};
    if (one < end)
        entry.rival[0] = node[one];
    if (two < end)
        entry.rival[1] = three < end ? rivals->nobody + 1 : node[two];
    return entry;
}

/* `spare` more entries and slots, up to one a task, follow those of the nodes. The method sets the
 * nodes' loads. */
static inline berth_status berthi_rivals_make(berthi_rivals *rivals, berthi_pool *pool,
                                              uint32_t spare)
{
    berth_status status = berthi_holders_make(&rivals->holders, pool);
    if (status != BERTH_OK)
        return status;
    const berthi_holders *holders = &rivals->holders;
    uint32_t nodes = pool->layout.node_count, slots = holders->run[nodes], longest = spare;
    if ((uint64_t)slots + pool->tasks.count + 3 >= BERTH_NONE)
        return BERTH_TOO_LARGE;
    rivals->pool = pool;
    rivals->nobody = nodes;
    rivals->backlog = BERTHI_TAKE(&pool->memory, uint32_t, nodes);
    rivals->end = BERTHI_TAKE(&pool->memory, uint32_t, (size_t)nodes + 1);
    rivals->load = BERTHI_TAKE(&pool->memory, double, (size_t)nodes + 2);
    rivals->entry = BERTHI_TAKE(&pool->memory, berthi_entry, slots + spare);
    rivals->listed = berthi_bits_make(&pool->memory, slots + spare, pool->waiting > 0);
    for (uint32_t node = 0; node < nodes; node++)
        if (holders->run[node + 1] - holders->run[node] > longest)
            longest = holders->run[node + 1] - holders->run[node];
    rivals->unsorted = BERTHI_TAKE(&pool->memory, berthi_entry, longest);
    rivals->unsorted_bin = BERTHI_TAKE(&pool->memory, uint32_t, longest);
    if (pool->memory.failed)
        return BERTH_NO_MEMORY;
    memcpy(rivals->end, holders->run, ((size_t)nodes + 1) * sizeof *rivals->end);
    for (uint32_t task = 0; task < pool->waiting; task++) {
        for (uint32_t slot = holders->start[task]; slot < holders->start[task + 1]; slot++) {
            if (slots - slot > BERTHI_LEAD)
                BERTHI_PREFETCH(rivals->entry + rivals->end[holders->node[slot + BERTHI_LEAD]]);
            rivals->entry[rivals->end[holders->node[slot]]++] =
                berthi_rivals_entry(rivals, task, slot);
        }
    }
    for (uint32_t node = 0; node < nodes; node++)
        rivals->backlog[node] = rivals->end[node] - holders->run[node];
    rivals->load[nodes] = rivals->load[(size_t)nodes + 1] = INFINITY;
    return BERTH_OK;
}

/* The least loaded of the task's present holders other than `node`, or nobody. */
static inline uint32_t berthi_task_witness(const berthi_rivals *rivals, uint32_t task,
                                           uint32_t node)
{
    uint32_t witness = rivals->nobody;
    for (uint32_t slot = rivals->holders.start[task]; slot < rivals->holders.start[task + 1];
         slot++) {
        uint32_t rival = rivals->holders.node[slot];
        witness = rival != node && rivals->load[rival] < rivals->load[witness] ? rival : witness;
    }
    return witness;
}

/* For entries without their rivals at hand: start to fetch the holders of one that is read soon,
 * and where to find those of a later one. */
static inline void berthi_entries_expect(const berthi_rivals *rivals, berthi_entry soon,
                                         berthi_entry later)
{
    if (later.rival[1] > rivals->nobody)
        BERTHI_PREFETCH(rivals->holders.start + later.task);
    if (soon.rival[1] > rivals->nobody)
        BERTHI_PREFETCH(rivals->holders.node + rivals->holders.start[soon.task]);
}

static inline uint32_t berthi_entry_witness(const berthi_rivals *rivals, berthi_entry entry,
                                            uint32_t node)
{
    if (entry.rival[1] > rivals->nobody)
        return berthi_task_witness(rivals, entry.task, node);
    uint32_t witness = entry.rival[rivals->load[entry.rival[1]] < rivals->load[entry.rival[0]]];
    return isinf(rivals->load[witness]) ? rivals->nobody : witness;
}

static inline double berthi_entry_worth(const berthi_rivals *rivals, berthi_entry entry,
                                        uint32_t node)
{
    if (entry.rival[1] > rivals->nobody)
        return rivals->load[berthi_task_witness(rivals, entry.task, node)];
    double one = rivals->load[entry.rival[0]], two = rivals->load[entry.rival[1]];
    return one < two ? one : two;
}

/* Points `all` at the holders of an entry in node's list, and counts them. */
static inline uint32_t berthi_entry_holders(const berthi_rivals *rivals, berthi_entry entry,
                                            uint32_t node, uint32_t room[3], const uint32_t **all)
{
    if (entry.rival[1] > rivals->nobody) {
        const uint32_t *start = rivals->holders.start + entry.task;
        *all = rivals->holders.node + start[0];
        return start[1] - start[0];
    }
    uint32_t count = 0;
    room[count] = node;
    count += node != rivals->nobody;
    for (int i = 0; i < 2; i++) {
        room[count] = entry.rival[i];
        count += entry.rival[i] != rivals->nobody;
    }
    *all = room;
    return count;
}

/* Drop the tasks that no longer wait. A hole is an entry whose task is BERTH_NONE. */
static inline void berthi_rivals_sweep(berthi_rivals *rivals, uint32_t node)
{
    uint32_t kept = rivals->holders.run[node];
    for (uint32_t at = kept, end = rivals->end[node]; at < end; at++) {
        berthi_entry entry = rivals->entry[at];
        if (entry.task == BERTH_NONE)
            continue;
        if (berthi_pool_waits(rivals->pool, entry.task))
            rivals->entry[kept++] = entry;
        else
            berthi_bits_clear(rivals->listed, entry.slot);
    }
    rivals->end[node] = kept;
}

/* Sweep a list and sort it into bins by witness, or by bin_of[witness] unless that is NULL. Writes
 * where each bin ends. */
static inline void berthi_rivals_sort(berthi_rivals *rivals, uint32_t node, const uint8_t *bin_of,
                                      uint32_t *bin_end, uint32_t bins)
{
    berthi_rivals_sweep(rivals, node);
    uint32_t at = rivals->holders.run[node], count = rivals->end[node] - at;
    memcpy(rivals->unsorted, rivals->entry + at, count * sizeof *rivals->entry);
    memset(bin_end, 0, bins * sizeof *bin_end);
    for (uint32_t i = 0; i < count; i++) {
        if (count - i > 16)
            berthi_entries_expect(rivals, rivals->unsorted[i + 8], rivals->unsorted[i + 16]);
        uint32_t witness = berthi_entry_witness(rivals, rivals->unsorted[i], node);
        rivals->unsorted_bin[i] = bin_of ? bin_of[witness] : witness;
        bin_end[rivals->unsorted_bin[i]]++;
    }
    for (uint32_t bin = 0; bin < bins; bin++) {
        uint32_t size = bin_end[bin];
        bin_end[bin] = at;
        at += size;
    }
    for (uint32_t i = 0; i < count; i++)
        rivals->entry[bin_end[rivals->unsorted_bin[i]]++] = rivals->unsorted[i];
}

#endif
