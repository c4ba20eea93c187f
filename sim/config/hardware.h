/* The hardware settings and their named sets. The group fills a struct scenario. */
#ifndef SIM_CONFIG_HARDWARE_H
#define SIM_CONFIG_HARDWARE_H

#include "config/command.h"
#include "model/dataset.h"

enum { MOST_DISKS = 1024 }; /* in a node */

extern const struct setting_group hardware_group;

extern const char *const hardware_sets[];
struct hardware hardware_of_set(uint32_t set);

/* Fill in what was not given from the set. */
void hardware_settle(struct command_line *line, const struct scenario *scenario);

/* Once the layout is read: as many disks as it names, unless --disks is given. */
void hardware_fit_disks(struct command_line *line, const struct scenario *scenario,
                        const struct dataset *data);

#endif
