/* The settings of a command line that come from --scenario. Each call ends the run on bad input. */
#ifndef SIM_CONFIG_SCENARIO_FILE_H
#define SIM_CONFIG_SCENARIO_FILE_H

#include "config/command.h"

/* Read the line's scenario, if it has one, and give its slots all but the varied settings. */
void scenario_file_apply(struct command_line *line);

/* The slot that a key of the file names. */
struct slot *scenario_file_slot(const struct command_line *line,
                                const struct scenario_entry *entry);

/* "FILE:LINE". The caller frees it. */
char *scenario_file_place(const struct command_line *line, uint64_t number);

/* A value of the file as it would be typed after the flag. The caller frees it. */
char *scenario_file_text(const struct command_line *line, const struct setting *setting,
                         const struct scenario_entry *entry, const char *text);

/* Store an entry's values in a slot, of this line or another. */
void scenario_file_give(const struct command_line *line, const struct scenario_entry *entry,
                        struct slot *slot);

#endif
