#include "commands/index/separator.h"

#include <ctype.h>

#include "base/memory.h"
#include "commands/index/fields.h"

enum { SAMPLE_ROWS = 200 };

static const char *line_after(struct span text, const char *at, char newline)
{
    return (const char *)memchr(at, newline, (size_t)(text.end - at) + 1) + 1;
}

/* The start of the next line that is neither blank nor a comment, or the end. */
static const char *next_record(struct span text, const char *at, char newline)
{
    for (const char *next; at < text.end; at = next) {
        next = line_after(text, at, newline);
        if (*at != '#' && !span_is_empty(span_strip((struct span){at, next - 1})))
            return at;
    }
    return text.end;
}

static bool is_control(const struct separator *separator)
{
    return iscntrl((unsigned char)*separator->text) && *separator->text != '\t';
}

bool is_common_in_text(const struct separator *separator)
{
    return *separator->text && !separator->text[1] && strchr(":#$%&*!@", *separator->text);
}

static void add_separator(struct separators *list, struct span text)
{
    for (uint32_t i = 0; i < list->count; i++)
        if (span_equals(text, list->items[i].text))
            return;
    if (span_length(text) < sizeof list->items->text && list->count < COUNT_OF(list->items))
        memcpy(list->items[list->count++].text, text.at, span_length(text));
}

struct separators list_separators(struct span text, char newline)
{
    static const char *const usual[] = {",", "\t", ";", "|", "\001", ":", "::"};
    static const char *const rare[] = {"\u00a6", "\u00a7", "\u00fe", "\u2502", "@@", "##", "$$"};
    struct separators list = {0};
    for (size_t i = 0; i < COUNT_OF(usual); i++)
        add_separator(&list, span_of(usual[i]));
    struct span line = {next_record(text, text.at, newline), text.end};
    line.end = line_after(text, line.at, newline) - 1;
    for (size_t i = 0; i < COUNT_OF(rare); i++)
        if (span_find(line, rare[i]))
            add_separator(&list, span_of(rare[i]));
    for (const char *at = line.at; at < line.end; at++) {
        size_t run = strspn(at, "|~^");
        bool is_odd = iscntrl((unsigned char)*at) && !isspace(*at) && !strchr("\033\032", *at);
        if (run == 0 && !is_odd && !is_common_in_text(&(struct separator){{*at}}))
            continue;
        add_separator(&list, (struct span){at, at + (run ? run : 1)});
        at += run ? run - 1 : 0;
    }
    return list;
}

struct shape {
    uint32_t rows, width; /* that most rows have */
    uint32_t misfits;     /* rows of another width */
    uint32_t strays;      /* rows with a quote that does not end its field */
};

static struct shape shape_of(struct span text, const struct dialect *dialect, uint32_t most_rows)
{
    struct shape shape = {0};
    uint32_t *widths = NULL, lead = 0;
    size_t capacity = 0;
    for (const char *at = text.at;
         shape.rows < most_rows && (at = next_record(text, at, dialect->newline)) < text.end;) {
        struct row row = {.at = at, .end = text.end};
        uint32_t width = row_count(&row, dialect);
        /* The text may end in the middle of a row. */
        if (shape.rows > SAMPLE_ROWS / 4 && row.at == text.end)
            break;
        at = row.is_broken ? line_after(text, at, dialect->newline) : row.at + 1;
        shape.strays += row.has_stray || row.is_broken;
        RESERVE(widths, capacity, shape.rows + 1);
        widths[shape.rows++] = width;
        /* Boyer and Moore's vote, which the first row wins in a tie. */
        if (lead == 0 && (shape.rows == 1 || width == widths[shape.rows - 2]))
            shape.width = width;
        lead = width == shape.width ? lead + 1 : lead - (lead > 0);
    }
    for (uint32_t row = 0; row < shape.rows; row++)
        shape.misfits += widths[row] != shape.width;
    free(widths);
    return shape;
}

/* With the escape that leaves the fewest faults, which is set. */
static struct shape best_shape(struct span text, struct dialect *dialect, uint32_t most_rows)
{
    struct shape best = shape_of(text, dialect, SAMPLE_ROWS);
    if (dialect->escape != ESCAPE_AUTO || !span_find(text, "\\"))
        return best;
    best = shape_of(text, dialect, most_rows);
    struct dialect trial = *dialect;
    for (trial.escape = ESCAPE_SPARK; trial.escape <= ESCAPE_HIVE; trial.escape++) {
        struct shape shape = shape_of(text, &trial, most_rows);
        if (shape.width > 1 && shape.misfits + shape.strays < best.misfits + best.strays) {
            best = shape;
            dialect->escape = trial.escape;
        }
    }
    return best;
}

