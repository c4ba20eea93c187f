#include "input/topology/racks.h"

bool place_in_rack(struct source *source, struct catalog *catalog, uint32_t node, struct span rack)
{
    if (span_is_empty(rack) || catalog_set_rack(catalog, node, rack.at, span_length(rack)))
        return true;
    return source_fail(source, "node %.200s is in two racks, %.200s and %.*s; correct one of them",
                       names_get(&catalog->node_names, node), catalog_rack_of(catalog, node),
                       SHOWN(rack));
}
