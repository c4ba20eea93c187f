/* What tells one study from any other: the settings, and the contents of the inputs. Its release,
 * its policies and its number of runs do not, so a record can differ in those. */
#ifndef SIM_COMMANDS_IDENTITY_H
#define SIM_COMMANDS_IDENTITY_H

#include "commands/study.h"
#include "experiment/checkpoint_line.h"

/* A loaded study, and the files that have been read, so that each is read once. */
struct identity {
    const struct study *study;
    struct names paths;
    uint64_t *digests; /* [paths] */
    size_t capacity;
};

/* The path of an input that could not be read a second time, such as a pipe, or NULL. The study has
 * been settled. */
const char *study_fleeting_input(const struct study *study);

/* The first line of the study's records. The caller frees it. */
char *identity_header(struct identity *identity);

/* Whether a record with this header is of the study, and then how to take its lines. */
bool identity_accepts(struct identity *identity, const struct checkpoint *header,
                      struct record_origin *origin, struct error *error);

/* Whether it was made with the defaults of release 0.1, which struct study can keep. */
bool header_has_first_defaults(const struct checkpoint *header);

void identity_free(struct identity *identity);

#endif
