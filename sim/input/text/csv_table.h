/* Tables as people save them. A reader names the columns that it wants and is handed each row; the
 * separator, the order of the columns and whatever surrounds the table are dealt with here. */
#ifndef SIM_INPUT_TEXT_CSV_TABLE_H
#define SIM_INPUT_TEXT_CSV_TABLE_H

#include "input/text/csv_headings.h"
#include "input/text/source.h"

enum { CSV_MAX_COLUMNS = 24 };

struct csv_format {
    const char *kind;                     /* "layout", for messages */
    unsigned required;                    /* so many of the first columns must be there */
    const char *columns[CSV_MAX_COLUMNS]; /* in lower case */
};

struct csv_row {
    struct source *source; /* to fail through; its line is the row's first */
    const struct csv_format *format;
    struct span cells[CSV_MAX_COLUMNS]; /* by the format's columns; empty if the table lacks one */
    bool has[CSV_MAX_COLUMNS];
    struct unit units[CSV_MAX_COLUMNS]; /* that the table gives for whole columns */
    char separator;
    char decimal_mark; /* as earlier numbers have shown it to be; 0 until then */
};

enum csv_fit { CSV_NO_HEADER, CSV_LACKS_COLUMNS, CSV_FITS };

/* Whether a source that has not been read yet starts with a table of this format. */
enum csv_fit csv_fit(struct source *source, const struct csv_format *format);

/* Hand each row that is not empty to `use`, which fails through the source and returns false. */
bool csv_read(struct source *source, const struct csv_format *format,
              bool (*use)(void *context, struct csv_row *row), void *context);

/* The same for a table that may well have no rows. */
bool csv_read_any(struct source *source, const struct csv_format *format,
                  bool (*use)(void *context, struct csv_row *row), void *context);

/* Each of these reads a cell, or fails the source. An empty cell is a failure. */
bool csv_name(struct csv_row *row, unsigned column, struct span *name);
bool csv_count(struct csv_row *row, unsigned column, uint64_t most, uint64_t *count);
bool csv_amount(struct csv_row *row, unsigned column, double *amount); /* finite, not negative */
bool csv_time(struct csv_row *row, unsigned column, double *seconds);  /* may have a unit */

static inline bool csv_given(const struct csv_row *row, unsigned column)
{
    return !span_is_empty(row->cells[column]);
}

/* Whether a spreadsheet would label a row of sums so. */
bool csv_is_total(struct span label);

/* Warn that such a row is left out, and give true. */
bool csv_skip_total(const struct csv_row *row);

#endif
