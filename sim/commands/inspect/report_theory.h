/* The part of the report that sets the layout beside random placement. */
#ifndef SIM_COMMANDS_INSPECT_REPORT_THEORY_H
#define SIM_COMMANDS_INSPECT_REPORT_THEORY_H

#include "commands/inspect/layout_totals.h"
#include "output/json_writer.h"
#include "output/page.h"

void describe_diagnosis(struct page *page, const struct layout_totals *totals);

/* The key "theory". */
void put_diagnosis(yajl_gen json, const struct layout_totals *totals);

#endif
