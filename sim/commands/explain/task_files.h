/* Which blocks each task of a scan read. No event says so. */
#ifndef SIM_COMMANDS_EXPLAIN_TASK_FILES_H
#define SIM_COMMANDS_EXPLAIN_TASK_FILES_H

#include "commands/explain/site.h"

enum join { JOIN_NONE, JOIN_BY_ORDER, JOIN_BY_AUDIT };

extern const char *const join_names[];

/* A block, or the part of it that one task read. */
struct split {
    const struct spark_task *task; /* NULL under JOIN_NONE */
    uint32_t block;                /* in the site's catalog */
    uint64_t bytes;
    double opened; /* when the task opened its file, on the audit log's clock; or NAN */
};

/* Each task's are together, in the order in which it read them, and the tasks are in theirs. */
struct task_files {
    enum join join;
    struct split *splits;
    uint32_t count;
    size_t capacity;
    uint32_t local_tasks,
        misplaced; /* by the audit log; those whose host holds none of their files */
};

/* By the audit log, if it has nine in ten of the tasks. Else by the order of the files, if there is
 * a task for each block and the tasks' locality bears that out. Else just the stage's blocks. */
struct task_files task_files_find(const struct site *site, const struct spark_stage *stage);

#endif
