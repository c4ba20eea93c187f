/* The flags that narrow a job to a sub-dataset: an index's key, or one that is drawn. */
#ifndef SIM_COMMANDS_SUBSET_H
#define SIM_COMMANDS_SUBSET_H

#include "commands/layout.h"

extern const struct setting_group key_group, subset_group;

void subset_bind(struct command_line *line, struct layout_input *input, struct scenario *scenario);

/* After parsing: fill in what follows, and refuse what cannot go together. */
void subset_settle(struct command_line *line, bool has_layout);

#endif
