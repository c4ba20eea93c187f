/* Files that one command line names twice, where that would lose one. */
#ifndef SIM_CONFIG_FILE_CLASHES_H
#define SIM_CONFIG_FILE_CLASHES_H

#include "config/command.h"

/* End the run if an output would replace an input or another output, under whichever name. */
void refuse_clashes(const struct command_line *line);

#endif
