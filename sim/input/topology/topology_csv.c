/* The topology CSV: a row a node, and a further row for each further alias. */
#include "input/layout/readers.h"

enum { NODE, RACK, ALIAS };

const struct csv_format topology_format = {"topology", 2, {"node", "rack", "alias"}};

static bool read_row(void *context, struct csv_row *row)
{
    struct span name;
    if (!csv_name(row, NODE, &name))
        return false;
    uint32_t node = topology_add_node(context, name, row->cells[RACK]);
    topology_add_alias(context, node, row->cells[ALIAS]);
    return !row->source->failed;
}

bool read_topology_csv(struct source *source, struct topology *topology)
{
    return csv_read(source, &topology_format, read_row, topology);
}
