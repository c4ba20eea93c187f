/* How a data file's records are laid out, and where their key is. */
#ifndef SIM_COMMANDS_INDEX_DIALECT_H
#define SIM_COMMANDS_INDEX_DIALECT_H

#include "input/text/span.h"

enum record_format { FORMAT_AUTO, FORMAT_CSV, FORMAT_TSV, FORMAT_JSONL, FORMAT_LOG };

extern const char *const record_formats[]; /* their names, and NULL */

/* What a backslash escapes: nothing; a quote or a backslash between quotes; or a separator and a
 * line break as well, anywhere. AUTO reads as NONE does, but refuses a row that needs another. */
enum escape { ESCAPE_AUTO, ESCAPE_NONE, ESCAPE_SPARK, ESCAPE_HIVE };

extern const char *const escape_names[];

struct separator {
    char text[8];
};

/* What the user says. All but the key may be zero. */
struct key_choice {
    const char *key; /* a column's name, a path in JSON, or a field's number from 1 */
    uint32_t format; /* enum record_format */
    uint32_t escape; /* enum escape */
    struct separator separator;
    bool has_header; /* although the key is a number */
    bool no_quotes;
    bool is_rescan; /* of indexed files, which must not be refused as ambiguous */
};

struct dialect {
    enum record_format format; /* CSV stands for any separator; never AUTO or TSV */
    enum escape escape;
    struct separator separator;
    char newline;
    bool quotes;
    bool has_directives;    /* as in a W3C log: lines that start with # are no records */
    bool has_single_quotes; /* round a separator before the key's end, in one of the first rows */
    uint32_t column, width; /* the key's field, from 0; the fields of a row */
    const char *path;       /* to the key, in JSON */
    uint64_t start;         /* of the first record, after any byte-order mark, title and header */
    /* To know the header again in files that were joined: the length of the key's heading, which is
     * 0 without a header, and the length and the hash of the trimmed line or directive. */
    size_t heading_length, header_length;
    uint64_t header_hash;
};

/* Work it out from the start of a file, which is followed by SCAN_PADDING bytes of room. What
 * cannot be indexed ends the run. */
struct dialect dialect_find(const char *name, char *bytes, size_t length,
                            const struct key_choice *choice);

/* "CSV", "a log" and so on. The caller frees it. */
char *dialect_in_words(const struct dialect *dialect);

#endif