/* As in 1,'Smith, J',x. */
static bool splits_single_quotes(struct row row, const struct dialect *dialect)
{
    bool is_open = false;
    for (uint32_t column = 0; row_next(&row, dialect); column++) {
        bool closes = take_last(&row.field, "'");
        if (is_open && closes)
            return true;
        is_open |= column <= dialect->column && !closes && !row.is_quoted && take(&row.field, "'");
    }
    return false;
}

void fit_rows(struct span text, struct dialect *dialect)
{
    struct shape shape = best_shape(text, dialect, UINT32_MAX);
    dialect->width = dialect->width ? dialect->width : shape.width;
    const char *at = text.at;
    for (int row = 0; row < SAMPLE_ROWS && at < text.end; row++) {
        dialect->has_single_quotes |=
            splits_single_quotes((struct row){.at = at, .end = text.end}, dialect);
        at = line_after(text, at, dialect->newline);
    }
}

/* How a separator stands in the first lines. The counts are of lines. */
struct usage {
    struct separator separator;
    struct shape shape;
    uint32_t lines;
    uint64_t distance;  /* from their starts, in all */
    uint32_t leading;   /* it comes before any blank */
    uint32_t early;     /* it comes after two words at most, such as a date and a time */
    uint32_t as_text;   /* it is punctuation */
    uint32_t in_number; /* each stands between digits */
    uint32_t spoils;    /* the field of a log is missing or holds it, or is the table's field too */
    uint32_t least_words, most_words;
};

static bool is_most(uint32_t some, uint32_t all)
{
    return some >= all - all / 10;
}

static bool is_blank(char c)
{
    return c == ' ' || c == '\t';
}

static uint32_t count_words(struct span text)
{
    uint32_t words = 0;
    for (const char *at = text.at; at < text.end; at++)
        words += !is_blank(*at) && (at == text.at || is_blank(at[-1]));
    return words;
}

/* The rest of a time or an address. */
static bool ends_word_as_number(const char *at)
{
    return strchr(" \t]%", at[strspn(at, "0123456789abcdefABCDEF:.,+-Z")]);
}

/* At an end of the line, or as in "Hello, world", 10:05:00,250 or an IPv6 address. */
static bool is_punctuation(const struct usage *usage, struct span line, const char *at)
{
    const char *text = usage->separator.text;
    struct span after = {at + strlen(text), line.end};
    uint64_t number;
    if (span_is_empty(span_strip(after)) || (usage->shape.width == 2 && at == line.at))
        return true;
    size_t before = (size_t)(at - line.at);
    if (is_common_in_text(&usage->separator))
        return usage->shape.width < 3 || count_words((struct span){line.at, at}) > 1 ||
               (*text == ':' && ends_word_as_number(at)) || take(&after, " ") || before == 0;
    if (*text == ':')
        return usage->shape.width < 3 && ends_word_as_number(at);
    if (*text == ',' && before > 3 && at[-3] == ':' && take_number(&after, &number))
        return after.at == at + 4 && (take(&after, " ") || take(&after, "]"));
    return (*text == ',' || *text == ';') && take(&after, " ") && memchr(line.at, ' ', before);
}

static void note_line(struct usage *usage, struct span line, const struct dialect *dialect)
{
    const char *text = usage->separator.text, *first = span_find(line, text);
    uint32_t words = count_words(line);
    usage->least_words = usage->lines++ && usage->least_words < words ? usage->least_words : words;
    usage->most_words = usage->most_words > words ? usage->most_words : words;
    if (!first)
        return;
    bool in_number = true;
    for (const char *at = first; at; at = span_find((struct span){at + 1, line.end}, text))
        in_number &= at > line.at && is_digit(at[-1]) && is_digit(at[1]);
    uint32_t before = *line.at == '"' ? 1 : count_words((struct span){line.at, first});
    struct span word = span_of("");
    struct row row = {.at = line.at, .end = line.end};
    log_line(line.at, dialect, &word);
    for (uint32_t column = 0; column <= dialect->column && row_next(&row, dialect);)
        column++;
    usage->distance += (uint64_t)(first - line.at);
    usage->leading += before <= 1;
    usage->early += before <= 2;
    usage->as_text += is_punctuation(usage, line, first);
    usage->in_number += in_number;
    usage->spoils += span_is_empty(word) || (span_find(word, text) && !span_equals(word, text)) ||
                     (word.at == row.field.at && word.end == row.field.end);
}

