/* Internal: the worthiest task in one node's list.
 *
 * A scan stops at a task that nothing can beat, which comes early while loads are level. When scans
 * of a long list have cost several times its length, it is sorted into a bin for each witness. The
 * bins are then read from the most loaded witness down, until none could hold a better task.
 *
 * A few nodes keep overtaking each other, which spoils such bins. So where lists are long enough,
 * a witness has a bin for each second rival, and all that is in one bin is worth the same. */
#ifndef BERTH_DETAIL_DISPATCH_SLAM_LOCAL_H
#define BERTH_DETAIL_DISPATCH_SLAM_LOCAL_H

#include "../containers/ranking.h"
#include "holder_loads.h"

enum { BERTHI_BIN_BATCH = 12 };

typedef struct berthi_span {
    uint32_t start, end;
} berthi_span;

typedef struct berthi_node_list {
    berthi_span
        *bin;       /* `ways` for each witness; NULL for a list with fewer entries than witnesses */
    uint32_t loose; /* where the entries in no bin start */
    uint64_t era;   /* the bins are of use only in this era */
    uint64_t looks; /* at entries, since the list was last sorted */
} berthi_node_list;

typedef struct berthi_node_lists {
    berthi_holder_loads *holder_loads;
    berthi_ranking ranking; /* by backlog */
    berthi_node_list *list; /* by node */
    uint32_t *bin_end;      /* room for sorting */
    uint32_t ways;          /* 1, or as many as the witnesses */
    uint32_t fewest;        /* holders of any task that has one */
    uint64_t era;           /* ends when a node leaves, since it then bounds nothing */
} berthi_node_lists;

typedef struct berthi_search {
    uint32_t node;
    berthi_entry best;
    double worth;
    uint64_t looks;
} berthi_search;

static inline uint32_t berthi_fewest_holders(const berthi_holder_loads *holder_loads)
{
    uint32_t fewest = holder_loads->nobody;
    for (uint32_t task = 0; task < holder_loads->pool->tasks.count; task++) {
        uint32_t count = holder_loads->holders.start[task + 1] - holder_loads->holders.start[task];
        fewest = count > 0 && count < fewest ? count : fewest;
    }
    return fewest;
}

/* Usable unless pool->memory.failed. */
static inline berthi_node_lists berthi_node_lists_make(berthi_pool *pool,
                                                       berthi_holder_loads *holder_loads)
{
    const uint32_t *run = holder_loads->holders.run;
    uint32_t nodes = holder_loads->nobody, longest = 0;
    uint64_t witnesses = (uint64_t)nodes + 1;
    uint32_t ways = run[nodes] / witnesses / witnesses > 16 * witnesses ? nodes + 1 : 1;
    size_t bins = 0, table = (size_t)(witnesses * ways);
    for (uint32_t node = 0; node < nodes; node++) {
        uint32_t length = run[node + 1] - run[node];
        longest = length > longest ? length : longest;
        bins += length > nodes ? table : 0;
    }
    berthi_node_lists lists;
    lists.holder_loads = holder_loads;
    lists.ranking = berthi_ranking_make(&pool->memory, holder_loads->backlog, nodes, longest);
    lists.list = BERTHI_TAKE_ZEROED(&pool->memory, berthi_node_list, nodes);
    lists.bin_end = BERTHI_TAKE(&pool->memory, uint32_t, table);
    lists.ways = ways;
    lists.fewest = berthi_fewest_holders(holder_loads);
    lists.era = 1;
    berthi_span *bin = BERTHI_TAKE(&pool->memory, berthi_span, bins);
    for (uint32_t node = 0; !pool->memory.failed && node < nodes; node++) {
        if (run[node + 1] - run[node] > nodes) {
            lists.list[node].bin = bin;
            bin += table;
        }
    }
    return lists;
}

/* Sweeping leaves the whole list loose. */
static inline void berthi_node_lists_unsort(berthi_node_lists *lists, uint32_t node)
{
    berthi_holder_loads_sweep(lists->holder_loads, node);
    lists->list[node].era = 0;
}

static inline void berthi_node_lists_sort(berthi_node_lists *lists, uint32_t node)
{
    berthi_holder_loads *holder_loads = lists->holder_loads;
    berthi_node_list *list = &lists->list[node];
    uint32_t bins = (holder_loads->nobody + 1) * lists->ways;
    berthi_holder_loads_sort(holder_loads, node, NULL, lists->bin_end, bins);
    list->loose = holder_loads->holders.run[node];
    for (uint32_t at = 0; at < bins; at++) {
        list->bin[at].start = list->loose;
        list->bin[at].end = list->loose = lists->bin_end[at];
    }
    list->era = lists->era;
    list->looks = 0;
}

static inline void berthi_node_lists_add(berthi_node_lists *lists, uint32_t task, uint32_t slot)
{
    berthi_holder_loads *holder_loads = lists->holder_loads;
    uint32_t node = holder_loads->holders.node[slot];
    if (!berthi_bits_set(holder_loads->listed, slot))
        return;
    if (holder_loads->end[node] == holder_loads->holders.run[node + 1])
        berthi_node_lists_unsort(lists, node);
    holder_loads->entry[holder_loads->end[node]++] =
        berthi_holder_loads_entry(holder_loads, task, slot);
}

/* A task with k present holders other than `node`, which may be nobody, is worth no more than the
 * k-th largest backlog of the other nodes. */
