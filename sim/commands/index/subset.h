/* Narrowing a job to the blocks of a layout in which an index finds a key. */
#ifndef SIM_COMMANDS_INDEX_SUBSET_H
#define SIM_COMMANDS_INDEX_SUBSET_H

#include "model/task_list.h"

/* Drop the inputs without the key, and the tasks that then have none, and fill in key_bytes and, if
 * the indexed files are there, true_key_bytes. An empty list first gets a task a block. An index
 * that does not fit the layout ends the run. */
void tasks_keep_key(struct task_list *tasks, const struct catalog *catalog, const char *index_path,
                    const char *key);

#endif
