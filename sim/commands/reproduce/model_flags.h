/* The settings of simulate that reproduce takes too, to run every experiment with them. They are
 * those of the model; an experiment's sizes and policies stay its own. */
#ifndef SIM_COMMANDS_REPRODUCE_MODEL_FLAGS_H
#define SIM_COMMANDS_REPRODUCE_MODEL_FLAGS_H

#include "config/command.h"
#include "model/scenario.h"

/* It starts zeroed, and cannot be moved. */
struct model_flags {
    const struct command_line *line;
    struct setting *settings;
    struct setting_group group;
    struct setup *values; /* only for parsing, which checks them */
};

void model_flags_bind(struct model_flags *flags, struct command_line *line);

/* Add " NAME=VALUE" for each one that was given and that means something in the scenario: a rate of
 * storage, say, only where the storage is shared. With NULL for it, add all that were given. */
void model_flags_add(const struct model_flags *flags, const struct scenario *scenario,
                     char **settings);

void model_flags_free(struct model_flags *flags);

#endif
