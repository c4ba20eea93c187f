/* Internal: what slam and probability share. A node's backlog is the waiting tasks that it holds,
 * and the method turns that into its load. Seen from one node, a task's rivals are its other
 * holders, its witness is the least loaded of them, and its worth is that load.
 *
 * Any rival's load bounds the worth from above, however loads change. Both methods therefore file
 * tasks by a past witness, and never have to update a task when a load changes. */
#ifndef BERTH_DETAIL_DISPATCH_HOLDER_LOADS_H
#define BERTH_DETAIL_DISPATCH_HOLDER_LOADS_H

#include "../containers/bitset.h"
#include "task_holders.h"

/* A task in one node's list. Its rivals are at hand, which saves two cache misses a look. */
typedef struct berthi_entry {
    uint32_t task, slot;
    uint32_t rival[2]; /* `nobody` for none; the second is nobody + 1 if there are more than two */
} berthi_entry;

/* Node v's list is entry[holders.run[v]] up to entry[end[v]]. It has every waiting task that v
 * holds, and others until they are met. */
typedef struct berthi_holder_loads {
    const berthi_pool *pool;
    berthi_holders holders;
    uint32_t nobody; /* the node count */
    uint32_t *backlog, *end;
    double *load; /* by node, and two more; infinite for those two and for a node that is away */
    berthi_entry *entry;
    uint64_t *listed;       /* by slot */
    berthi_entry *unsorted; /* room for sorting one list */
    uint32_t *unsorted_bin;
} berthi_holder_loads;

static inline berthi_entry berthi_holder_loads_entry(const berthi_holder_loads *holder_loads,
                                                     uint32_t task, uint32_t slot)
{
    const uint32_t *node = holder_loads->holders.node;
    uint32_t first = holder_loads->holders.start[task], end = holder_loads->holders.start[task + 1];
    uint32_t one = first + (slot == first), two = one + 1 + (slot == one + 1);
    uint32_t three = two + 1 + (slot == two + 1);
    berthi_entry entry = {task, slot, {holder_loads->nobody, holder_loads->nobody}};
    if (one < end)
        entry.rival[0] = node[one];
    if (two < end)
        entry.rival[1] = three < end ? holder_loads->nobody + 1 : node[two];
    return entry;
}

/* `spare` more entries and slots, up to one a task, follow those of the nodes. The method sets the
 * nodes' loads. */
static inline berth_status berthi_holder_loads_make(berthi_holder_loads *holder_loads,
                                                    berthi_pool *pool, uint32_t spare)
{
    berth_status status = berthi_holders_make(&holder_loads->holders, pool);
    if (status != BERTH_OK)
        return status;
    const berthi_holders *holders = &holder_loads->holders;
    uint32_t nodes = pool->layout.node_count, slots = holders->run[nodes], longest = spare;
    if ((uint64_t)slots + pool->tasks.count + 3 >= BERTH_NONE)
        return BERTH_TOO_LARGE;
    holder_loads->pool = pool;
    holder_loads->nobody = nodes;
    holder_loads->backlog = BERTHI_TAKE(&pool->memory, uint32_t, nodes);
    holder_loads->end = BERTHI_TAKE(&pool->memory, uint32_t, (size_t)nodes + 1);
    holder_loads->load = BERTHI_TAKE(&pool->memory, double, (size_t)nodes + 2);
    holder_loads->entry = BERTHI_TAKE(&pool->memory, berthi_entry, slots + spare);
    holder_loads->listed = berthi_bits_make(&pool->memory, slots + spare, pool->waiting > 0);
    for (uint32_t node = 0; node < nodes; node++)
        if (holders->run[node + 1] - holders->run[node] > longest)
            longest = holders->run[node + 1] - holders->run[node];
    holder_loads->unsorted = BERTHI_TAKE(&pool->memory, berthi_entry, longest);
    holder_loads->unsorted_bin = BERTHI_TAKE(&pool->memory, uint32_t, longest);
    if (pool->memory.failed)
        return BERTH_NO_MEMORY;
    memcpy(holder_loads->end, holders->run, ((size_t)nodes + 1) * sizeof *holder_loads->end);
    for (uint32_t task = 0; task < pool->waiting; task++) {
        for (uint32_t slot = holders->start[task]; slot < holders->start[task + 1]; slot++) {
            if (slots - slot > BERTHI_LEAD)
                BERTHI_PREFETCH(holder_loads->entry +
                                holder_loads->end[holders->node[slot + BERTHI_LEAD]]);
            holder_loads->entry[holder_loads->end[holders->node[slot]]++] =
                berthi_holder_loads_entry(holder_loads, task, slot);
        }
    }
    for (uint32_t node = 0; node < nodes; node++)
        holder_loads->backlog[node] = holder_loads->end[node] - holders->run[node];
    holder_loads->load[nodes] = holder_loads->load[(size_t)nodes + 1] = INFINITY;
    return BERTH_OK;
}

/* The least loaded of the task's present holders other than `node`, or nobody. */
static inline uint32_t berthi_task_witness(const berthi_holder_loads *holder_loads, uint32_t task,
                                           uint32_t node)
{
    uint32_t witness = holder_loads->nobody;
    for (uint32_t slot = holder_loads->holders.start[task];
         slot < holder_loads->holders.start[task + 1]; slot++) {
        uint32_t rival = holder_loads->holders.node[slot];
        witness = rival != node && holder_loads->load[rival] < holder_loads->load[witness]
                      ? rival
                      : witness;
    }
    return witness;
}

