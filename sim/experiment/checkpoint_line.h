/* One line of a record of runs: "CHECKSUM KIND NAME=VALUE ...". See docs/stored-formats.md. */
#ifndef SIM_EXPERIMENT_CHECKPOINT_LINE_H
#define SIM_EXPERIMENT_CHECKPOINT_LINE_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

/* A line that is being written. Once it is sealed, use `bytes` and free them. */
struct checkpoint_draft {
    FILE *out;
    char *bytes;
    size_t length;
};

/* Writing: begin, put the fields, and seal. */
void checkpoint_begin(struct checkpoint_draft *line, const char *kind);
void checkpoint_put_text(struct checkpoint_draft *line, const char *name, const char *value);
void checkpoint_put_numbers(struct checkpoint_draft *line, const char *name, const double *numbers,
                            size_t count);
void checkpoint_put_number(struct checkpoint_draft *line, const char *name, double number);
void checkpoint_seal(struct checkpoint_draft *line);

struct checkpoint_field {
    const char *name, *value; /* as they were written, with their escapes */
};

/* Zeroed, it is ready for checkpoint_read, again and again. Free `fields` at the end. */
struct checkpoint {
    const char *kind;
    struct checkpoint_field *fields;
    size_t count, capacity;
};

/* False unless the line is whole, with its line feed. It is cut up, and the checkpoint borrows it.
 */
bool checkpoint_read(struct checkpoint *checkpoint, char *line, size_t length);

/* NULL if there is no such field. */
const char *checkpoint_text(const struct checkpoint *checkpoint, const char *name);

/* Each is false, or NULL, unless the field is there and well formed. The caller frees the array. */
bool checkpoint_number(const struct checkpoint *checkpoint, const char *name, double *number);
bool checkpoint_count(const struct checkpoint *checkpoint, const char *name, uint32_t *count);
double *checkpoint_numbers(const struct checkpoint *checkpoint, const char *name, uint32_t *count);

#endif
