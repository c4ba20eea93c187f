/* Policies by name. */
#ifndef SIM_COMMANDS_POLICIES_H
#define SIM_COMMANDS_POLICIES_H

#include "policy/policy.h"

/* A name with a slash is the path of a user's own, and is borrowed. An unknown name ends the run.
 */
struct policy find_policy(const char *name);

/* List them in the help. */
void explain_policies(void);

#endif
