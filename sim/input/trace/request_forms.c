#include "input/trace/request_forms.h"

#include "base/memory.h"
#include "base/texts.h"
#include "base/words.h"
#include "input/text/csv_headings.h"

enum { SAMPLE_LINES = 32 };

bool next_request_line(struct source *source, struct span *line)
{
    while (source_tidy_line(source, line)) {
        *line = span_trim(*line);
        while (take_last(line, ",") || take_last(line, ";") || take_last(line, "\032"))
            continue;
        if (!span_is_empty(*line) && !span_starts(*line, "#") && !span_starts(*line, "```"))
            return true;
    }
    return false;
}

bool split_request(struct csv_fields *fields, struct span line, char separator)
{
    if (separator != ' ' && separator != ':') {
        if (csv_split(fields, line, "", separator) == CSV_ROW_ENDED)
            return true;
        csv_fields_reset(fields);
        fields->count = 0;
        return false;
    }
    for (fields->count = 0; !span_is_empty(line); skip_blanks(&line)) {
        const char *start = line.at;
        while (!span_is_empty(line) &&
               (separator == ':' ? !span_starts(line, "::") : *line.at != ' ' && *line.at != '\t'))
            line.at++;
        RESERVE(fields->fields, fields->capacity, fields->count + 1);
        fields->fields[fields->count++] = (struct span){start, line.at};
        take(&line, "::");
    }
    return true;
}

static bool is_number(struct span text)
{
    return take_number(&text, &(uint64_t){0}) && span_is_empty(text);
}

static bool is_one_of(struct span text, const char *const *words)
{
    while (*words && !csv_is_word(text, *words))
        words++;
    return *words;
}

/* time, key, key's size, value's size, client, operation, time to live */
static bool is_twitter(const struct span *cell, size_t count)
{
    static const char *const operations[] = {"get",     "gets", "set",    "add",
                                             "replace", "cas",  "append", "prepend",
                                             "delete",  "incr", "decr",   NULL};
    return count >= 7 && is_number(cell[count - 5]) && is_number(cell[count - 4]) &&
           is_one_of(cell[count - 2], operations);
}

/* time, host, disk, Read or Write, offset, size, response time */
static bool is_msr(const struct span *cell, size_t count)
{
    return count == 7 && is_one_of(cell[3], (const char *const[]){"read", "write", NULL}) &&
           is_number(cell[4]) && is_number(cell[5]);
}

/* first block, blocks, 0, the request's number */
static bool is_arc(const struct span *cell, size_t count)
{
    return count == 4 && is_number(cell[0]) && is_number(cell[1]) && *cell[1].at != '0' &&
           span_equals(cell[2], "0") && is_number(cell[3]);
}

static const struct {
    bool (*fits)(const struct span *cell, size_t count);
    struct request_form form;
} public_forms[] = {
    {is_twitter, {"Twitter's", ',', .id = 2, .bytes = {3, 4}, .width = 7}},
    {is_msr, {"MSR Cambridge's", ',', .id = 5, .volume = {2, 3}, .bytes = {6}}},
    {is_arc, {"the ARC paper's", ' ', .id = 1, .run = 2}},
};

static bool is_quoted_whole(struct span line)
{
    return take(&line, "\"") && take_last(&line, "\"") && !span_find(line, "\"");
}

/* An IPv6 address has :: once. */
static bool has_separator(const char *line, char separator)
{
    const char *first = separator == ':' ? strstr(line, "::") : strchr(line, separator);
    return first && (separator != ':' || strstr(first + 2, "::")) &&
           !is_quoted_whole(span_of(line));
}

/* The first that most lines have. A few ids may hold blanks. */
static char find_separator(const struct texts *lines)
{
    for (const char *mark = "\t;,|: "; *mark; mark++) {
        uint32_t count = 0;
        for (uint32_t i = 0; i < lines->count; i++)
            count += has_separator(lines->items[i], *mark);
        if (count > lines->count / 2 &&
            (strchr("\t;,", *mark) || count >= lines->count - lines->count / 4))
            return *mark;
    }
    return 0;
}

