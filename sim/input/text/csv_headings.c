#include "input/text/csv_headings.h"

#include <ctype.h>
#include <stdio.h>

#include "base/memory.h"
#include "base/words.h"

enum kind { NAME, TIME, SIZE, NUMBER };

/* Each list has a blank round each of its words. */
static const struct column {
    const char *name;
    enum kind kind;
    const char *same, *near;
} columns[] = {
    {"node", NAME, " host datanode server machine ip address ipaddress fqdn ", " location "},
    {"rack", NAME, " rackinfo networklocation ", " switch zone location "},
    {"alias", NAME, " aliases host ip address ipaddress fqdn ", ""},
    {"file", NAME, " path ", " src uri url "},
    {"block", NAME, " blk ", ""},
    {"disk", NAME, "", " volume storage device drive "},
    {"state", NAME, "", " status "},
    {"job", NAME, "", " app application query "},
    {"object", NAME, " obj key lbn lba ", " id url item page "},
    {"store", NAME, "", " node server cache "},
    {"bytes", SIZE, " size length len blocksize objsize objectsize numbytes ", ""},
    {"size", SIZE, "", ""},
    {"offset", SIZE, "", " start position "},
    {"capacity", SIZE, "", ""},
    {"used", SIZE, " dfsused ", ""},
    {"compute", TIME, " cpu ", " duration runtime elapsed time seconds secs cost "},
    {"arrival", TIME, " submit arrive ", " start timestamp release submitted "},
    {"ready", TIME, "", ""},
    {"slots", NUMBER, " slot cores vcores cpus ncpu ncpus nproc nprocs workers ",
     " cpu threads count executors n np procs processes processors tasks "},
    {"speed", NUMBER, "", " weight factor "},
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

static struct column column_named(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(columns); i++)
        if (strcmp(columns[i].name, name) == 0)
            return columns[i];
    return (struct column){name, NAME, "", ""};
}

bool is_numeric_column(const char *column)
{
    return column_named(column).kind != NAME;
}

/* A heading's words in lower case, run together. */
struct words {
    char text[48];
    uint8_t start[48]; /* [count + 1] */
    unsigned count;
};

/* "computeTime (ms)" has three. A text too long for a heading has none. */
static struct words split_words(struct span heading)
{
    struct words words = {0};
    uint8_t length = 0;
    if (span_length(heading) >= sizeof words.text)
        return words;
    for (const char *at = heading.at; at < heading.end; at++) {
        unsigned char c = (unsigned char)*at,
                      before = at > heading.at ? (unsigned char)at[-1] : ' ';
        if (!isalnum(c) && c < 0x80 && c != '%' && c != '/')
            continue;
        bool is_hump = isupper(c) && islower(before) && length - words.start[words.count - 1] > 2;
        if (is_hump || (!isalnum(before) && before < 0x80 && before != '%' && before != '/'))
            words.start[words.count++] = length;
        words.text[length++] = (char)tolower(c);
    }
    words.start[words.count] = length;
    return words;
}

static struct span words_between(const struct words *words, unsigned first, unsigned end)
{
    return (struct span){words->text + words->start[first], words->text + words->start[end]};
}

static bool is_listed(struct span word, const char *list)
{
    char sought[sizeof((struct words *)NULL)->text + 2];
    snprintf(sought, sizeof sought, " %.*s ", (int)span_length(word), word.at);
    return strstr(list, sought);
}

static bool is_unit(struct span word, enum kind kind, struct unit *unit)
{
    static const struct {
        enum kind kind;
        struct unit unit;
        const char *words;
    } units[] = {
        {TIME, {""}, " s sec secs second seconds "},
        {TIME, {"ms"}, " ms msec msecs millis milliseconds "},
        {TIME, {"us"}, " us \u00b5s \u03bcs usec micros microseconds "},
        {TIME, {"ns"}, " ns nanos nanoseconds "},
        {TIME, {"min"}, " min mins minutes "},
        {TIME, {"h"}, " h hours "},
        {SIZE, {""}, " b byte bytes "},
        {NUMBER, {""}, " count n x cores slots workers ratio factor "},
    };
    for (size_t i = 0; i < COUNT_OF(units); i++) {
        if (units[i].kind == kind && is_listed(word, units[i].words)) {
            *unit = units[i].unit;
            return true;
        }
    }
    if (kind != SIZE || !is_listed(word, " kb mb gb tb pb kib mib gib tib pib "))
        return false;
    *unit = (struct unit){0};
    memcpy(unit->text, word.at, span_length(word));
    return true;
}

bool is_unit_of(struct span cell, const char *column, struct unit *unit)
{
    struct words words = split_words(cell);
    return words.count > 0 && words.count <= 2 &&
           is_unit(words_between(&words, words.count - 1, words.count), column_named(column).kind,
                   unit) &&
           (words.count == 1 || span_equals(words_between(&words, 0, 1), "in"));
}

static bool has_name(struct span name, const struct column *column)
{
    return csv_is_word(name, column->name) || is_listed(name, column->same);
}

/* As in "block id", "hostname", "compute time" or "num cores". */
static bool means(struct span name, const struct column *column)
{
    if (has_name(name, column))
        return true;
    if (column->kind == NAME)
        return (take_last(&name, "id") || take_last(&name, "name") || take_last(&name, "path")) &&
               has_name(name, column);
    return (column->kind == TIME ? take_last(&name, "time") : take(&name, "num")) &&
           has_name(name, column);
}

static bool is_near(const struct words *words, const struct column *column)
{
    for (unsigned i = 0; i < words->count; i++) {
        struct span word = words_between(words, i, i + 1);
        if (has_name(word, column) || is_listed(word, column->near))
            return true;
    }
    size_t length = strlen(words->text), own = strlen(column->name);
    struct guess guess = {.typed = words->text};
    if (length < 3)
        return false;
    guess_offer(&guess, column->name);
    return is_listed(span_of(words->text), column->near) ||
           (own > 3 && strstr(words->text, column->name)) ||
           (guess.nearest && *words->text == *column->name && guess.edits <= 2);
}

enum likeness heading_likeness(struct span heading, const char *name, struct unit *unit)
{
    *unit = (struct unit){0};
    if (csv_is_word(heading, name))
        return SPELLS_IT;
    struct column column = column_named(name);
    struct words words = split_words(heading);
    unsigned end = words.count;
    if (end == 0)
        return UNLIKE;
    if (end > 1 && is_unit(words_between(&words, end - 1, end), column.kind, unit))
        end -= end > 2 && span_equals(words_between(&words, end - 2, end - 1), "in") ? 2 : 1;
    if (means(words_between(&words, 0, end), &column))
        return MEANS;
    return is_near(&words, &column) ? NEARLY : UNLIKE;
}
