/* What the experiments on Yin's clusters share. */
#ifndef SIM_COMMANDS_REPRODUCE_MARMOT_H
#define SIM_COMMANDS_REPRODUCE_MARMOT_H

#include "commands/reproduce/lab.h"

/* A scenario of ParaView is one rendering step, since all processes wait for each other after it.
 */
enum { PARAVIEW_STEPS = 10 };

/* Parsing and rendering together, fitted to the 98 s of the Opass paper's section V-B. */
#define PARAVIEW_COMPUTE "118ms/MB"

/* A file is striped over all servers, so they act as one. A client's rate was fitted to
 * slam/table-pvfs-16, and the total to slam/table-pvfs-64. */
#define PVFS_SETTINGS "client-rate=15MB/s storage-rate=415MB/s policy=fifo"

/* A file is on one of 15 servers, which sends it from memory at the rate of its link. */
#define LUSTRE_SETTINGS "storage-servers=15 server-rate=117MB/s stream-cap=unlimited policy=fifo"

/* One such server. */
#define NFS_SETTINGS "server-rate=117MB/s stream-cap=unlimited policy=fifo"

/* Run a scenario on so many nodes. `settings` may be empty. */
const struct sweep *run_on(struct lab *lab, const char *name, uint32_t nodes, const char *settings);

/* The same, with the data on PVFS. */
const struct sweep *run_on_pvfs(struct lab *lab, const char *name, uint32_t nodes,
                                const char *settings);

#endif
