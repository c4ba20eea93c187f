/* The hardware settings and their named sets. The group fills a struct scenario. */
#ifndef SIM_CONFIG_HARDWARE_H
#define SIM_CONFIG_HARDWARE_H

#include "config/command.h"
#include "model/scenario.h"

extern const struct setting_group hardware_group;

extern const char *const hardware_sets[];
struct hardware hardware_of_set(uint32_t set);

/* Fill in what was not given from the set. */
void hardware_settle(struct command_line *line, const struct scenario *scenario);

#endif
