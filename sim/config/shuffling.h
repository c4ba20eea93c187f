/* The settings of the shuffle and the reducers. */
#ifndef SIM_CONFIG_SHUFFLING_H
#define SIM_CONFIG_SHUFFLING_H

#include "config/command.h"
#include "model/scenario.h"

extern const struct setting_group shuffling_group; /* fills a struct scenario */

void shuffling_settle(const struct command_line *line, const struct scenario *scenario);

#endif
