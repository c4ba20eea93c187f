#include "input/text/csv_table.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>

#include "base/memory.h"
#include "input/text/csv_fields.h"
#include "model/csv_formula.h"

enum { MAX_TITLE_LINES = 100 };

struct header {
    uint64_t line;
    char separator;
    size_t width;                  /* up to the last column that has a name */
    size_t field[CSV_MAX_COLUMNS]; /* of each column that it has */
    bool has[CSV_MAX_COLUMNS];
    unsigned found, required_found;
    const char *repeated;
    enum likeness likeness[CSV_MAX_COLUMNS];
    struct unit units[CSV_MAX_COLUMNS];
    char headings[CSV_MAX_COLUMNS][48]; /* the likest of each column */
    char rivals[CSV_MAX_COLUMNS][48];   /* another that means it as well */
    size_t rival_field[CSV_MAX_COLUMNS];
};

bool csv_is_total(struct span label)
{
    static const char *const labels[] = {"total",       "totals",      "total size",
                                         "total bytes", "grand total", "subtotal",
                                         "sum",         "summe",       "gesamt"};
    if (span_is_empty(label) || !strchr("tgs", *label.at | 0x20))
        return false;
    take_last(&label, ":");
    if (span_find(label, " (")) /* as in "Total (2 nodes)" */
        label.end = span_find(label, " (");
    for (size_t i = 0; i < COUNT_OF(labels); i++)
        if (csv_is_word(label, labels[i]))
            return true;
    return false;
}

bool csv_skip_total(const struct csv_row *row)
{
    warn("%s:%" PRIu64 ": the row is a total, and is left out", row->source->name,
         row->source->line);
    return true;
}

static void note_rival(struct header *header, unsigned column, struct span heading, size_t field)
{
    snprintf(header->rivals[column], sizeof *header->rivals, "%.*s", SHOWN(heading));
    header->rival_field[column] = field;
}

/* As "compute_ms" is beside "compute". */
static bool is_same_in_a_unit(struct span heading, const char *column)
{
    struct unit unit;
    return heading_likeness(heading, column, &unit) == MEANS && *unit.text;
}

static void offer_heading(struct header *header, const struct csv_format *format, unsigned column,
                          struct span heading, size_t field)
{
    struct unit unit;
    enum likeness likeness = heading_likeness(heading, format->columns[column], &unit);
    if (likeness == SPELLS_IT && header->likeness[column] == SPELLS_IT)
        header->repeated = format->columns[column];
    if (likeness == MEANS && header->likeness[column] == MEANS)
        note_rival(header, column, heading, field);
    if (likeness <= header->likeness[column])
        return;
    header->likeness[column] = likeness;
    header->field[column] = field;
    header->units[column] = unit;
    snprintf(header->headings[column], sizeof *header->headings, "%.*s", SHOWN(heading));
}

static bool is_taken(const struct header *header, size_t field)
{
    for (unsigned column = 0; column < CSV_MAX_COLUMNS; column++)
        if (header->has[column] && header->field[column] == field)
            return true;
    return false;
}

/* Other names count only in a line of several words, since a row of data may hold one. */
static void match_columns(const struct csv_fields *fields, const struct csv_format *format,
                          struct header *header)
{
    bool has_words = fields->count > 1;
    for (size_t i = 0; i < fields->count; i++) {
        header->width = span_is_empty(fields->fields[i]) ? header->width : i + 1;
        has_words &= span_is_empty(fields->fields[i]) || !is_digit(*fields->fields[i].at);
    }
    for (enum likeness level = SPELLS_IT; level >= (has_words ? NEARLY : SPELLS_IT); level--) {
        for (unsigned column = 0; column < CSV_MAX_COLUMNS && format->columns[column]; column++) {
            if (header->has[column] || (level == NEARLY && header->found == 0))
                continue;
            header->likeness[column] = UNLIKE;
            for (size_t i = 0; i < header->width; i++)
                if (level == SPELLS_IT ? csv_is_word(fields->fields[i], format->columns[column])
                                       : !is_taken(header, i))
                    offer_heading(header, format, column, fields->fields[i], i);
            header->has[column] = header->likeness[column] >= MEANS;
            header->found += header->has[column];
            header->required_found += header->has[column] && column < format->required;
        }
    }
    for (unsigned column = 0; has_words && column < CSV_MAX_COLUMNS; column++)
        for (size_t i = 0; header->likeness[column] == SPELLS_IT && i < header->width; i++)
            if (is_same_in_a_unit(fields->fields[i], format->columns[column]))
                note_rival(header, column, fields->fields[i], i);
}

