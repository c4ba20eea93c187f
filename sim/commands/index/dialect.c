#include "commands/index/dialect.h"

#include <ctype.h>

#include "base/memory.h"
#include "base/names.h"
#include "base/texts.h"
#include "base/words.h"
#include "commands/index/fields.h"
#include "commands/index/separator.h"
#include "input/text/csv_table.h"

enum { MOST_TITLE_LINES = 100, MOST_SHOWN_COLUMNS = 20 };

const char *const record_formats[] = {"auto", "csv", "tsv", "jsonl", "log", NULL};
const char *const escape_names[] = {"auto", "none", "spark", "hive", NULL};

struct head {
    const char *name;
    const char *bytes; /* the file's first */
    struct span text;  /* from the first line that is not blank; a newline stands at its end */
    const struct key_choice *choice;
    struct separators separators; /* that it may have */
};

static void refuse_unless_text(const char *name, struct span head)
{
    static const char *const packers[][2] = {{"\x1f\x8b", "gzip"},
                                             {"BZh91AY", "bzip2"},
                                             {"\3757zXZ", "xz"},
                                             {"\x28\xb5\x2f\xfd", "zstd"},
                                             {"PK\3\4", "zip"}};
    for (size_t i = 0; i < COUNT_OF(packers); i++)
        if (span_starts(head, packers[i][0]))
            fail("%s: this is compressed with %s, so its records have no offsets to read from; "
                 "unpack it, and index the result",
                 name, packers[i][1]);
    size_t sample = span_length(head) < 512 ? span_length(head) : 512, zeros[2] = {0, 0};
    size_t controls = 0;
    for (size_t i = 0; i < sample; i++) {
        zeros[i % 2] += head.at[i] == 0;
        controls += iscntrl((unsigned char)head.at[i]) && !isspace((unsigned char)head.at[i]);
    }
    if (span_starts(head, "\xff\xfe") || span_starts(head, "\xfe\xff") ||
        (zeros[0] + zeros[1] > sample / 4 && (!zeros[0] || !zeros[1])))
        fail("%s: this is UTF-16 or UTF-32, and converting it would move every offset; save it as "
             "UTF-8, as iconv -t UTF-8 does, and index the result",
             name);
    if (zeros[0] + zeros[1] > 0 && controls > 1 + sample / 16)
        fail("%s: this is not text; give CSV, TSV, JSON Lines or a log", name);
}

/* Either may also stand inside a quoted field. */
static char find_newline(struct span head)
{
    size_t feeds = 0, returns = 0;
    bool quoted = false;
    for (const char *at = head.at; at < head.end && feeds + returns < MOST_TITLE_LINES; at++) {
        quoted ^= *at == '"';
        feeds += !quoted && *at == '\n';
        returns += !quoted && *at == '\r' && at + 1 < head.end && at[1] != '\n' && at[1] != '\r';
    }
    bool has_feed = memchr(head.at, '\n', span_length(head));
    return (has_feed ? returns > feeds : !!memchr(head.at, '\r', span_length(head))) ? '\r' : '\n';
}

static const char *line_end(const struct head *head, const char *at, const struct dialect *dialect)
{
    return memchr(at, dialect->newline, (size_t)(head->text.end - at) + 1);
}

static uint64_t offset_after(const struct head *head, const char *newline)
{
    return (uint64_t)(newline - head->bytes) + (newline < head->text.end);
}

static struct row row_at(const struct head *head, const char *at)
{
    return (struct row){.at = at, .end = head->text.end};
}

/* A line read as a header. */
struct header {
    const char *at, *newline;
    struct separator separator;
    uint32_t width, column, matches;
    size_t heading_length;
    bool is_confirmed; /* it has several fields, and the next line has as many */
};

/* 2 for the very name, 1 for one that differs in case, blanks, '_', '-' or '#'. */
static int likeness(struct span heading, const char *key)
{
    struct text text = {0};
    text_append_utf8(&text, heading);
    char *word = text_lower(key);
    int result =
        span_equals(text_span(&text), key) ? 2 : text.length && csv_is_word(text_span(&text), word);
    free(word);
    free(text.bytes);
    return result;
}

