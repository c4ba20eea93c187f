/* Traces without a header: the forms in which public ones come, and any other by --column. */
#ifndef SIM_INPUT_TRACE_REQUEST_FORMS_H
#define SIM_INPUT_TRACE_REQUEST_FORMS_H

#include "input/text/csv_fields.h"
#include "input/text/source.h"

/* Columns count from 1, and 0 is none. */
struct request_form {
    const char *name; /* of a public form, or NULL */
    char separator;   /* ' ' for runs of blanks; ':' for ::; 0 if a line is one id */
    uint32_t id;
    uint32_t volume[2]; /* within which an id holds */
    uint32_t bytes[2];  /* to be added up */
    uint32_t run;       /* how many numbered blocks are asked for, from the id on */
    uint32_t width;     /* if known; a longer line has the separator in its id */
    bool has_header;
    bool has_stars; /* a line "*" among numbers parts a LIRS trace, and is no request */
};

/* The next line that is no comment, without trailing separators. */
bool next_request_line(struct source *source, struct span *line);

/* False if a quote is amiss. */
bool split_request(struct csv_fields *fields, struct span line, char separator);

/* From the first lines of a source that has not been read. `column` is the user's name or number
 * for the ids, or NULL. Fails the source if that leaves them unknown. */
struct request_form find_request_form(struct source *source, const char *column);

#endif
