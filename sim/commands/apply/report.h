/* Where the moves of berth apply stand. */
#ifndef SIM_COMMANDS_APPLY_REPORT_H
#define SIM_COMMANDS_APPLY_REPORT_H

#include "commands/apply/move_batch.h"
#include "output/table.h"

void move_batch_describe(struct page *page, const struct move_batch *batch);
void move_batch_put_json(yajl_gen json, const struct move_batch *batch);

/* It can be read again as a moves file. */
void move_batch_put_rows(struct table *table, const struct move_batch *batch);

#endif
