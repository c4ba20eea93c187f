/* What to do about an application: actions, each simulated on its scans. */
#ifndef SIM_COMMANDS_EXPLAIN_ADVICE_H
#define SIM_COMMANDS_EXPLAIN_ADVICE_H

#include "commands/explain/actions.h"

struct explanation {
    struct breakdown breakdown;
    bool has_layout;
    struct scan *scans; /* of the longest stages that read input */
    uint32_t scan_count;
    struct action advice[ACTION_KINDS]; /* best first; those that help, or else "none" */
    uint32_t advice_count;
    struct moved moves;
    char *rejected; /* the names of the actions that were simulated and do not help, or NULL */
};

/* The site is NULL without a layout. */
void explanation_make(struct explanation *explanation, const struct application *app,
                      const struct site *site);

/* The stage's scan, or NULL. */
const struct scan *explanation_scan(const struct explanation *explanation,
                                    const struct stage_breakdown *stage);

/* The share of the stages' time that is in those where locality matters. */
double locality_share(const struct breakdown *breakdown);

#define MUCH_LOCALITY 0.1

void explanation_free(struct explanation *explanation);

#endif
