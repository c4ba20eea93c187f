/* The table of what-if settings: changes to the cluster, events, and shared storage. Each group
 * fills a struct scenario. */
#ifndef SIM_CONFIG_CHANGES_H
#define SIM_CONFIG_CHANGES_H

#include "config/command.h"

struct scenario;

/* Events need a run, so only a command that simulates takes them. */
void changes_bind(struct command_line *line, struct scenario *scenario, bool with_events);

/* Each does nothing for a command that has not bound them. */
void changes_settle(struct command_line *line, struct scenario *scenario);
void changes_state(const struct command_line *line, struct statement *statement);

#endif
