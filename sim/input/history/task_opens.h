/* Which files the tasks of a Spark application opened, by the NameNode's audit log. It names them
 * where Spark and the NameNode both have hadoop.caller.context.enabled. */
#ifndef SIM_INPUT_HISTORY_TASK_OPENS_H
#define SIM_INPUT_HISTORY_TASK_OPENS_H

#include "base/message.h"
#include "model/catalog.h"

struct task_open {
    uint64_t task; /* Spark's id of the attempt */
    uint32_t file; /* in the catalog */
    double time;   /* on the log's own clock, or NAN */
};

/* Each task's first open of each file, by task and then by time. Zeroed, it is empty. */
struct task_opens {
    struct task_open *items;
    size_t count, capacity;
};

/* Keep those of this application, or with NULL of any. Free them whatever the result. */
bool read_task_opens(const char *path, const char *application, const struct catalog *catalog,
                     struct task_opens *opens, struct error *error);

/* Where a task's opens start, and how many they are. */
const struct task_open *task_opens_of(const struct task_opens *opens, uint64_t task, size_t *count);

#endif