static struct header read_header(const struct head *head, const char *at, struct dialect dialect,
                                 struct separator separator)
{
    struct header header = {.at = at, .separator = separator};
    struct row row = row_at(head, at);
    struct text room = {0};
    dialect.separator = separator;
    for (int best = 1; row_next(&row, &dialect); header.width++) {
        struct span heading = row_text(&row, &dialect, &room);
        int like = likeness(heading, head->choice->key);
        if (like < best)
            continue;
        header.matches = like > best ? 1 : header.matches + 1;
        header.column = header.width;
        header.heading_length = span_length(heading);
        best = like;
    }
    free(room.bytes);
    header.newline = row.at;
    if (row.is_broken)
        return (struct header){
            .at = at, .newline = line_end(head, at, &dialect), .separator = separator};
    enum escape last = dialect.escape == ESCAPE_AUTO ? ESCAPE_HIVE : dialect.escape;
    for (; header.width > 1 && header.newline < row.end && dialect.escape <= last;
         dialect.escape++) {
        row = row_at(head, header.newline + 1);
        header.is_confirmed |= row_count(&row, &dialect) == header.width;
    }
    return header;
}

static bool is_likelier(const struct header *header, const struct header *other, bool by_name)
{
    if (by_name && (header->matches > 0) != (other->matches > 0))
        return header->matches > 0;
    if (header->is_confirmed != other->is_confirmed)
        return header->is_confirmed;
    if (header->at == other->at && header->matches > 0 && header->width > 1 &&
        strlen(header->separator.text) > 1 && strstr(header->separator.text, other->separator.text))
        return true;
    if (is_common_in_text(&header->separator) && other->width > 1)
        return false;
    return header->width > other->width && (header->at == other->at || other->width <= 1);
}

/* Titles and comments may stand above it. */
static struct header find_header(const struct head *head, const struct dialect *dialect,
                                 bool by_name)
{
    struct header best = {.at = head->text.at, .newline = head->text.at, .separator = {","}};
    const char *at = head->text.at;
    for (int line = 0; line < (by_name ? MOST_TITLE_LINES : 1) && at < head->text.end; line++) {
        for (uint32_t i = 0; i < head->separators.count; i++) {
            struct header header = read_header(head, at, *dialect, head->separators.items[i]);
            best = is_likelier(&header, &best, by_name) ? header : best;
        }
        if (best.matches > 0 && best.is_confirmed)
            break;
        at = line_end(head, at, dialect) + 1;
    }
    return best;
}

static _Noreturn void refuse_column(const struct head *head, const struct header *header,
                                    const struct dialect *dialect)
{
    struct guess guess = {.typed = head->choice->key};
    struct texts headings = {0};
    for (struct row row = row_at(head, header->at); row_next(&row, dialect);) {
        texts_add(&headings, row.field.at, (size_t)span_shown_length(row.field));
        guess_offer(&guess, headings.items[headings.count - 1]);
    }
    char *advice = guess.nearest ? text_format("did you mean %s?", guess.nearest) : NULL;
    for (uint32_t i = 0; !guess.nearest && i < headings.count && i < MOST_SHOWN_COLUMNS; i++)
        text_extend(&advice, "%s\"%.40s\"", i ? ", " : "give one of ", headings.items[i]);
    if (!guess.nearest)
        text_extend(&advice, "%sa field's number%s", advice ? ", or " : "give ",
                    header->width > 1 ? "" : ", or --separator");
    fail("%s: no column is called \"%.200s\"; %s", head->name, head->choice->key, advice);
}

static void check_matches(const struct head *head, const struct header *header,
                          const struct dialect *dialect)
{
    if (header->matches == 0)
        refuse_column(head, header, dialect);
    if (header->matches > 1)
        fail("%s: %u columns are called \"%.200s\"; give the number of one, and --header",
             head->name, header->matches, head->choice->key);
}

/* A W3C log names its fields in one of the directives at its start. False for any other file. */
static bool follow_directives(struct dialect *dialect, const struct head *head, uint32_t number)
{
    struct span names = {0}, line;
    for (line.at = head->text.at; *line.at == '#';
         line.at = line.end + (line.end < head->text.end)) {
        line.end = line_end(head, line.at, dialect);
        if (take_fields_directive(&line) && !names.at)
            names = span_strip(line);
    }
    if (!names.at)
        return false;
    line.end = line_end(head, line.at, dialect);
    const char *mark = span_find(names, "\t") ? "\t" : span_find(names, ",") ? "," : " ";
    dialect->separator = (struct separator){{*mark}};
    struct header header = read_header(head, names.at, *dialect, dialect->separator);
    if (number == 0)
        check_matches(head, &header, dialect);
    dialect->column = number ? number - 1 : header.column;
    dialect->width = header.width;
    dialect->has_directives = true;
    dialect->header_hash = name_hash(names.at, span_length(names));
    if (*head->choice->separator.text)
        dialect->separator = head->choice->separator;
    else if (span_find(line, "\t"))
        dialect->separator = (struct separator){"\t"};
    /* Fields may be quoted, or else padded. */
    bool is_padded =
        *dialect->separator.text == ' ' && span_find(head->text, "  ") && !span_find(line, "\"");
    dialect->format = is_padded || head->choice->format == FORMAT_LOG ? FORMAT_LOG : FORMAT_CSV;
    return true;
}

