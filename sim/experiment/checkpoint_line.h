/* One line of a record of runs: "CHECKSUM KIND NAME=VALUE ...". docs/studies.md has the format. */
#ifndef SIM_EXPERIMENT_CHECKPOINT_LINE_H
#define SIM_EXPERIMENT_CHECKPOINT_LINE_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

/* A line that is being written. Once it is sealed, use `bytes` and free them. */
struct draft {
    FILE *out;
    char *bytes;
    size_t length;
};

/* Writing: begin, put the fields, and seal. */
void entry_begin(struct draft *line, const char *kind);
void entry_put_text(struct draft *line, const char *name, const char *value);
void entry_put_numbers(struct draft *line, const char *name, const double *numbers, size_t count);
void entry_put_number(struct draft *line, const char *name, double number);
void entry_seal(struct draft *line);

struct entry_field {
    const char *name, *value; /* as they were written, with their escapes */
};

/* Zeroed, it is ready for entry_read, again and again. Free `fields` at the end. */
struct entry {
    const char *kind;
    struct entry_field *fields;
    size_t count, capacity;
};

/* False unless the line is whole, with its line feed. It is cut up, and the entry borrows it. */
bool entry_read(struct entry *entry, char *line, size_t length);

/* NULL if there is no such field. */
const char *entry_text(const struct entry *entry, const char *name);

/* Each is false, or NULL, unless the field is there and well formed. The caller frees the array. */
bool entry_number(const struct entry *entry, const char *name, double *number);
bool entry_count(const struct entry *entry, const char *name, uint32_t *count);
double *entry_numbers(const struct entry *entry, const char *name, uint32_t *count);

#endif
