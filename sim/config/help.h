/* What --help prints. */
#ifndef SIM_CONFIG_HELP_H
#define SIM_CONFIG_HELP_H

#include <stdio.h>

#include "config/command.h"

void print_program_help(FILE *out, const struct command *const *commands, size_t count);
void print_command_help(const struct command_line *line);

/* A term and its wrapped explanation, in the help's two columns. */
void print_term(const char *term, const char *text);

#endif
