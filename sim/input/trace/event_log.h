/* Spark's event logs: a JSON object a line, in one file or several. */
#ifndef SIM_INPUT_TRACE_EVENT_LOG_H
#define SIM_INPUT_TRACE_EVENT_LOG_H

#include "input/text/stream.h"
#include "model/application.h"

#define NOT_A_ROLLING_LOG                                                                   \
    "this directory is not a rolling log, as it has no events_1_... or eventlog; name one " \
    "application's log in it"

/* A file, "-", the directory of a rolling log, or the history server's zip. Messages call it
 * `name`, unless that is NULL. Free the application whatever the result. */
bool read_event_log(const char *path, const char *name, struct application *app,
                    struct error *error);

/* Whether it looks like one. A pipe never does, as looking would use it up. */
bool is_event_log(const char *path);

/* Of the names in a directory, keep those that are parts of a log, in their order. */
void event_log_keep_parts(struct texts *names);

/* Or part by part. Closing is false if the log was not one, or `is_read` was false. */
struct event_reader *event_reader_open(struct application *app, struct error *error);
bool event_reader_add(struct event_reader *reader, const char *path, struct stream_options options);
bool event_reader_close(struct event_reader *reader, const char *name, bool is_read);

#endif