static void find_column(struct dialect *dialect, const struct head *head, uint32_t number)
{
    struct header header = find_header(head, dialect, number == 0);
    dialect->separator = header.separator;
    if (number > 0 && (number <= header.width || header.matches == 0)) {
        dialect->column = number - 1;
        dialect->start = head->choice->has_header ? offset_after(head, header.newline)
                                                  : (uint64_t)(header.at - head->bytes);
        fit_rows((struct span){header.at, head->text.end}, dialect);
        return;
    }
    check_matches(head, &header, dialect);
    dialect->width = header.width;
    dialect->column = header.column;
    fit_rows((struct span){header.at, head->text.end}, dialect);
    struct span line = span_trim(span_strip((struct span){header.at, header.newline}));
    dialect->start = offset_after(head, header.newline);
    dialect->heading_length = header.heading_length;
    dialect->header_length = span_length(line);
    dialect->header_hash = name_hash(line.at, span_length(line));
}

static bool has_extension(const char *name, const char *extension)
{
    const char *dot = strrchr(name, '.');
    return dot && strcasecmp(dot + 1, extension) == 0;
}

static bool some_line_has_field(const struct head *head, struct dialect dialect, uint32_t number)
{
    struct span key = span_of("");
    dialect.column = number - 1;
    for (const char *at = head->text.at; at < head->text.end && span_is_empty(key);)
        at = log_line(at, &dialect, &key) + 1;
    return !span_is_empty(key);
}

/* The caller frees it. */
static char *separator_in_words(const struct separator *separator)
{
    char first = *separator->text;
    if (first == '\t')
        return text_copy("tab");
    return iscntrl((unsigned char)first) ? text_format("'\\%03o'", first)
                                         : text_format("'%s'", separator->text);
}

/* For a key that is a number. If the rows make a table, its separator is left as the only one. */
static bool is_table(struct head *head, struct dialect dialect, uint32_t number, bool may_be_log)
{
    struct separator other;
    dialect.column = number - 1;
    enum table_verdict verdict =
        find_separator(head->text, &head->separators, may_be_log, &dialect, &other);
    if (verdict == TABLE)
        head->separators = (struct separators){{dialect.separator}, 1};
    if (verdict == TABLE_OR_LOG && !head->choice->is_rescan)
        fail("%s: this could be a table or a log, and field %u depends on which; give --separator "
             "%s, or --format log",
             head->name, number, separator_in_words(&dialect.separator));
    if (verdict == TWO_TABLES && !head->choice->is_rescan)
        fail("%s: either %s or %s could part the fields; give --separator", head->name,
             separator_in_words(&dialect.separator), separator_in_words(&other));
    return verdict == TABLE;
}

static enum record_format find_format(struct head *head, const struct dialect *dialect,
                                      uint32_t number)
{
    const struct key_choice *choice = head->choice;
    if (choice->format > FORMAT_TSV)
        return choice->format;
    if (choice->format || *choice->separator.text || choice->escape ||
        has_extension(head->name, "csv") || has_extension(head->name, "tsv")) {
        if (number > 0 && head->separators.count > 1)
            is_table(head, *dialect, number, false);
        return FORMAT_CSV;
    }
    struct span text = span_strip(head->text);
    while (is_remark(text)) {
        const char *newline = line_end(head, text.at, dialect);
        text = span_strip((struct span){newline, head->text.end});
    }
    bool in_array = number == 0 && take(&text, "[");
    text = span_strip(text);
    if (take(&text, "{") && (number == 0 || span_starts(span_strip(text), "\"")))
        return FORMAT_JSONL;
    if (has_extension(head->name, "jsonl") || has_extension(head->name, "ndjson") ||
        (in_array && has_extension(head->name, "json")))
        return FORMAT_JSONL;
    if (number == 0 || is_table(head, *dialect, number, true) ||
        (!some_line_has_field(head, *dialect, number > 2 ? number : 2) &&
         find_header(head, dialect, false).width > 1))
        return FORMAT_CSV;
    return FORMAT_LOG;
}