static struct usage usage_of(struct span text, struct dialect dialect, struct separator separator)
{
    dialect.separator = separator;
    struct usage usage = {.separator = separator, .shape = best_shape(text, &dialect, SAMPLE_ROWS)};
    for (const char *at = text.at, *next; usage.shape.width > 1 && usage.lines < SAMPLE_ROWS &&
                                          (at = next_record(text, at, dialect.newline)) < text.end;
         at = next) {
        next = line_after(text, at, dialect.newline);
        note_line(&usage, (struct span){at, next - 1}, &dialect);
    }
    return usage;
}

static bool is_even(const struct usage *usage)
{
    return is_most(usage->shape.rows - usage->shape.misfits, usage->shape.rows);
}

static size_t bytes_in_row(const struct usage *usage)
{
    return (usage->shape.width - 1) * strlen(usage->separator.text);
}

/* Higher is likelier, and 0 parts no fields. */
static int fit_of(const struct usage *usage, uint32_t column, bool may_be_log)
{
    if (usage->shape.width < 2)
        return 0;
    if (is_control(&usage->separator))
        return 5;
    if (2 * usage->as_text > usage->lines)
        return is_even(usage) && (!may_be_log || usage->least_words <= (column ? column : 1));
    if (is_common_in_text(&usage->separator))
        return is_even(usage);
    if (!is_even(usage))
        return 2 * (!may_be_log || is_most(usage->leading, usage->lines));
    return *usage->separator.text == ',' && is_most(usage->in_number, usage->lines) ? 3 : 4;
}

/* Of two that stand alike, the first in the line; or of | and ||, the one that leaves nothing. */
static bool comes_before(const struct usage *usage, const struct usage *other)
{
    if (usage->distance != other->distance && is_even(usage))
        return usage->distance < other->distance;
    return bytes_in_row(usage) >= bytes_in_row(other);
}

static enum table_verdict weigh_against_log(const struct usage *table, uint32_t column)
{
    bool leads = is_most(table->leading, table->lines);
    bool has_even_words = table->least_words == table->most_words;
    bool has_more_words = table->least_words > table->shape.width;
    if (is_control(&table->separator) || table->most_words <= column)
        return TABLE;
    if (is_common_in_text(&table->separator) && column < table->shape.width)
        return is_most(table->spoils, table->lines) ? TABLE : TABLE_OR_LOG;
    if (column >= table->shape.width && is_even(table))
        return leads && !has_even_words && !is_common_in_text(&table->separator) ? TABLE : NO_TABLE;
    if (leads && (!has_even_words || !has_more_words || *table->separator.text == '\t'))
        return TABLE;
    if (table->shape.width >= 3 && is_most(table->early, table->lines))
        return TABLE;
    uint32_t tabs = *table->separator.text == '\t' ? table->shape.width - 1 : 0;
    return is_most(table->spoils, table->lines) || table->least_words < table->shape.width + tabs
               ? TABLE
               : TABLE_OR_LOG;
}

enum table_verdict find_separator(struct span text, const struct separators *separators,
                                  bool may_be_log, struct dialect *dialect, struct separator *other)
{
    struct usage best = {0}, widest = {0};
    int best_fit = 0;
    for (uint32_t i = 0; i < separators->count; i++) {
        if (!span_find(text, separators->items[i].text))
            continue;
        struct usage usage = usage_of(text, *dialect, separators->items[i]);
        int fit = fit_of(&usage, dialect->column, may_be_log);
        if (fit == 0 || fit < best_fit)
            continue;
        if (fit > best_fit || bytes_in_row(&usage) > bytes_in_row(&widest))
            widest = usage;
        if (fit > best_fit || comes_before(&usage, &best))
            best = usage;
        best_fit = fit;
    }
    if (best_fit == 0)
        return NO_TABLE;
    dialect->separator = best.separator;
    *other = widest.separator;
    if (bytes_in_row(&widest) > bytes_in_row(&best) &&
        !iscntrl((unsigned char)*best.separator.text))
        return TWO_TABLES;
    return may_be_log ? weigh_against_log(&best, dialect->column) : TABLE;
}
