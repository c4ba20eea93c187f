/* A topology file's nodes, before they are matched with a layout's. */
#ifndef SIM_INPUT_TOPOLOGY_TOPOLOGY_H
#define SIM_INPUT_TOPOLOGY_TOPOLOGY_H

#include "input/text/source.h"
#include "model/catalog.h"

/* Where Hadoop puts a node when nothing tells it the rack. */
#define DEFAULT_RACK "/default-rack"

struct topology {
    struct source *source;
    struct catalog catalog; /* nodes, racks and aliases */
    uint64_t *line;         /* [nodes], where each is first named */
    size_t line_capacity;
    bool may_repeat_hosts; /* once by name and once by address, with nothing to link the two */
};

/* The node's number. Fails the source if the node is in another rack. The rack may be empty. */
uint32_t topology_add_node(struct topology *topology, struct span name, struct span rack);

/* An empty alias is no alias. */
void topology_add_alias(struct topology *topology, uint32_t node, struct span alias);

/* Tell the layout's nodes what the topology knows of them, and add those that the layout lacks. */
bool topology_merge(const struct topology *topology, struct catalog *layout);

/* From Hadoop's words for it, or a title in dfsadmin's report. A node in maintenance serves no
 * reads, so it counts as dead. */
enum node_state node_state_named(struct span text);

void topology_free(struct topology *topology);

#endif
