/* Splitting the lines of a CSV file into fields. Zeroed, it is ready. */
#ifndef SIM_INPUT_TEXT_CSV_FIELDS_H
#define SIM_INPUT_TEXT_CSV_FIELDS_H

#include <csv.h>

#include "input/text/text.h"

struct csv_fields {
    struct span *fields; /* they last until the next split, and no longer than the line */
    size_t count, capacity;
    struct csv_parser parser;
    bool has_parser, is_open; /* open: a quoted field goes on in the next line */
    struct text quoted, uncoloured;
    size_t *ends, end_capacity; /* of the fields in `quoted` */
};

enum csv_split { CSV_ROW_ENDED, CSV_ROW_GOES_ON, CSV_STRAY_QUOTE };

/* Split a line, which continues the row if the last result was CSV_ROW_GOES_ON. */
enum csv_split csv_split(struct csv_fields *fields, struct span line, const char *ending,
                         char separator);

/* Forget a row that has not ended. */
void csv_fields_reset(struct csv_fields *fields);

void csv_fields_free(struct csv_fields *fields);

#endif
