/* Reading a history: a CSV of jobs and their blocks or files, or a NameNode's audit log. */
#ifndef SIM_INPUT_HISTORY_HISTORY_H
#define SIM_INPUT_HISTORY_HISTORY_H

#include "input/text/source.h"
#include "model/catalog.h"
#include "model/history.h"

/* How to find the jobs in an audit log. Times are in seconds. */
struct audit_rules {
    double gap;   /* a longer pause in a user's opens starts a new job */
    double since; /* keep the opens from then on, as take_log_time counts; 0: all */
    double last;  /* or those so long before the log's end; 0: all */
};

/* Read into an empty history, which must be freed whatever the result. Reads of what the catalog
 * lacks are left out, with a warning. *is_log tells the kind. */
bool read_history(const char *path, const struct catalog *catalog, const struct audit_rules *rules,
                  struct history *history, bool *is_log, struct error *error);

/* Fill in `since` or `last`. Gives NULL, or what to write instead. */
const char *parse_since(const char *text, struct audit_rules *rules);

/* For a source that has not been read yet. */
bool is_audit_log(struct source *source);
bool read_audit_log(struct source *source, const struct catalog *catalog,
                    const struct audit_rules *rules, struct history *history);

#endif