static inline double berthi_node_lists_ceiling(const berthi_node_lists *lists, uint32_t node)
{
    bool holder = node != lists->holder_loads->nobody;
    uint32_t missing = lists->holder_loads->pool->away_count + holder;
    if (lists->fewest <= missing)
        return INFINITY;
    uint32_t rank = lists->fewest - missing - 1;
    rank += holder && lists->ranking.rank[node] <= rank;
    return lists->ranking.count[lists->ranking.node[rank]];
}

/* Look through entries until one is worth `enough`. Those that no longer wait give way to the last,
 * and leave a hole there. Gives the new end. */
static inline uint32_t berthi_search_span(berthi_search *search, berthi_holder_loads *holder_loads,
                                          uint32_t at, uint32_t end, double enough)
{
    berthi_entry *entry = holder_loads->entry;
    double best = search->worth;
    uint32_t start = at;
    while (at < end && best < enough) {
        double worth = berthi_entry_worth(holder_loads, entry[at], search->node);
        if (worth <= best) {
            at++;
        } else if (berthi_pool_waits(holder_loads->pool, entry[at].task)) {
            best = worth;
            search->best = entry[at++];
        } else {
            berthi_bits_clear(holder_loads->listed, entry[at].slot);
            entry[at] = entry[--end];
            entry[end].task = BERTH_NONE;
        }
    }
    search->worth = best;
    search->looks += at - start;
    return end;
}

/* A witness's bins. That of the tasks with no second rival comes first. */
static inline void berthi_search_witness(berthi_search *search, berthi_node_lists *lists,
                                         uint32_t witness, double enough)
{
    berthi_holder_loads *holder_loads = lists->holder_loads;
    berthi_span *bins = lists->list[search->node].bin + (size_t)witness * lists->ways;
    for (uint32_t way = 0; way < lists->ways && search->worth < enough; way++) {
        uint32_t second = way == 0 ? lists->ways - 1 : lists->ranking.node[way - 1];
        double load = way == 0 ? enough : holder_loads->load[second];
        if (bins[second].start < bins[second].end)
            bins[second].end = berthi_search_span(search, holder_loads, bins[second].start,
                                                  bins[second].end, load < enough ? load : enough);
    }
}

/* Bins are fetched a batch at a time, so that their cache misses overlap. */
static inline void berthi_search_bins(berthi_search *search, berthi_node_lists *lists,
                                      double ceiling)
{
    berthi_holder_loads *holder_loads = lists->holder_loads;
    const uint32_t *ranked = lists->ranking.node;
    const berthi_span *bins = lists->list[search->node].bin;
    berthi_search_witness(search, lists, holder_loads->nobody, ceiling);
    for (uint32_t rank = 0, fetched = 0; rank < holder_loads->nobody; rank++) {
        double load = holder_loads->backlog[ranked[rank]], enough = load < ceiling ? load : ceiling;
        if (search->worth >= enough)
            return;
        if (rank == fetched && lists->ways == 1)
            for (; fetched < rank + BERTHI_BIN_BATCH && fetched < holder_loads->nobody; fetched++)
                BERTHI_PREFETCH(holder_loads->entry + bins[ranked[fetched]].start);
        berthi_search_witness(search, lists, ranked[rank], enough);
    }
}

/* The worthiest task in the node's list that is worth more than `floor`, or the first found to be
 * worth `ceiling`. If there is none, the search's worth stays at the floor. */
static inline berthi_search berthi_node_lists_search(berthi_node_lists *lists, uint32_t node,
                                                     double floor, double ceiling)
{
    berthi_holder_loads *holder_loads = lists->holder_loads;
    berthi_node_list *list = &lists->list[node];
    uint32_t start = holder_loads->holders.run[node], length = holder_loads->end[node] - start;
    if (list->bin && list->looks > 8 * ((uint64_t)length + holder_loads->nobody))
        berthi_node_lists_sort(lists, node);
    else if (list->era ? list->era != lists->era
                       : length - length / 4 > holder_loads->backlog[node])
        berthi_node_lists_unsort(lists, node);
    berthi_search search = {node, {0, 0, {0, 0}}, floor, 0};
    if (list->bin && list->era) {
        berthi_search_bins(&search, lists, ceiling);
        start = list->loose;
    }
    for (uint32_t at = start; at < holder_loads->end[node] && at - start < 256; at += 4)
        BERTHI_PREFETCH(holder_loads->entry + at);
    holder_loads->end[node] =
        berthi_search_span(&search, holder_loads, start, holder_loads->end[node], ceiling);
    list->looks += search.looks;
    return search;
}

/* Start to fetch what a search of the node's list reads first. */
static inline void berthi_node_lists_expect(const berthi_node_lists *lists, uint32_t node)
{
    const berthi_holder_loads *holder_loads = lists->holder_loads;
    const berthi_node_list *list = &lists->list[node];
    if (list->bin && list->era) {
        for (uint32_t rank = 0; rank < BERTHI_BIN_BATCH && rank < holder_loads->nobody; rank++)
            BERTHI_PREFETCH(list->bin + lists->ranking.node[rank]);
        BERTHI_PREFETCH(list->bin + holder_loads->nobody);
        BERTHI_PREFETCH(holder_loads->entry + list->loose);
        return;
    }
    uint32_t start = holder_loads->holders.run[node];
    for (uint32_t at = start; at < holder_loads->end[node] && at - start < 32; at += 4)
        BERTHI_PREFETCH(holder_loads->entry + at);
}

/* Needs a backlog on the node. */
static inline berthi_entry berthi_node_lists_best(berthi_node_lists *lists, uint32_t node)
{
    return berthi_node_lists_search(lists, node, -1, berthi_node_lists_ceiling(lists, node)).best;
}

#endif
