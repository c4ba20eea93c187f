/* Internal: how many blocks of one pattern each node has. A small pattern keeps a hash table, so
 * that many of them on many nodes take memory by their blocks. */
#ifndef BERTH_DETAIL_PLACEMENT_PATTERN_LOADS_H
#define BERTH_DETAIL_PLACEMENT_PATTERN_LOADS_H

#include "../memory.h"

typedef struct berthi_loads {
    uint32_t *load; /* by slot */
    uint32_t *key;  /* by slot: its node plus 1, or 0; NULL: slot i is node i */
    uint32_t slots;
} berthi_loads;

/* All zero, with room for `keys` different nodes between two clearings. */
static inline berthi_loads berthi_loads_make(berthi_scratch *scratch, uint64_t keys,
                                             uint32_t node_count)
{
    bool hashed = 4 * keys + 2 < node_count;
    berthi_loads loads;
    loads.slots = hashed ? (uint32_t)(2 * keys + 1) : node_count;
    loads.load = BERTHI_TAKE_ZEROED(scratch, uint32_t, (size_t)loads.slots * (hashed ? 2 : 1));
    loads.key = hashed && loads.load ? loads.load + loads.slots : NULL;
    return loads;
}

static inline void berthi_loads_clear(berthi_loads *loads)
{
    memset(loads->load, 0, (size_t)loads->slots * (loads->key ? 2 : 1) * sizeof *loads->load);
}

/* The node's slot, or the empty one that it would get. */
static inline uint32_t berthi_loads_slot(const berthi_loads *loads, uint32_t node)
{
    if (!loads->key)
        return node;
    uint32_t slot = (uint32_t)((uint64_t)(uint32_t)(node * 2654435769U) * loads->slots >> 32);
    while (loads->key[slot] && loads->key[slot] != node + 1)
        slot = slot + 1 < loads->slots ? slot + 1 : 0;
    return slot;
}

static inline uint32_t berthi_load(const berthi_loads *loads, uint32_t node)
{
    return loads->load[berthi_loads_slot(loads, node)];
}

/* A hashed table is small, and its slot is not known without reading it. */
static inline void berthi_load_prefetch(const berthi_loads *loads, uint32_t node)
{
    BERTHI_PREFETCH(loads->load + (loads->key ? 0 : node));
}

/* Gives the new load. */
static inline uint32_t berthi_loads_raise(berthi_loads *loads, uint32_t node)
{
    uint32_t slot = berthi_loads_slot(loads, node);
    if (loads->key)
        loads->key[slot] = node + 1;
    return ++loads->load[slot];
}

static inline void berthi_loads_lower(berthi_loads *loads, uint32_t node)
{
    loads->load[berthi_loads_slot(loads, node)]--;
}

#endif