static bool has_stars(const struct texts *lines)
{
    for (uint32_t i = 0; i < lines->count; i++)
        if (strcmp(lines->items[i], "*") != 0 && !is_number(span_of(lines->items[i])))
            return false;
    return true;
}

static void match_public_form(struct request_form *form, const struct texts *lines,
                              struct csv_fields *fields)
{
    for (size_t known = 0; known < COUNT_OF(public_forms); known++) {
        const struct request_form *other = &public_forms[known].form;
        uint32_t line = form->has_header;
        while (line < lines->count &&
               split_request(fields, span_of(lines->items[line]), form->separator) &&
               public_forms[known].fits(fields->fields, fields->count))
            line++;
        if (line < lines->count || (form->id && form->id != other->id) ||
            (other->run && (form->id || form->separator == ',')))
            continue;
        struct request_form found = *other;
        found.separator = form->separator;
        found.has_header = form->has_header;
        *form = found;
    }
}

static uint32_t count_numbers(struct csv_fields *fields, const char *line, char separator)
{
    uint32_t count = 0;
    for (size_t i = split_request(fields, span_of(line), separator) ? fields->count : 0; i-- > 0;)
        count += !span_is_empty(fields->fields[i]) && is_digit(*fields->fields[i].at);
    return count;
}

static uint32_t column_called(const struct csv_fields *header, const char *name)
{
    char *lower = text_lower(name);
    uint32_t found = 0;
    for (uint32_t i = 0; i < header->count && !found; i++) {
        struct unit unit;
        found =
            heading_likeness(header->fields[i], lower, &unit) >= MEANS && !*unit.text ? i + 1 : 0;
    }
    free(lower);
    return found;
}

/* A first line with no number, above one that has some or with a name of ours. */
static void read_header(struct request_form *form, const struct texts *lines, const char *name,
                        struct csv_fields *fields)
{
    bool has_numbers = lines->count > 1 && count_numbers(fields, lines->items[1], form->separator);
    if (lines->count < 2 || count_numbers(fields, lines->items[0], form->separator))
        return;
    uint32_t named = column_called(fields, name ? name : "object");
    form->has_header = has_numbers || named;
    form->id = form->id ? form->id : named;
    form->bytes[0] = form->has_header ? column_called(fields, "bytes") : 0;
}

struct request_form find_request_form(struct source *source, const char *column)
{
    struct texts lines = {0};
    struct csv_fields fields = {0};
    source_peek(source);
    for (struct span line; lines.count < SAMPLE_LINES && next_request_line(source, &line);)
        texts_add(&lines, line.at, span_length(line));
    source_rewind(source);
    struct request_form form = {.separator = find_separator(&lines),
                                .has_stars = has_stars(&lines)};
    bool is_named = column && !is_number(span_of(column));
    if (column && !is_named)
        form.id = (uint32_t)strtoul(column, NULL, 10);
    if (form.separator) {
        read_header(&form, &lines, is_named ? column : NULL, &fields);
        if (!is_named)
            match_public_form(&form, &lines, &fields);
    }
    if (form.separator && span_starts(span_of(lines.items[0]), "{\""))
        source_refuse(source, "this is JSON; take the ids out first, as jq -r .key does");
    else if (is_named && !form.id)
        source_refuse(source,
                      "no column is called '%.200s'; give --column a name from the header, or a "
                      "number from 1",
                      column);
    else if (form.separator && !form.id)
        source_refuse(source,
                      "\"%.200s\" has several fields; give --column the number of the ids' field, "
                      "from 1, or put quotes round ids that hold blanks",
                      lines.items[0]);
    else if (!form.separator && form.id > 1)
        source_refuse(source, "the lines have one field each; drop --column");
    csv_fields_free(&fields);
    texts_free(&lines);
    return form;
}
