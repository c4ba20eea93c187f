/* Finding the end and the key of one record. A parser that goes a byte at a time, and copies every
 * field, is several times too slow for this.
 *
 * The text ends with the dialect's newline, and SCAN_PADDING bytes from there on can be read. */
#ifndef SIM_COMMANDS_INDEX_FIELDS_H
#define SIM_COMMANDS_INDEX_FIELDS_H

#include "commands/index/dialect.h"
#include "input/text/json_key.h"

/* The bits up to and with the lowest that is set, or all if none is. */
static inline uint32_t through_first(uint32_t mask)
{
    return mask ^ (mask - 1);
}

/* Each `line` function gives the record's newline, and sets the key if the record has that field.
 */

/* For a separator of one byte. NULL if the line has a quote or a backslash that may count.
 * Else it sets whether the row has more fields than the dialect. */
static inline const char *plain_line(const char *at, const struct dialect *dialect,
                                     struct span *key, bool *is_wide)
{
    const char *field = at;
    uint32_t quotes = dialect->quotes ? UINT32_MAX : 0;
    uint32_t escaping = dialect->escape == ESCAPE_HIVE ? UINT32_MAX : UINT32_C(1) << 31;
    for (int64_t ahead = dialect->column;; at += SCAN_PADDING) {
        uint32_t ends = byte_mask(at, dialect->newline), line = through_first(ends);
        uint32_t stops = (byte_mask(at, *dialect->separator.text) | ends) & line;
        uint32_t escapes = byte_mask(at, '\\') & (stops >> 1 | escaping);
        if (((byte_mask(at, '"') & quotes) | escapes) & line)
            return NULL;
        for (; stops; stops &= stops - 1) {
            const char *stop = at + __builtin_ctz(stops);
            if (ahead-- == 0)
                *key = span_strip((struct span){field, stop});
            field = stop + 1;
        }
        *is_wide = dialect->column - ahead > dialect->width;
        if (ends)
            return at + __builtin_ctz(ends);
    }
}

/* Fields are parted by runs of blanks, as in awk. */
static inline const char *log_line(const char *at, const struct dialect *dialect, struct span *key)
{
    const char *field = at;
    uint32_t after_blank = 1;
    for (int64_t ahead = 2 * (int64_t)dialect->column + 1;; at += SCAN_PADDING) {
        uint32_t ends = byte_mask(at, dialect->newline);
        uint32_t blanks = ahead < 0 ? 0 : byte_mask(at, ' ') | byte_mask(at, '\t') | ends;
        for (uint32_t edges = (blanks ^ (blanks << 1 | after_blank)) & through_first(ends);
             edges && ahead >= 0; edges &= edges - 1) {
            const char *edge = at + __builtin_ctz(edges);
            if (ahead-- == 0)
                *key = span_strip((struct span){field, edge});
            field = edge;
        }
        if (ends)
            return at + __builtin_ctz(ends);
        after_blank = blanks >> 31;
    }
}

/* A row of a table, read field by field. Set `at` and `end`, which is the text's last newline. */
struct row {
    const char *at, *end;
    struct span field; /* without its quotes */
    bool is_quoted;
    bool has_stray; /* some field goes on after its closing quote */
    bool is_over;   /* `at` is then the row's newline */
    bool is_broken; /* a quote is never closed, or closes badly on a later line */
};

/* Take the next field. False once the row is over or broken. */
bool row_next(struct row *row, const struct dialect *dialect);

/* That field's text, which lies in `room` if it had escapes. */
struct span row_text(const struct row *row, const struct dialect *dialect, struct text *room);

/* The number of fields left, after which the row is over or broken. */
uint32_t row_count(struct row *row, const struct dialect *dialect);

/* Remove what starts the list of columns in a W3C log, or in Zeek's. */
static inline bool take_fields_directive(struct span *line)
{
    return take(line, "#Fields:") || take(line, "#fields:") || take(line, "#fields\t");
}

/* Whether a line that should be JSON is a comment, or a fence of Markdown. */
static inline bool is_remark(struct span line)
{
    return span_starts(line, "#") || span_starts(line, "//") || span_starts(line, "```");
}

#endif
