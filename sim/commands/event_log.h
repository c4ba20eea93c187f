/* A Spark event log as an argument: to explain, and to --workers and --tasks. */
#ifndef SIM_COMMANDS_EVENT_LOG_H
#define SIM_COMMANDS_EVENT_LOG_H

#include "commands/hdfs_flags.h"
#include "model/application.h"
#include "model/task_list.h"

/* Whether --workers or --tasks names one. */
bool names_event_log(const char *path);

/* From a path or a WebHDFS URL, into a zeroed application. Each of these may end the run. */
void event_log_load(const struct hdfs_access *access, const char *path, struct application *app);

/* Each host, with the most slots that it had. Gives each host's node, or BERTH_NONE for a dead
 * one, for the caller to free. */
uint32_t *event_log_workers(const struct application *app, const char *path,
                            struct catalog *catalog, struct host_list *host_list);

/* A job for each scan of the catalog's files, with a task for each block. */
void event_log_tasks(const struct application *app, const char *path, const struct catalog *catalog,
                     struct task_list *tasks);

/* Which of the catalog's files lie under the stage's paths, for the caller to free. */
bool *stage_files(const struct spark_stage *stage, const struct catalog *catalog);

/* A layout's name. If it is the URL of a directory above all that the application scans, that of
 * the deepest such directory, so that no more is walked. The caller frees it. */
char *narrowed_url(const char *layout, const struct application *app);

#endif
