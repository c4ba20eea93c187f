/* A file of finished runs: a header that says which study they belong to, and then a checkpoint a
 * line. It is only ever appended to, but for a torn last line, which is cut off. */
#ifndef SIM_EXPERIMENT_RECORD_H
#define SIM_EXPERIMENT_RECORD_H

#include "base/message.h"
#include "experiment/checkpoint_line.h"

struct run_record {
    /* Set by the caller. */
    const char *path;
    const char *header; /* the sealed line that a new file starts with */
    bool (*accept)(void *context, const struct checkpoint *header, struct error *error);
    void (*take)(void *context, const struct checkpoint *checkpoint);
    void *context;

    FILE *file;
};

/* Begin a header. The caller puts the fields that tell its study from any other, and seals it. */
void record_begin_header(struct checkpoint_draft *header);

/* A file's first line, or NULL if it has no whole one. The caller frees it. */
char *record_first_line(const char *path);

/* Each gives the whole lines to `take`, and warns of damaged ones. A file that is no record, or
 * whose header is not accepted, is refused and left as it is. record_open also creates the file,
 * and locks it until record_close. */
bool record_read(struct run_record *record, struct error *error);
bool record_open(struct run_record *record, struct error *error);

/* Once this returns, the line outlives the process. */
bool record_append(struct run_record *record, const char *line, struct error *error);

void record_close(struct run_record *record);

#endif
