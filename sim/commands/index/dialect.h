/* How a data file's records are laid out, and where their key is. */
#ifndef SIM_COMMANDS_INDEX_DIALECT_H
#define SIM_COMMANDS_INDEX_DIALECT_H

#include "input/text/span.h"

enum record_format { FORMAT_AUTO, FORMAT_CSV, FORMAT_TSV, FORMAT_JSONL, FORMAT_LOG };

extern const char *const record_formats[]; /* their names, and NULL */

/* What the user says. All but the key may be zero. */
struct key_choice {
    const char *key; /* a column's name, a path in JSON, or a field's number from 1 */
    uint32_t format; /* enum record_format */
    char separator;
    bool has_header; /* although the key is a number */
    bool no_quotes;
};

struct dialect {
    enum record_format format; /* CSV stands for any separator; never AUTO or TSV */
    char newline, separator;
    bool quotes;
    uint32_t column, width; /* the key's field, from 0; the fields of a row */
    const char *path;       /* to the key, in JSON */
    uint64_t start;         /* of the first record, after any byte-order mark, title and header */
    /* To know the header again in files that were joined: the length of the key's heading, which is
     * 0 without a header, and the length and the hash of the trimmed line. */
    size_t heading_length, header_length;
    uint64_t header_hash;
};

/* Work it out from the start of a file, which is followed by SCAN_PADDING bytes of room. What
 * cannot be indexed ends the run. */
struct dialect dialect_find(const char *name, char *bytes, size_t length,
                            const struct key_choice *choice);

/* "CSV", "a log" and so on. */
const char *dialect_in_words(const struct dialect *dialect);

#endif
