/* The commands under berth index. */
#ifndef SIM_COMMANDS_INDEX_COMMAND_H
#define SIM_COMMANDS_INDEX_COMMAND_H

#include <string.h>

#include "base/message.h"
#include "commands/display.h"
#include "commands/index/stored.h"

extern const struct command index_build_command, index_query_command, index_stats_command;

/* Parse the line of a command that reads an index, whose own flags are bound, and open the index.
 * Gives the time at which the opening began. */
double index_command_open(struct command_line *line, struct display *display,
                          struct stored_index *index);

#endif
