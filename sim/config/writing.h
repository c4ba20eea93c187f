/* The settings of what tasks write. */
#ifndef SIM_CONFIG_WRITING_H
#define SIM_CONFIG_WRITING_H

#include "config/command.h"
#include "model/scenario.h"

extern const struct setting_group writing_group; /* fills a struct scenario */

/* Fills a struct output_size. */
const char *parse_output(const char *text, void *field);

void writing_settle(struct command_line *line, struct scenario *scenario);

/* For a plan, which lists only reads: drop the writes, and say so. */
void writing_leave_out(struct scenario *scenario);

#endif