static void warn_of_headings(const struct source *source, const struct csv_format *format,
                             const struct header *header)
{
    for (unsigned column = 0; column < CSV_MAX_COLUMNS; column++) {
        if (header->likeness[column] == NEARLY)
            warn("%s: the column '%s' is ignored; if it is meant for '%s', call it that",
                 source->name, header->headings[column], format->columns[column]);
        if (*header->rivals[column] && !is_taken(header, header->rival_field[column]))
            warn("%s: the column '%s' is taken for '%s', and '%s' is ignored; rename one to choose",
                 source->name, header->headings[column], format->columns[column],
                 header->rivals[column]);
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
    const char *absent = "", *nearest = "";
    for (unsigned column = 0; column < format->required; column++) {
        text_append(&wanted, span_of(column ? "," : ""));
        text_append(&wanted, span_of(format->columns[column]));
        if (!*absent && !header->has[column]) {
            absent = format->columns[column];
            nearest = header->headings[column];
        }
    }
    source->line = header->line;
    if (*nearest)
        source_fail(source, "the header has no column '%s'; if '%s' is meant, call it that", absent,
                    nearest);
    else if (header->found)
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
        is_header = is_header && (csv_is_word(row->cells[column], row->format->columns[column]) ||
                                  span_equals(row->cells[column], header->headings[column]));
    }
    return !is_header;
}

/* A name such as "sum" is taken for a label only where the row makes no sense as data: the label
 * is not in a column of names, or what must stand beside it is empty or a count of the rows. Beside
 * nothing that is needed, its capital tells. A database's client ends with "(12 rows)". */
static bool is_total(const struct csv_fields *fields, const struct csv_format *format,
                     const struct header *header, uint64_t rows)
{
    const struct span *label = fields->fields, *end = label + fields->count;
    uint64_t number;
    struct span rest = *label;
    take(&rest, "(");
    if (fields->count < header->width && take_number(&rest, &number) && take(&rest, " row"))
        return true;
    while (span_is_empty(*label) && label + 1 < end)
        label++;
    if (rows == 0 || header->width < 2 || !csv_is_total(*label))
        return false;
    bool is_name = false, is_whole = fields->count >= header->width;
    for (unsigned column = 0; is_whole && column < format->required; column++) {
        const struct span *cell = &fields->fields[header->field[column]];
        rest = *cell;
        is_name |= cell == label && !is_numeric_column(format->columns[column]);
        is_whole = !span_is_empty(rest) && !span_equals(rest, "-") &&
                   (is_numeric_column(format->columns[column]) ||
                    !(take_number(&rest, &number) && span_is_empty(rest) && number == rows &&
                      isupper((unsigned char)*label->at)));
    }
    return !is_whole || (!is_name && label > fields->fields) ||
           (format->required == 1 && isupper((unsigned char)*label->at) &&
            (is_name || is_numeric_column(*format->columns)));
}

/* A row under the header that has no digit, and a unit in a column of numbers. */
static bool take_units(struct csv_row *row, const struct csv_fields *fields)
{
    bool has_unit = false;
    for (size_t i = 0; i < fields->count; i++)
        for (const char *at = fields->fields[i].at; at < fields->fields[i].end; at++)
            if (is_digit(*at))
                return false;
    for (unsigned column = 0; column < CSV_MAX_COLUMNS; column++) {
        struct span cell = row->cells[column];
        if (!row->has[column] || span_is_empty(cell) ||
            !is_numeric_column(row->format->columns[column]))
            continue;
        if (is_unit_of(cell, row->format->columns[column], &row->units[column]))
            has_unit = true;
        else if (!span_equals(cell, "-") && !span_equals(cell, "#"))
            return false;
    }
    if (has_unit)
        warn("%s:%" PRIu64 ": the row gives the columns' units, and is no data", row->source->name,
             row->source->line);
    return has_unit;
}

static bool read_table(struct source *source, const struct csv_format *format,
                       bool (*use)(void *context, struct csv_row *row), void *context,
                       bool needs_rows)
{
    struct header header = find_header(source, format);
    if (!check_header(source, format, &header))
        return false;
    warn_of_headings(source, format, &header);
    struct csv_row row = {.source = source, .format = format, .separator = header.separator};
    for (unsigned column = 0; column < CSV_MAX_COLUMNS; column++) {
        row.has[column] = header.has[column];
        row.units[column] = header.units[column];
        row.cells[column] = span_of("");
    }
    struct csv_fields fields = {0};
    uint64_t rows = 0;
    for (uint64_t first; (first = next_row(source, &fields, header.separator));) {
        if (is_decoration(&fields))
            continue;
        uint64_t last = source->line;
        source->line = first;
        if (is_total(&fields, format, &header, rows))
            csv_skip_total(&row);
        else if (check_width(source, &fields, header.width) && fill_row(&row, &fields, &header) &&
                 (rows > 0 || !take_units(&row, &fields)))
            rows += use(context, &row);
        source->line = last;
    }
    csv_fields_free(&fields);
    if (rows == 0 && needs_rows)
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
