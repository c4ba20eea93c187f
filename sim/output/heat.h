/* The files, nodes and disks that a history reads most. */
#ifndef SIM_OUTPUT_HEAT_H
#define SIM_OUTPUT_HEAT_H

#include "model/heat.h"
#include "output/table.h"

void page_heat(struct page *page, const struct heat *heat);

/* The key "hot". */
void json_put_heat(yajl_gen json, const struct heat *heat);

#endif
