/* Internal: finding the nodes that go by a name. Nodes that one name finds are one machine. */
#ifndef BERTH_DETAIL_MPI_HOST_LOOKUP_H
#define BERTH_DETAIL_MPI_HOST_LOOKUP_H

#include "../host.h"
#include "../memory.h"

typedef struct berthi_host_lookup_entry {
    berthi_host host;
    uint32_t node;
} berthi_host_lookup_entry;

typedef struct berthi_host_lookup {
    berthi_host_lookup_entry *entries; /* by short name */
    uint32_t count;
    uint32_t *machine; /* by node: a lower node of the same machine, or itself */
} berthi_host_lookup;

static inline int berthi_host_lookup_order(const void *left, const void *right)
{
    const berthi_host *a = &((const berthi_host_lookup_entry *)left)->host;
    const berthi_host *b = &((const berthi_host_lookup_entry *)right)->host;
    return berthi_host_order(a->text, a->short_length, b->text, b->short_length);
}

/* Usable unless scratch->failed. A name without a port has that of its node's other names. */
static inline berthi_host_lookup berthi_host_lookup_make(berthi_scratch *scratch,
                                                         uint32_t node_count, uint32_t count,
                                                         const char *const *name,
                                                         const uint32_t *name_node)
{
    berthi_host_lookup lookup = {NULL, count, NULL};
    lookup.entries = BERTHI_TAKE(scratch, berthi_host_lookup_entry, count);
    lookup.machine = BERTHI_TAKE(scratch, uint32_t, node_count);
    uint32_t *port = BERTHI_TAKE_ZEROED(scratch, uint32_t, node_count);
    if (scratch->failed)
        return lookup;
    for (uint32_t node = 0; node < node_count; node++)
        lookup.machine[node] = node;
    for (uint32_t i = 0; i < count; i++) {
        berthi_host_lookup_entry entry = {berthi_host_parse(name[i]), name_node ? name_node[i] : i};
        lookup.entries[i] = entry;
        if (!port[entry.node])
            port[entry.node] = entry.host.port;
    }
    for (uint32_t i = 0; i < count; i++)
        if (!lookup.entries[i].host.port)
            lookup.entries[i].host.port = port[lookup.entries[i].node];
    qsort(lookup.entries, count, sizeof *lookup.entries, berthi_host_lookup_order);
    return lookup;
}

static inline uint32_t berthi_host_lookup_machine(berthi_host_lookup *lookup, uint32_t node)
{
    while (lookup->machine[node] != node)
        node = lookup->machine[node] = lookup->machine[lookup->machine[node]];
    return node;
}

static inline bool berthi_same_host(berthi_host a, berthi_host b)
{
    return berthi_host_order(a.text, a.length, b.text, b.length) == 0;
}

static inline int berthi_host_lookup_grade(berthi_host a, berthi_host b)
{
    return berthi_host_grade(a.port, b.port, berthi_same_host(a, b),
                             a.length == a.short_length || b.length == b.short_length);
}

/* The first entry whose order against the sought one is not below `bound`. */
static inline uint32_t berthi_host_lookup_seek(const berthi_host_lookup *lookup, berthi_host sought,
                                               int bound)
{
    berthi_host_lookup_entry key = {sought, 0};
    uint32_t low = 0, high = lookup->count;
    while (low < high) {
        uint32_t middle = low + (high - low) / 2;
        if (berthi_host_lookup_order(&lookup->entries[middle], &key) < bound)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

/* One of the nodes that match best, which become one machine. BERTH_NONE if there is none, or if a
 * short name fits hosts in two domains. */
static inline uint32_t berthi_host_lookup_find(berthi_host_lookup *lookup, const char *name)
{
    berthi_host sought = berthi_host_parse(name);
    uint32_t first = berthi_host_lookup_seek(lookup, sought, 0),
             end = berthi_host_lookup_seek(lookup, sought, 1);
    const berthi_host_lookup_entry *found = NULL;
    bool is_ambiguous = false;
    int best = 0;
    for (const berthi_host_lookup_entry *at = lookup->entries + first; at < lookup->entries + end;
         at++) {
        int grade = berthi_host_lookup_grade(at->host, sought);
        if (grade > best) {
            best = grade;
            found = at;
            is_ambiguous = false;
        } else if (found && grade == best && !berthi_same_host(at->host, found->host)) {
            is_ambiguous |= at->node != found->node;
        }
    }
    if (!found || is_ambiguous)
        return BERTH_NONE;
    for (const berthi_host_lookup_entry *at = found; at < lookup->entries + end; at++) {
        uint32_t a = berthi_host_lookup_machine(lookup, found->node),
                 b = berthi_host_lookup_machine(lookup, at->node);
        if (berthi_host_lookup_grade(at->host, sought) == best)
            lookup->machine[a > b ? a : b] = a > b ? b : a;
    }
    return found->node;
}

#endif
