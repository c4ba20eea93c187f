/* The files behind --tasks and --workers. "-" is standard input. */
#ifndef SIM_INPUT_TRACE_TASKS_CSV_H
#define SIM_INPUT_TRACE_TASKS_CSV_H

#include "base/message.h"
#include "model/task_list.h"

/* Read into a zeroed task list, which must be freed whatever the result. */
bool read_tasks(const char *path, const struct catalog *catalog, struct task_list *tasks,
                struct error *error);

/* Read into a zeroed roster, which must be freed whatever the result. A name that matches no node
 * adds one that holds nothing to the catalog. */
bool read_workers(const char *path, struct catalog *catalog, struct roster *roster,
                  struct error *error);

#endif
