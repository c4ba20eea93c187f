/* The rule, common to all inputs, that a node is in one rack. */
#ifndef SIM_INPUT_TOPOLOGY_RACKS_H
#define SIM_INPUT_TOPOLOGY_RACKS_H

#include "input/text/source.h"
#include "model/catalog.h"

/* Put the node in the rack, or fail because it is in another. An empty name says nothing. */
bool place_in_rack(struct source *source, struct catalog *catalog, uint32_t node, struct span rack);

#endif
