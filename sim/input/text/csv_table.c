#include "input/text/csv_table.h"

#include <ctype.h>
#include <inttypes.h>

#include "base/memory.h"
#include "input/text/csv_fields.h"
#include "model/formula.h"

enum { MAX_TITLE_LINES = 100 };

struct header {
    uint64_t line;
    char separator;
    size_t width;                  /* up to the last column that has a name */
    size_t field[CSV_MAX_COLUMNS]; /* of each column that it has */
    bool has[CSV_MAX_COLUMNS];
    unsigned found, required_found;
    const char *repeated;
};

static bool is_filler(char c)
{
    return c == ' ' || c == '\t' || c == '_' || c == '-' || c == '#';
}

bool csv_is_word(struct span text, const char *word)
{
    for (;; text.at++, word++) {
        for (skip_blanks(&text); !span_is_empty(text) && is_filler(*text.at); skip_blanks(&text))
            text.at++;
        while (is_filler(*word))
            word++;
        if (span_is_empty(text) || !*word)
            return span_is_empty(text) && !*word;
        if (tolower((unsigned char)*text.at) != *word)
            return false;
    }
}

bool csv_is_total(struct span label)
{
    return csv_is_word(label, "total") || csv_is_word(label, "grand total") ||
           csv_is_word(label, "sum");
}

bool csv_skip_total(const struct csv_row *row)
{
    warn("%s:%" PRIu64 ": the row is the sum of those above it, and is left out", row->source->name,
         row->source->line);
    return true;
}

static void match_columns(const struct csv_fields *fields, const struct csv_format *format,
                          struct header *header)
{
    for (size_t i = 0; i < fields->count; i++) {
        if (span_is_empty(fields->fields[i]))
            continue;
        header->width = i + 1;
        for (unsigned column = 0; column < CSV_MAX_COLUMNS && format->columns[column]; column++) {
            if (!csv_is_word(fields->fields[i], format->columns[column]))
                continue;
            if (header->has[column]) {
                header->repeated = format->columns[column];
                continue;
            }
            header->has[column] = true;
            header->field[column] = i;
            header->found++;
            header->required_found += column < format->required;
        }
    }
}

/* Spreadsheets take a first line such as "sep=;" to name the separator. */
static void note_separator(struct span line, char *separators)
{
    while (take(&line, " ") || take(&line, "\""))
        continue;
    if ((take(&line, "sep=") || take(&line, "SEP=")) && !span_is_empty(line) &&
        (ispunct((unsigned char)*line.at) || *line.at == '\t') && *line.at != '"') {
        separators[0] = *line.at;
        separators[1] = '\0';
    }
}

/* Read up to the first line that names all the required columns, or give the nearest miss. */
static struct header find_header(struct source *source, const struct csv_format *format)
{
    char separators[] = ",;\t|";
    struct csv_fields fields = {0};
    struct header best = {0};
    struct span line;
    while (best.required_found < format->required && source->line < MAX_TITLE_LINES &&
           source_line(source, &line)) {
        note_separator(line, separators);
        for (const char *separator = separators; *separator; separator++) {
            struct header header = {.line = source->line, .separator = *separator};
            if (csv_split(&fields, line, "", *separator) == CSV_ROW_ENDED)
                match_columns(&fields, format, &header);
            csv_fields_reset(&fields);
            if (header.required_found > best.required_found ||
                (header.required_found == best.required_found && header.found > best.found))
                best = header;
        }
    }
    csv_fields_free(&fields);
    return best;
}

enum csv_fit csv_fit(struct source *source, const struct csv_format *format)
{
    source_peek(source);
    struct header header = find_header(source, format);
    source_rewind(source);
    if (header.required_found == format->required)
        return CSV_FITS;
    return header.found ? CSV_LACKS_COLUMNS : CSV_NO_HEADER;
}

static bool check_header(struct source *source, const struct csv_format *format,
                         const struct header *header)
{
    if (header->required_found == format->required)
        return !header->repeated ||
               source_fail(source, "two columns are called '%s'; rename one", header->repeated);
    struct text wanted = {0};
    const char *absent = "";
    for (unsigned column = 0; column < format->required; column++) {
        text_append(&wanted, span_of(column ? "," : ""));
        text_append(&wanted, span_of(format->columns[column]));
        if (!*absent && !header->has[column])
            absent = format->columns[column];
    }
    source->line = header->line;
    if (header->found)
        source_fail(source, "the header has no column '%s'; a %s needs the columns %s", absent,
                    format->kind, wanted.bytes);
    else
        source_refuse(source, "there is no header; a %s is a CSV file that starts with %s",
                      format->kind, wanted.bytes);
    free(wanted.bytes);
    return false;
}

