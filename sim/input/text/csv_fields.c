#include "input/text/csv_fields.h"

#include "base/memory.h"

/* Between quotes, an escape is part of a name. */
static struct span uncolour(struct csv_fields *fields, struct span line)
{
    fields->uncoloured.length = 0;
    for (bool quoted = fields->is_open; !span_is_empty(line); quoted = !quoted) {
        const char *quote = memchr(line.at, '"', span_length(line));
        struct span part = {line.at, quote ? quote : line.end};
        (quoted ? text_append : text_append_uncoloured)(&fields->uncoloured, part);
        line.at = part.end;
        if (take(&line, "\""))
            text_append(&fields->uncoloured, span_of("\""));
    }
    return text_span(&fields->uncoloured);
}

/* Most lines have no quotes, and need no copy. */
static void split_in_place(struct csv_fields *fields, struct span line, char separator)
{
    fields->count = 0;
    for (;;) {
        const char *stop = memchr(line.at, separator, span_length(line));
        RESERVE(fields->fields, fields->capacity, fields->count + 1);
        fields->fields[fields->count++] = span_trim((struct span){line.at, stop ? stop : line.end});
        if (!stop)
            return;
        line.at = stop + 1;
    }
}

static void end_field(void *bytes, size_t length, void *context)
{
    struct csv_fields *fields = context;
    const char *text = length ? bytes : "";
    text_append(&fields->quoted, (struct span){text, text + length});
    RESERVE(fields->ends, fields->end_capacity, fields->count + 1);
    fields->ends[fields->count++] = fields->quoted.length;
}

static void end_row(int terminator, void *context)
{
    (void)terminator;
    struct csv_fields *fields = context;
    const char *bytes = fields->quoted.bytes;
    RESERVE(fields->fields, fields->capacity, fields->count);
    for (size_t i = 0; i < fields->count; i++)
        fields->fields[i] =
            (struct span){bytes + (i ? fields->ends[i - 1] : 0), bytes + fields->ends[i]};
    fields->is_open = false;
}

static bool feed(struct csv_fields *fields, struct span text)
{
    size_t length = span_length(text);
    if (csv_parse(&fields->parser, text.at, length, end_field, end_row, fields) == length)
        return true;
    if (csv_error(&fields->parser) != CSV_EPARSE)
        out_of_memory();
    return false;
}

enum csv_split csv_split(struct csv_fields *fields, struct span line, const char *ending,
                         char separator)
{
    if (memchr(line.at, '\033', span_length(line)))
        line = uncolour(fields, line);
    if (!fields->is_open && !memchr(line.at, '"', span_length(line))) {
        split_in_place(fields, line, separator);
        return CSV_ROW_ENDED;
    }
    if (!fields->has_parser)
        fields->has_parser = csv_init(&fields->parser, CSV_STRICT) == 0;
    if (!fields->is_open) {
        csv_set_delim(&fields->parser, (unsigned char)separator);
        fields->count = fields->quoted.length = 0;
        fields->is_open = true;
        while (take(&line, "\ufeff") || take(&line, "\u00a0"))
            continue;
    }
    if (!feed(fields, line) || !feed(fields, span_of(*ending ? ending : "\n")))
        return CSV_STRAY_QUOTE;
    return fields->is_open ? CSV_ROW_GOES_ON : CSV_ROW_ENDED;
}

void csv_fields_reset(struct csv_fields *fields)
{
    if (fields->has_parser)
        csv_free(&fields->parser);
    fields->has_parser = fields->is_open = false;
}

void csv_fields_free(struct csv_fields *fields)
{
    csv_fields_reset(fields);
    free(fields->fields);
    free(fields->ends);
    free(fields->quoted.bytes);
    free(fields->uncoloured.bytes);
}
