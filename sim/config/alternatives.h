/* A scenario's named alternatives: each is some settings in place of the others', and a cost. */
#ifndef SIM_CONFIG_ALTERNATIVES_H
#define SIM_CONFIG_ALTERNATIVES_H

#include "config/command.h"
#include "experiment/sweep.h"

/* Gives none, or the baseline and then those of the line's scenario, whose names it borrows. An
 * alternative may have the settings that `model` has bound. A mistake ends the run. */
struct alternatives alternatives_read(const struct command_line *line,
                                      const struct command_line *model);

/* Whether the alternative sets the setting. They count from 1, after the baseline. */
bool alternative_sets(const struct command_line *line, uint32_t alternative, const char *name);

/* Give a line the alternative's settings. */
void alternative_give(const struct command_line *line, uint32_t alternative,
                      struct command_line *to);

#endif