/* Split the next row, which may take several lines, and give the number of its first. 0 at the end.
 */
static uint64_t next_row(struct source *source, struct csv_fields *fields, char separator)
{
    uint64_t first = source->line + 1;
    enum csv_split result = CSV_ROW_ENDED;
    struct span line;
    for (size_t bytes = 0; bytes <= MAX_LINE_BYTES && source_line(source, &line);) {
        result = csv_split(fields, line, source->ending, separator);
        if (result == CSV_ROW_ENDED)
            return first;
        if (result == CSV_STRAY_QUOTE)
            break;
        bytes += span_length(line) + 1;
    }
    if (result == CSV_STRAY_QUOTE && source->line == first) {
        source_fail(source, "a quote stands inside a field; put the field in quotes, and write the "
                            "quote twice");
    } else if (result != CSV_ROW_ENDED) {
        source->line = first;
        source_fail(source, "a quote is not closed; add the closing quote");
    }
    return 0;
}

static bool is_rule(struct span field)
{
    bool has_dash = memchr(field.at, '-', span_length(field));
    while (take(&field, "-") || take(&field, ":") || take(&field, "+"))
        continue;
    return has_dash && span_is_empty(field);
}

/* Empty rows, comments, code fences, the rules of a drawn table, and the end-of-file mark of DOS.
 */
static bool is_decoration(const struct csv_fields *fields)
{
    if (fields->count == 1 &&
        (span_starts(fields->fields[0], "#") || span_starts(fields->fields[0], "```") ||
         span_equals(fields->fields[0], "\032")))
        return true;
    bool has_rule = false, has_gap = false;
    for (size_t i = 0; i < fields->count; i++) {
        if (span_is_empty(fields->fields[i]))
            has_gap |= i > 0 && i + 1 < fields->count;
        else if (is_rule(fields->fields[i]))
            has_rule = true;
        else
            return false;
    }
    return !(has_rule && has_gap);
}

static bool check_width(struct source *source, const struct csv_fields *fields, size_t width)
{
    if (fields->count < width)
        return source_fail(
            source, "the row has %zu field%s and the header %zu; complete the row or remove it",
            fields->count, plural(fields->count), width);
    for (size_t i = width; i < fields->count; i++)
        if (!span_is_empty(fields->fields[i]))
            return source_fail(source,
                               "the row has %zu fields and the header %zu; put quotes "
                               "round a field that holds the separator",
                               fields->count, width);
    return true;
}

static struct span without_apostrophe(struct span cell)
{
    if (!span_starts(cell, "'"))
        return cell;
    struct text copy = {0};
    text_set(&copy, cell);
    cell.at += needs_apostrophe(copy.bytes);
    free(copy.bytes);
    return cell;
}

/* False for the header again, as in files that were joined. */
static bool fill_row(struct csv_row *row, const struct csv_fields *fields,
                     const struct header *header)
{
    bool is_header = true;
    for (unsigned column = 0; column < CSV_MAX_COLUMNS && row->format->columns[column]; column++) {
        if (!header->has[column])
            continue;
        row->cells[column] = without_apostrophe(fields->fields[header->field[column]]);
        is_header = is_header && csv_is_word(row->cells[column], row->format->columns[column]);
    }
    return !is_header;
}

static bool read_table(struct source *source, const struct csv_format *format,
                       bool (*use)(void *context, struct csv_row *row), void *context,
                       bool needs_rows)
{
    struct header header = find_header(source, format);
    if (!check_header(source, format, &header))
        return false;
    struct csv_row row = {.source = source, .format = format, .separator = header.separator};
    for (unsigned column = 0; column < CSV_MAX_COLUMNS; column++) {
        row.has[column] = header.has[column];
        row.cells[column] = span_of("");
    }
    struct csv_fields fields = {0};
    bool has_rows = false;
    for (uint64_t first; (first = next_row(source, &fields, header.separator));) {
        if (is_decoration(&fields))
            continue;
        uint64_t last = source->line;
        source->line = first;
        if (check_width(source, &fields, header.width) && fill_row(&row, &fields, &header))
            has_rows = use(context, &row);
        source->line = last;
    }
    csv_fields_free(&fields);
    if (!has_rows && needs_rows)
        source_refuse(source, "the %s has a header but no rows; check the command that wrote it",
                      format->kind);
    return !source->failed;
}

bool csv_read(struct source *source, const struct csv_format *format,
              bool (*use)(void *context, struct csv_row *row), void *context)
{
    return read_table(source, format, use, context, true);
}

bool csv_read_any(struct source *source, const struct csv_format *format,
                  bool (*use)(void *context, struct csv_row *row), void *context)
{
    return read_table(source, format, use, context, false);
}
