/* Writing a layout as CSV, or a generated one as JSON. */
#ifndef SIM_OUTPUT_LAYOUT_CSV_H
#define SIM_OUTPUT_LAYOUT_CSV_H

#include <stdio.h>

#include "model/catalog.h"

/* A row a replica, with the optional columns that the catalog needs. Reading it back gives the same
 * files, blocks and nodes under the same numbers. The caller checks the stream for errors. */
void write_layout_csv(FILE *out, const struct catalog *catalog);

/* "nodes", each with its rack, and "blocks", each with its bytes and the nodes that hold it. */
void write_layout_json(FILE *out, const struct catalog *catalog);

#endif
