/* --sample, and when a command takes a sample of a large layout unasked. */
#ifndef SIM_COMMANDS_SAMPLING_H
#define SIM_COMMANDS_SAMPLING_H

#include "commands/layout.h"

extern const struct setting_group sampling_group; /* fills a struct layout_input */

/* The first flag that needs every block, or with which time does not follow the job's size. */
const char *sampling_obstacle(const struct command_line *line, const struct scenario *scenario);

/* Before layout_load. `usual` is the command's own, and applies unless a flag stands in the way. */
void sampling_settle(struct layout_input *input, const char *flag, struct sampler usual);

/* Say at once what a job that reads very many blocks will cost, and what would cost less. */
void sampling_warn_of_cost(const struct command_line *line, const struct scenario *scenario,
                           uint32_t reads, uint64_t simulations);

#endif
