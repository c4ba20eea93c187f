/* Where the moves of berth apply stand. */
#ifndef SIM_COMMANDS_APPLY_REPORT_H
#define SIM_COMMANDS_APPLY_REPORT_H

#include "commands/apply/campaign.h"
#include "output/table.h"

void campaign_describe(struct page *page, const struct campaign *campaign);
void campaign_put_json(yajl_gen json, const struct campaign *campaign);

/* It can be read again as a moves file. */
void campaign_put_rows(struct table *table, const struct campaign *campaign);

#endif
