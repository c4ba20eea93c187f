/* Names and numbers in the cells of a table. */
#include <ctype.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/units.h"
#include "input/text/csv_table.h"

enum { MAX_NUMBER_BYTES = 64 };

/* A number's digits, cut at the marks between them: ',', '.', or ' ' for any other separator. */
struct numeral {
    struct span runs[MAX_NUMBER_BYTES];
    char marks[MAX_NUMBER_BYTES]; /* marks[i] stands before runs[i] */
    unsigned count;
    struct span exponent;
};

bool csv_name(struct csv_row *row, unsigned column, struct span *name)
{
    *name = row->cells[column];
    return !span_is_empty(*name) ||
           source_fail(row->source, "'%s' is empty; fill it in or remove the row",
                       row->format->columns[column]);
}

static struct span take_digits(struct span *text)
{
    struct span digits = {text->at, text->at};
    while (digits.end < text->end && is_digit(*digits.end))
        digits.end++;
    text->at = digits.end;
    return digits;
}

static char take_mark(struct span *text)
{
    if (take(text, ",") || take(text, "."))
        return text->at[-1];
    bool is_gap = take(text, " ") || take(text, "\u00a0") || take(text, "\u202f") ||
                  take(text, "'") || take(text, "\u2019") || take(text, "_");
    return is_gap ? ' ' : '\0';
}

static bool scan_numeral(struct span text, struct numeral *numeral)
{
    text = span_trim(text);
    take(&text, "+");
    if (span_length(text) >= MAX_NUMBER_BYTES - 1)
        return false;
    size_t digits = 0;
    char mark = '\0';
    numeral->count = 0;
    do {
        numeral->marks[numeral->count] = mark;
        numeral->runs[numeral->count] = take_digits(&text);
        digits += span_length(numeral->runs[numeral->count++]);
    } while ((mark = take_mark(&text)));
    numeral->exponent = text;
    if (take(&text, "e") || take(&text, "E")) {
        if (!take(&text, "+"))
            take(&text, "-");
        if (span_is_empty(take_digits(&text)))
            return false;
    }
    return digits && span_is_empty(text);
}

/* Whether the first `count` runs are digits in groups of three. */
static bool is_grouped(const struct numeral *numeral, unsigned count)
{
    size_t first = span_length(numeral->runs[0]);
    for (unsigned i = 1; i < count; i++)
        if (span_length(numeral->runs[i]) != 3 || numeral->marks[i] != numeral->marks[1])
            return false;
    return count == 1 || (first >= 1 && first <= 3 && *numeral->runs[0].at != '0');
}

/* For 1,234 or 1.234: the file's decimal mark, or 0 if it cannot be told. Where the separator is a
 * semicolon, the file may come from a country that writes 1.234 for a thousand and more. */
static char decimal_mark(const struct csv_row *row, char mark, bool is_count)
{
    if (row->decimal_mark)
        return (char)(row->decimal_mark == mark || is_count ? row->decimal_mark : '\0');
    if (row->separator == ';')
        return (char)(is_count ? '\0' : mark);
    return mark == '.' || (is_count && row->separator == ',') ? '.' : '\0';
}

static bool refuse_cell(struct csv_row *row, unsigned column, const char *why)
{
    return source_fail(row->source, "'%s' is '%.*s', which %s", row->format->columns[column],
                       SHOWN(row->cells[column]), why);
}

