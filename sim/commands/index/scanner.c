#include "commands/index/scanner.h"

#include <inttypes.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/message.h"
#include "base/names.h"
#include "commands/index/fields.h"

enum {
    CHUNK_BYTES = 1 << 17, /* stays in the cache between the copy and the scan */
    SPILL_BYTES = 1 << 10, /* read past the limit, for the record that straddles it */
    GUESS_BYTES = 1 << 15,
    LONGEST_GUESSED = 1 << 22,
    LONGEST_RECORD = 1 << 28,
};

/* The bytes of the file that are in the buffer. A newline stands at `end`. */
struct window {
    const char *end;
    uint64_t offset;
    bool is_last;
};

static struct window load(struct scanner *scanner, const struct data_file *file, uint64_t offset,
                          size_t length)
{
    if (scanner->file != file) {
        if (scanner->file)
            close(scanner->descriptor);
        scanner->descriptor = data_file_open(file);
        scanner->file = file;
    }
    uint64_t rest = file->stamp.bytes - offset;
    length = rest < length ? (size_t)rest : length;
    RESERVE(scanner->buffer, scanner->capacity, length + SCAN_PADDING);
    data_file_read(file, scanner->descriptor, scanner->buffer, length, offset);
    memset(scanner->buffer + length, file->dialect.newline, SCAN_PADDING);
    return (struct window){scanner->buffer + length, offset, length == rest};
}

static bool is_ascii(struct span text)
{
    const uint8_t *at = (const uint8_t *)text.at;
    uint64_t bits = 0;
    size_t length = span_length(text);
    for (; length > 8; at += 8, length -= 8)
        bits |= berthi_load64(at);
    return !((bits | berthi_load_short(at, length)) & UINT64_C(0x8080808080808080));
}

static struct span mend(struct scanner *scanner, struct span key)
{
    scanner->mended.length = 0;
    text_append_utf8(&scanner->mended, key);
    scanner->mended_keys += scanner->mended.length != span_length(key);
    key = text_span(&scanner->mended);
    take(&key, "\ufeff");
    return key;
}

/* What programs write round the records: a spreadsheet's empty row, or a remark among JSON. */
static bool is_filler(const struct dialect *dialect, struct span line)
{
    if (dialect->format == FORMAT_JSONL)
        return span_is_empty(line) || is_remark(line);
    for (; dialect->format == FORMAT_CSV && !span_is_empty(line); line = span_strip(line))
        if (!take(&line, dialect->separator.text) && !take(&line, "\"\""))
            return false;
    return span_is_empty(line);
}

static bool is_no_record(const struct dialect *dialect, struct span line, struct span key)
{
    size_t length = span_length(key);
    if (length > 0 && length != dialect->heading_length)
        return false;
    line = span_strip(line);
    take(&line, "\ufeff");
    if (length == 0)
        return is_filler(dialect, line);
    return span_length(line) == dialect->header_length &&
           name_hash(line.at, span_length(line)) == dialect->header_hash;
}

enum fault { NO_FAULT, OPEN_QUOTE, OTHER_ESCAPE, OTHER_FIELDS };

/* Whether a row that is amiss has a backslash before a quote, a separator or its end. */
static bool needs_escape(const struct dialect *dialect, const char *at, const struct row *row,
                         uint32_t width)
{
    if (dialect->escape != ESCAPE_AUTO ||
        (!row->has_stray && !row->is_broken && width == dialect->width))
        return false;
    for (; (at = memchr(at, '\\', (size_t)(row->at - at))); at++)
        if ((at[1] == '"' && dialect->quotes) ||
            (at[1] == *dialect->separator.text && width > dialect->width) ||
            (at[1] == dialect->newline && width < dialect->width))
            return true;
    return false;
}

/* Gives the newline, or as far as it came if the row is broken. */
static const char *careful_line(struct scanner *scanner, struct row row, struct span *key,
                                bool *is_wide, enum fault *fault)
{
    const struct dialect *dialect = &scanner->file->dialect;
    const char *start = row.at;
    uint32_t column = 0;
    for (; row_next(&row, dialect); column++)
        if (column == dialect->column)
            *key = row_text(&row, dialect, &scanner->unquoted);
    *is_wide = column > dialect->width;
    *fault = needs_escape(dialect, start, &row, column) ? OTHER_ESCAPE
             : row.is_broken                            ? OPEN_QUOTE
                                                        : NO_FAULT;
    return row.at;
}

/* A server that is set to log other fields goes on in the same file. */
static enum fault check_directive(const struct dialect *dialect, struct span line)
{
    if (!take_fields_directive(&line))
        return NO_FAULT;
    line = span_strip(line);
    return name_hash(line.at, span_length(line)) == dialect->header_hash ? NO_FAULT : OTHER_FIELDS;
}

/* Hand over the window's whole records that start before `stop`. Gives the start of the next, which
 * has the fault if there is one. */
