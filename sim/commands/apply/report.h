/* Where the moves of berth apply stand. */
#ifndef SIM_COMMANDS_APPLY_REPORT_H
#define SIM_COMMANDS_APPLY_REPORT_H

#include <stdio.h>

#include "commands/apply/campaign.h"
#include "output/page.h"

void campaign_describe(struct page *page, const struct campaign *campaign);
void campaign_write_json(FILE *out, const struct campaign *campaign);

/* It can be read again as a moves file. */
void campaign_write_csv(FILE *out, const struct campaign *campaign);

#endif