/* Write the cell's number as C would. */
static bool normalise(struct csv_row *row, unsigned column, bool is_count, char *plain)
{
    static const char no_number[] = "is not a number from 0 up; write it in digits, with no unit";
    struct span cell;
    struct numeral numeral;
    if (!csv_name(row, column, &cell))
        return false;
    if (!scan_numeral(cell, &numeral))
        return refuse_cell(row, column, no_number);
    unsigned whole = numeral.count;
    char last = numeral.marks[whole - 1];
    if (whole > 1 && !(is_grouped(&numeral, whole) && span_is_empty(numeral.exponent))) {
        if (last == ' ' || !is_grouped(&numeral, --whole) || numeral.marks[whole - 1] == last)
            return refuse_cell(row, column, no_number);
        row->decimal_mark = last;
    } else if (whole == 2 && last != ' ') {
        char mark = decimal_mark(row, last, is_count);
        if (!mark)
            return refuse_cell(row, column,
                               "could have a decimal mark or a thousands mark; write "
                               "it with no thousands mark, and with a decimal point");
        whole -= mark == last;
    }
    for (unsigned i = 0; i < numeral.count; i++) {
        if (i == whole)
            *plain++ = '.';
        plain = mempcpy(plain, numeral.runs[i].at, span_length(numeral.runs[i]));
    }
    *(char *)mempcpy(plain, numeral.exponent.at, span_length(numeral.exponent)) = '\0';
    return true;
}

static bool read_number(struct csv_row *row, unsigned column, double *number)
{
    char plain[MAX_NUMBER_BYTES];
    if (!normalise(row, column, false, plain))
        return false;
    *number = strtod(plain, NULL);
    return isfinite(*number) || refuse_cell(row, column, "is too large; check its unit");
}

/* Gives NULL, or advice. */
static const char *apply_unit(const char *parse(const char *, double *), struct span unit,
                              double *value)
{
    char text[MAX_NUMBER_BYTES];
    snprintf(text, sizeof text, "%.17g%.*s", *value, SHOWN(unit));
    return parse(text, value);
}

bool csv_amount(struct csv_row *row, unsigned column, double *amount)
{
    const char *unit = row->units[column].text;
    return read_number(row, column, amount) &&
           (!*unit || !apply_unit(parse_size, span_of(unit), amount) ||
            refuse_cell(row, column, "is too large; check its unit"));
}

/* The number is read as any other in the table, so that it may have a decimal comma. */
bool csv_time(struct csv_row *row, unsigned column, double *seconds)
{
    struct span cell = row->cells[column], unit = {cell.end, cell.end};
    while (unit.at > cell.at && (isalpha((unsigned char)unit.at[-1]) || unit.at[-1] & 0x80))
        unit.at--;
    if (span_is_empty(cell) || !(is_digit(*cell.at) || strchr("+.,", *cell.at)) ||
        (!span_is_empty(unit) && apply_unit(parse_time, unit, &(double){1})))
        return refuse_cell(row, column,
                           "is not a time from 0 up; write seconds, or a time like 10ms or 2min");
    row->cells[column].end = unit.at;
    if (!read_number(row, column, seconds))
        return false;
    unit = span_is_empty(unit) ? span_of(row->units[column].text) : unit;
    const char *advice = span_is_empty(unit) && *seconds <= MOST_SECONDS
                             ? NULL
                             : apply_unit(parse_time, unit, seconds);
    return !advice || source_fail(row->source, "'%s' is '%.*s'; %s", row->format->columns[column],
                                  SHOWN(cell), advice);
}

static bool is_just_digits(struct span text, uint64_t *count)
{
    return take_number(&text, count) && span_is_empty(text);
}

bool csv_count(struct csv_row *row, unsigned column, uint64_t most, uint64_t *count)
{
    if (*row->units[column].text) {
        double bytes;
        if (!csv_amount(row, column, &bytes))
            return false;
        *count = (uint64_t)bytes;
    } else if (!is_just_digits(row->cells[column], count)) {
        char plain[MAX_NUMBER_BYTES] = "";
        if (!normalise(row, column, true, plain))
            return false;
        if (!is_just_digits(span_of(plain), count)) {
            double value = strtod(plain, NULL);
            if (value != floor(value))
                return refuse_cell(row, column, "is not a whole number; check its unit");
            if (value > 0x1p53)
                return refuse_cell(row, column, "is too large; check its unit");
            *count = (uint64_t)value;
        }
    }
    return *count <= most ||
           source_fail(row->source, "'%s' is %" PRIu64 "; it can be at most %" PRIu64,
                       row->format->columns[column], *count, most);
}
