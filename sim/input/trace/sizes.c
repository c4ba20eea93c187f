#include "input/trace/sizes.h"

#include <ctype.h>
#include <math.h>

#include "base/memory.h"
#include "base/words.h"
#include "input/text/csv_table.h"

static const struct csv_format usual_formats[] = {{"table of sizes", 1, {"size"}},
                                                  {"table of sizes", 1, {"bytes"}}};

static bool read_size(void *context, struct csv_row *row)
{
    struct sizes *sizes = context;
    double size;
    if (!csv_amount(row, 0, &size))
        return false;
    if (sizes->count + sizes->zeros == INT32_MAX)
        return source_fail(row->source, "there are over %d sizes; give a sample", INT32_MAX);
    if (size == 0) {
        sizes->zeros++;
        return true;
    }
    RESERVE(sizes->values, sizes->capacity, sizes->count + 1);
    sizes->values[sizes->count++] = size;
    return true;
}

static bool holds_any(struct span text, const char *characters)
{
    for (; *characters; characters++)
        if (memchr(text.at, *characters, span_length(text)))
            return true;
    return false;
}

static struct span without_quotes(struct span line)
{
    if (span_length(line) >= 2 && *line.at == '"' && line.end[-1] == '"')
        return (struct span){line.at + 1, line.end - 1};
    return line;
}

/* A spreadsheet's #DIV/0! or #N/A is a lost size, and no comment. */
static bool is_remark(struct span line)
{
    if (span_starts(line, "#"))
        return !span_starts(line, "#N/A") && (line.end[-1] != '!' || holds_any(line, " "));
    return span_is_empty(line) || span_starts(line, "```");
}

/* Only under a heading is a comma known to be part of a number, and not a second column. */
static bool read_lone_column(struct source *source, struct sizes *sizes)
{
    struct csv_row row = {.source = source, .format = &usual_formats[0], .separator = ','};
    bool has_heading = false, first = true;
    for (struct span line; source_tidy_line(source, &line);) {
        struct span cell = row.cells[0] = without_quotes(line);
        if (is_remark(cell))
            continue;
        if (holds_any(cell, has_heading ? ";\t|" : ",;\t|"))
            return source_fail(source, "there seem to be several columns, and none is called size "
                                       "or bytes; name one in a header, and give --column NAME");
        if (first && !isdigit((unsigned char)*cell.at) && !strchr("+-.#", *cell.at))
            has_heading = true;
        else
            read_size(sizes, &row);
        first = false;
    }
    return !source->failed;
}

static bool read_column(struct source *source, const char *column, struct sizes *sizes)
{
    char *name = text_lower(column);
    const struct csv_format format = {usual_formats[0].kind, 1, {name}};
    bool done = csv_fit(source, &format) == CSV_FITS
                    ? csv_read(source, &format, read_size, sizes)
                    : source_refuse(source, "no column is called '%.200s'; check --column", column);
    free(name);
    return done;
}

static bool read_any_column(struct source *source, struct sizes *sizes)
{
    for (size_t i = 0; i < COUNT_OF(usual_formats); i++)
        if (csv_fit(source, &usual_formats[i]) == CSV_FITS)
            return csv_read(source, &usual_formats[i], read_size, sizes);
    return read_lone_column(source, sizes);
}

static void warn_of_total(const struct source *source, const struct sizes *sizes)
{
    enum { FEWEST = 4 }; /* 1, 2, 3 is no total */
    double sum = 0, last = sizes->values[sizes->count - 1];
    for (uint32_t i = 0; i + 1 < sizes->count; i++)
        sum += sizes->values[i];
    if (sizes->count >= FEWEST && fabs(last - sum) <= 1e-6 * sum)
        warn("%s: the last size is the sum of the others; if it is a total, remove it",
             source->name);
}

bool read_sizes(const char *path, const char *column, struct sizes *sizes, struct error *error)
{
    struct source source;
    bool done = source_open(&source, path, error) &&
                (column ? read_column(&source, column, sizes) : read_any_column(&source, sizes));
    if (done && sizes->count < 2)
        done = source_refuse(&source, "a fit needs two sizes above 0, and there %s; give more",
                             sizes->count ? "is one" : "are none");
    if (done)
        warn_of_total(&source, sizes);
    source_close(&source);
    return done;
}