/* For entries without their rivals at hand: start to fetch the holders of one that is read soon,
 * and where to find those of a later one. */
static inline void berthi_entries_expect(const berthi_holder_loads *holder_loads, berthi_entry soon,
                                         berthi_entry later)
{
    if (later.rival[1] > holder_loads->nobody)
        BERTHI_PREFETCH(holder_loads->holders.start + later.task);
    if (soon.rival[1] > holder_loads->nobody)
        BERTHI_PREFETCH(holder_loads->holders.node + holder_loads->holders.start[soon.task]);
}

static inline uint32_t berthi_entry_witness(const berthi_holder_loads *holder_loads,
                                            berthi_entry entry, uint32_t node)
{
    if (entry.rival[1] > holder_loads->nobody)
        return berthi_task_witness(holder_loads, entry.task, node);
    uint32_t witness =
        entry.rival[holder_loads->load[entry.rival[1]] < holder_loads->load[entry.rival[0]]];
    return isinf(holder_loads->load[witness]) ? holder_loads->nobody : witness;
}

static inline double berthi_entry_worth(const berthi_holder_loads *holder_loads, berthi_entry entry,
                                        uint32_t node)
{
    if (entry.rival[1] > holder_loads->nobody)
        return holder_loads->load[berthi_task_witness(holder_loads, entry.task, node)];
    double one = holder_loads->load[entry.rival[0]], two = holder_loads->load[entry.rival[1]];
    return one < two ? one : two;
}

/* Points `all` at the holders of an entry in node's list, and counts them. */
static inline uint32_t berthi_entry_holders(const berthi_holder_loads *holder_loads,
                                            berthi_entry entry, uint32_t node, uint32_t room[3],
                                            const uint32_t **all)
{
    if (entry.rival[1] > holder_loads->nobody) {
        const uint32_t *start = holder_loads->holders.start + entry.task;
        *all = holder_loads->holders.node + start[0];
        return start[1] - start[0];
    }
    uint32_t count = 0;
    room[count] = node;
    count += node != holder_loads->nobody;
    for (int i = 0; i < 2; i++) {
        room[count] = entry.rival[i];
        count += entry.rival[i] != holder_loads->nobody;
    }
    *all = room;
    return count;
}

/* Drop the tasks that no longer wait. A hole is an entry whose task is BERTH_NONE. */
static inline void berthi_holder_loads_sweep(berthi_holder_loads *holder_loads, uint32_t node)
{
    uint32_t kept = holder_loads->holders.run[node];
    for (uint32_t at = kept, end = holder_loads->end[node]; at < end; at++) {
        berthi_entry entry = holder_loads->entry[at];
        if (entry.task == BERTH_NONE)
            continue;
        if (berthi_pool_waits(holder_loads->pool, entry.task))
            holder_loads->entry[kept++] = entry;
        else
            berthi_bits_clear(holder_loads->listed, entry.slot);
    }
    holder_loads->end[node] = kept;
}

/* The entry's rival other than the witness; nobody unless it has just those two. */
static inline uint32_t berthi_entry_second(const berthi_holder_loads *holder_loads,
                                           berthi_entry entry, uint32_t witness)
{
    if (entry.rival[1] >= holder_loads->nobody || witness == holder_loads->nobody)
        return holder_loads->nobody;
    return entry.rival[entry.rival[0] == witness];
}

/* Sweep a list and sort it into bins: by bin_of[witness] unless that is NULL; else by witness, and
 * then by second rival if there are bins for all pairs. Writes where each bin ends. */
static inline void berthi_holder_loads_sort(berthi_holder_loads *holder_loads, uint32_t node,
                                            const uint8_t *bin_of, uint32_t *bin_end, uint32_t bins)
{
    uint32_t ways = bin_of ? 1 : bins / (holder_loads->nobody + 1);
    berthi_holder_loads_sweep(holder_loads, node);
    uint32_t at = holder_loads->holders.run[node], count = holder_loads->end[node] - at;
    memcpy(holder_loads->unsorted, holder_loads->entry + at, count * sizeof *holder_loads->entry);
    memset(bin_end, 0, bins * sizeof *bin_end);
    for (uint32_t i = 0; i < count; i++) {
        if (count - i > 16)
            berthi_entries_expect(holder_loads, holder_loads->unsorted[i + 8],
                                  holder_loads->unsorted[i + 16]);
        uint32_t witness = berthi_entry_witness(holder_loads, holder_loads->unsorted[i], node);
        holder_loads->unsorted_bin[i] = bin_of ? bin_of[witness] : witness * ways;
        if (ways > 1)
            holder_loads->unsorted_bin[i] +=
                berthi_entry_second(holder_loads, holder_loads->unsorted[i], witness);
        bin_end[holder_loads->unsorted_bin[i]]++;
    }
    for (uint32_t bin = 0; bin < bins; bin++) {
        uint32_t size = bin_end[bin];
        bin_end[bin] = at;
        at += size;
    }
    for (uint32_t i = 0; i < count; i++)
        holder_loads->entry[bin_end[holder_loads->unsorted_bin[i]]++] = holder_loads->unsorted[i];
}

#endif