static const char *scan_window(struct scanner *scanner, struct window window, const char *stop,
                               enum fault *fault)
{
    const struct dialect dialect = scanner->file->dialect;
    const char *buffer = scanner->buffer, *at = buffer;
    while (at < stop) {
        struct span key = {at, at};
        const char *newline;
        bool is_directive = dialect.has_directives && *at == '#', is_wide = false;
        if (is_directive) {
            newline = rawmemchr(at, dialect.newline);
            *fault = check_directive(&dialect, (struct span){at, newline});
        } else if (dialect.format == FORMAT_LOG) {
            newline = log_line(at, &dialect, &key);
        } else if (dialect.format == FORMAT_JSONL) {
            newline = rawmemchr(at, dialect.newline);
            key = json_key((struct span){at, newline}, dialect.path, &scanner->unquoted);
        } else if (dialect.separator.text[1] ||
                   !(newline = plain_line(at, &dialect, &key, &is_wide))) {
            struct span found = {at, at};
            newline = careful_line(scanner, (struct row){.at = at, .end = window.end}, &found,
                                   &is_wide, fault);
            key = found;
        }
        if (newline == window.end && !window.is_last) {
            *fault = NO_FAULT;
            break;
        }
        if (*fault)
            break;
        const char *next = newline + (newline < window.end);
        bool is_plain = is_ascii(key);
        if (!is_plain)
            take(&key, "\ufeff");
        if (!is_directive && !is_no_record(&dialect, (struct span){at, newline}, key)) {
            scanner->wide_rows += is_wide && dialect.column > 0 && *at != '#';
            scanner->use(scanner->context, is_plain ? key : mend(scanner, key),
                         window.offset + (uint64_t)(at - buffer), (uint64_t)(next - at));
        }
        at = next;
    }
    return at;
}

static _Noreturn void refuse_record(const struct data_file *file, uint64_t offset, enum fault fault)
{
    uint64_t line = data_file_line(file, offset);
    if (fault == OTHER_FIELDS)
        fail("%s:%" PRIu64 ": the log's fields change here; split the file at this line, and index "
             "both parts",
             file->path, line);
    if (fault == OTHER_ESCAPE)
        fail("%s:%" PRIu64 ": a backslash seems to escape a quote or a separator; give --escape "
             "spark if it does so between quotes, hive if anywhere, or none",
             file->path, line);
    if (fault == OPEN_QUOTE)
        fail("%s:%" PRIu64 ": a quote is not closed at the end of a field; add the closing quote, "
             "or give --no-quotes if quotes are plain text here",
             file->path, line);
    fail("%s:%" PRIu64 ": a record is longer than 256 MiB; check the line ends%s", file->path, line,
         file->dialect.format == FORMAT_CSV ? ", and that no quote is left open" : "");
}

bool scan_records(struct scanner *scanner, const struct data_file *file, uint64_t *offset,
                  uint64_t limit, bool is_guess)
{
    for (size_t least = 0; *offset < limit;) {
        uint64_t ahead = limit - *offset;
        size_t length = ahead < CHUNK_BYTES ? (size_t)ahead + SPILL_BYTES : CHUNK_BYTES;
        struct window window = load(scanner, file, *offset, length > least ? length : least);
        length = (size_t)(window.end - scanner->buffer);
        enum fault fault = NO_FAULT;
        const char *next = scan_window(
            scanner, window, ahead < length ? scanner->buffer + ahead : window.end, &fault);
        *offset += (uint64_t)(next - scanner->buffer);
        /* The next load starts with the record that did not fit. */
        size_t unfinished = *offset < limit ? (size_t)(window.end - next) : 0;
        if (fault || unfinished >= (is_guess ? LONGEST_GUESSED : LONGEST_RECORD)) {
            if (is_guess)
                return false;
            refuse_record(file, *offset, fault);
        }
        least = 2 * unfinished;
    }
    return true;
}

/* Whether the next few rows have as many fields as the first of the file. */
static bool rows_fit(const struct dialect *dialect, const char *at, const char *end)
{
    for (int rows = 0; rows < 4; rows++) {
        struct row row = {.at = at, .end = end};
        uint32_t width = row_count(&row, dialect);
        if (row.at == end)
            return rows > 0;
        if (row.is_broken || width != dialect->width)
            return false;
        at = row.at + 1;
    }
    return true;
}

uint64_t guess_record_start(struct scanner *scanner, const struct data_file *file, uint64_t offset)
{
    const struct dialect *dialect = &file->dialect;
    struct window window = load(scanner, file, offset - 1, GUESS_BYTES);
    const char *first = rawmemchr(scanner->buffer, dialect->newline), *newline = first;
    if (first == window.end)
        return UINT64_MAX;
    while (dialect->format == FORMAT_CSV && dialect->quotes && newline < window.end &&
           !rows_fit(dialect, newline + 1, window.end))
        newline = rawmemchr(newline + 1, dialect->newline);
    return offset + (uint64_t)((newline < window.end ? newline : first) - scanner->buffer);
}

void scanner_free(struct scanner *scanner)
{
    if (scanner->file)
        close(scanner->descriptor);
    free(scanner->buffer);
    free(scanner->unquoted.bytes);
    free(scanner->mended.bytes);
}
