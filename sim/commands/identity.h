/* What tells one study from any other: the version, the settings, and the contents of the inputs.
 */
#ifndef SIM_COMMANDS_IDENTITY_H
#define SIM_COMMANDS_IDENTITY_H

#include "commands/study.h"

/* The path of an input that could not be read a second time, such as a pipe, or NULL. The study has
 * been settled. */
const char *study_fleeting_input(const struct study *study);

/* The header of a loaded study's records. The caller frees it. */
char *study_header(const struct study *study);

#endif
