/* One line of a NameNode's audit log. */
#ifndef SIM_INPUT_HISTORY_AUDIT_LINE_H
#define SIM_INPUT_HISTORY_AUDIT_LINE_H

#include "input/text/text.h"

/* A path may start with this and a file's id. 16385 is the root's in every HDFS, so the second only
 * spells a path differently: a mount asks for the status of that, to have its reads logged by name.
 */
#define AUDIT_BY_ID "/.reserved/.inodes/"
#define AUDIT_MOUNT_READS AUDIT_BY_ID "16385"

struct audit_line {
    struct span prefix, user, command, source, destination;
    struct span context; /* empty if there is none */
    struct span stamp;   /* the time by whatever wrapped the line; may be empty */
    bool is_denied, is_webhdfs;
};

enum audit_fit { AUDIT_OTHER, AUDIT_CUT, AUDIT_WHOLE };

enum audit_fit audit_line_split(struct span text, struct audit_line *line);

/* YYYY-MM-DD, with or without hh:mm[:ss[,fff]], as seconds since 1970 on the log's own clock. */
bool take_log_time(struct span *text, double *seconds);

/* The time in the line's prefix or stamp, or NAN. Syslog gives no year, and the one that is taken
 * brings the time nearest to `near`. */
double audit_line_time(const struct audit_line *line, double near);

/* Set `job` to what the caller context has in common with those of the job's other tasks. It is
 * empty if the context names no job. */
void audit_line_job(const struct audit_line *line, struct text *job);

/* Set `path` to the text with Java's escapes decoded. */
void unescape_java(struct text *path, struct span text);

#endif
