/* What the experiments on Yin's clusters share. */
#ifndef SIM_COMMANDS_REPRODUCE_MARMOT_H
#define SIM_COMMANDS_REPRODUCE_MARMOT_H

#include "commands/reproduce/lab.h"

/* A scenario of ParaView is one rendering step, since all processes wait for each other after it.
 */
enum { PARAVIEW_STEPS = 10 };

/* Parsing and rendering together, fitted to the 98 s of the Opass paper's section V-B. */
#define PARAVIEW_COMPUTE "115ms/MB"

/* Run a scenario on so many nodes. `settings` may be empty. */
const struct sweep *run_on(struct lab *lab, const char *name, uint32_t nodes, const char *settings);

/* The same, with the data striped over all those nodes, as PVFS was installed. */
const struct sweep *run_on_pvfs(struct lab *lab, const char *name, uint32_t nodes,
                                const char *settings);

#endif
