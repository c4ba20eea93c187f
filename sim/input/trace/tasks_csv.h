/* The files behind --tasks and --workers. "-" is standard input. */
#ifndef SIM_INPUT_TRACE_TASKS_CSV_H
#define SIM_INPUT_TRACE_TASKS_CSV_H

#include "base/message.h"
#include "model/task_list.h"

/* Read into a zeroed task list, which must be freed whatever the result. */
bool read_tasks(const char *path, const struct catalog *catalog, struct task_list *tasks,
                struct error *error);

/* Read into a zeroed host list, which must be freed whatever the result. A name that matches no
 * node adds one that holds nothing to the catalog. */
bool read_workers(const char *path, struct catalog *catalog, struct host_list *host_list,
                  struct error *error);

/* The same for hosts that `name` has listed, each with its slots. Gives each one's node, or
 * BERTH_NONE if it is dead or has no slots. */
bool list_workers(const char *name, const struct names *hosts, const uint32_t *slots,
                  struct catalog *catalog, struct host_list *host_list, uint32_t *nodes,
                  struct error *error);

#endif
