/* A user's own policy, in a shared library. */
#ifndef SIM_COMMANDS_PLUGIN_H
#define SIM_COMMANDS_PLUGIN_H

#include "policy/policy.h"

/* The path has a slash in it, is borrowed as the policy's name, and stays loaded. A file that is no
 * policy ends the run. */
struct policy load_policy(const char *path);

#endif
