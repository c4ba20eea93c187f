/* The program's commands. Each has a file of its own, and a line in main.c's table. */
#ifndef SIM_COMMANDS_COMMANDS_H
#define SIM_COMMANDS_COMMANDS_H

#include "config/command.h"

extern const struct command explain_command;
extern const struct command inspect_command;
extern const struct command simulate_command;
extern const struct command plan_command;
extern const struct command replay_command;
extern const struct command generate_command;
extern const struct command index_command;
extern const struct command curve_command;
extern const struct command cache_command;
extern const struct command place_command;
extern const struct command apply_command;
extern const struct command reproduce_command;

/* One scenario serves every command, so the others pass over what they lack and simulate has. */
bool simulate_has_setting(const char *name);
extern const struct command mount_command;
extern const struct command join_command;

#endif
