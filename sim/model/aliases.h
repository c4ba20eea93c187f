/* Finding a node by any name that people use for it: its address, with or without a port, or its
 * short or full host name, in any case. Zeroed, an index is empty. */
#ifndef SIM_MODEL_ALIASES_H
#define SIM_MODEL_ALIASES_H

#include "model/catalog.h"

struct alias_index {
    uint32_t *found; /* the nodes that the last search found, in rising order */
    size_t found_capacity;
    struct names hosts, short_hosts;
    uint32_t *last_entry; /* [short_hosts.count] */
    struct alias_entry *entries;
    uint32_t entry_count;
    size_t last_capacity, entry_capacity;
};

/* Whether the name, which may have a port, is an IP address. */
bool is_address(const char *name);

/* Index the names and aliases of all the catalog's nodes. */
void alias_index_build(struct alias_index *index, const struct catalog *catalog);

/* Index one more name of a node: its own, or an alias. An alias has the node's port. */
void alias_index_add(struct alias_index *index, const struct catalog *catalog, uint32_t node,
                     const char *name);

/* How many nodes go by this name; they are then in index->found. A host may run several DataNodes.
 * Only the closest matches count: the very spelling, then the same host and port, then the same
 * host, then a short name for a full one. Two ports or two domains never match each other. */
uint32_t alias_index_find(struct alias_index *index, const struct catalog *catalog,
                          const char *name);

/* The same for the DataNode `name` under another name. Other nodes' aliases are not searched,
 * because nodes can share one, such as "localhost". */
uint32_t alias_index_find_as(struct alias_index *index, const char *name, const char *alias);

void alias_index_free(struct alias_index *index);

#endif
