/* Writing a generated layout as JSON. */
#ifndef SIM_OUTPUT_LAYOUT_JSON_H
#define SIM_OUTPUT_LAYOUT_JSON_H

#include <stdio.h>

#include "model/catalog.h"

/* "nodes", each with its rack, and "blocks", each with its bytes and the nodes that hold it. */
void write_layout_json(FILE *out, const struct catalog *catalog);

#endif