static void check_json(const struct head *head, const struct dialect *dialect)
{
    struct span first =
        span_strip((struct span){head->text.at, line_end(head, head->text.at, dialect)});
    bool is_array = span_starts(first, "[");
    if (is_array || span_equals(first, "{") || (take_last(&first, ",") && !take_last(&first, "}")))
        fail("%s: this JSON does not have one object on each line; write it so with jq -c %s, and "
             "index the result",
             head->name, is_array ? "'.[]'" : ".");
}

/* A spreadsheet takes a first line such as "sep=;" to name the separator. */
static void offer_separators(struct head *head, const struct dialect *dialect)
{
    const struct key_choice *choice = head->choice;
    struct span line = {head->text.at, line_end(head, head->text.at, dialect)};
    const char *next = line.end + (line.end < head->text.end);
    take(&line, "\"");
    char named = 0;
    if ((take(&line, "sep=") || take(&line, "SEP=")) && span_length(line) - 1 < 3) {
        named = *line.at;
        head->text.at = next;
    }
    head->separators = (struct separators){{choice->separator}, 1};
    if (*choice->separator.text)
        return;
    if (named || choice->format == FORMAT_TSV ||
        (has_extension(head->name, "tsv") && span_find(head->text, "\t")))
        head->separators.items->text[0] = (char)(named ? named : '\t');
    else
        head->separators = list_separators(head->text, dialect->newline);
}

/* 0 unless the key is a field's number. */
static uint32_t key_number(const char *key)
{
    struct span text = span_of(key);
    uint64_t number;
    return take_number(&text, &number) && span_is_empty(text) && number <= INT32_MAX
               ? (uint32_t)number
               : 0;
}

struct dialect dialect_find(const char *name, char *bytes, size_t length,
                            const struct key_choice *choice)
{
    struct head head = {
        .name = name, .bytes = bytes, .text = {bytes, bytes + length}, .choice = choice};
    refuse_unless_text(name, head.text);
    while (take(&head.text, "\ufeff"))
        continue;
    struct dialect dialect = {.format = FORMAT_LOG,
                              .escape = choice->escape,
                              .newline = find_newline(head.text),
                              .quotes = !choice->no_quotes,
                              .path = choice->key,
                              .start = (uint64_t)(head.text.at - bytes)};
    bytes[length] = dialect.newline;
    const char *first = span_strip(head.text).at;
    if (first == head.text.end)
        return dialect;
    const char *blank = memrchr(head.text.at, dialect.newline, (size_t)(first - head.text.at));
    head.text.at = blank ? blank + 1 : head.text.at;
    offer_separators(&head, &dialect);
    uint32_t number = key_number(choice->key);
    if (follow_directives(&dialect, &head, number))
        return dialect;
    dialect.format = find_format(&head, &dialect, number);
    if (dialect.format == FORMAT_JSONL) {
        check_json(&head, &dialect);
    } else if (dialect.format == FORMAT_CSV) {
        find_column(&dialect, &head, number);
    } else if (number == 0) {
        fail_usage("the fields of a log have no names; give --key a number, counting from 1");
    } else {
        dialect.column = number - 1;
        if (choice->has_header)
            dialect.start = offset_after(&head, line_end(&head, head.text.at, &dialect));
    }
    if (choice->is_rescan && dialect.escape == ESCAPE_AUTO)
        dialect.escape = ESCAPE_NONE;
    return dialect;
}

char *dialect_in_words(const struct dialect *dialect)
{
    if (dialect->has_directives)
        return text_copy("a log that names its fields");
    if (dialect->format != FORMAT_CSV)
        return text_copy(dialect->format == FORMAT_LOG ? "a log" : "JSON Lines");
    char *separator = separator_in_words(&dialect->separator), *words = NULL;
    text_extend(&words, *dialect->separator.text == '\t' ? "TSV" : "CSV");
    if (!strchr(",\t", *dialect->separator.text))
        text_extend(&words, " parted by %s", separator);
    if (dialect->escape >= ESCAPE_SPARK)
        text_extend(&words, " with %s's escapes",
                    dialect->escape == ESCAPE_SPARK ? "Spark" : "Hive");
    free(separator);
    return words;
}
