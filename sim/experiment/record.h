/* A file of finished runs: a header that says which study they belong to, and then an entry a line.
 * It is only ever appended to, but for a torn last line, which is cut off. */
#ifndef SIM_EXPERIMENT_RECORD_H
#define SIM_EXPERIMENT_RECORD_H

#include "base/message.h"
#include "experiment/checkpoint_line.h"

struct run_record {
    /* Set by the caller. */
    const char *path;
    const char *header; /* the sealed line that the file must agree with */
    void (*take)(void *context, const struct entry *entry);
    void *context;

    FILE *file;
};

/* Begin a header. The caller puts the fields that tell its study from any other, and seals it. */
void record_begin_header(struct draft *header);

/* Each gives the whole entries to `take`, and warns of damaged ones. A file that is no record, or
 * another study's, is refused and left as it is. record_open also creates the file, and locks it
 * until record_close. */
bool record_read(struct run_record *record, struct error *error);
bool record_open(struct run_record *record, struct error *error);

/* Once this returns, the line outlives the process. */
bool record_append(struct run_record *record, const char *line, struct error *error);

void record_close(struct run_record *record);

#endif
