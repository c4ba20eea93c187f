#include "input/text/source.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <unistd.h>

#include "base/memory.h"
#include "input/text/stream.h"

enum { HEAD_BYTES = 1 << 18, READ_BYTES = 1 << 16 };

__attribute__((format(printf, 3, 0))) static void fail_at(struct source *source, uint64_t line,
                                                          const char *format, va_list arguments)
{
    char text[sizeof source->error->text];
    vsnprintf(text, sizeof text, format, arguments);
    if (!source->failed)
        error_at(source->error, source->name, line, "%s", text);
    source->failed = true;
}

bool source_fail(struct source *source, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    fail_at(source, source->line, format, arguments);
    va_end(arguments);
    return false;
}

bool source_refuse(struct source *source, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    fail_at(source, 0, format, arguments);
    va_end(arguments);
    return false;
}

static bool is_ascii(struct span text)
{
    typedef uint64_t words __attribute__((vector_size(16)));
    words all = {0}, some[4];
    for (; span_length(text) >= sizeof some; text.at += sizeof some) {
        memcpy(some, text.at, sizeof some);
        all |= (some[0] | some[1]) | (some[2] | some[3]);
    }
    for (; text.at < text.end; text.at++)
        all[0] |= (unsigned char)*text.at;
    return !((all[0] | all[1]) & UINT64_C(0x8080808080808080));
}

/* Asked of a whole buffer, so that ordinary text needs no second look line by line. */
static bool is_plain(struct span text)
{
    return !memchr(text.at, '\r', span_length(text)) &&
           !memchr(text.at, '\033', span_length(text)) &&
           !memchr(text.at, '\0', span_length(text)) && is_ascii(text);
}

static const char *binary_advice(struct span head)
{
    if (span_starts(head, "PK\3\4") || span_starts(head, "\xd0\xcf\x11\xe0"))
        return "unpack it, or save the spreadsheet as CSV";
    if (span_starts(head, "BZh") || span_starts(head, "\xfd\x37zXZ"))
        return "unpack it first, as only gzip and zstd are read directly";
    return "give a text file, plain or in gzip";
}

static bool refuse_binary(struct source *source)
{
    return source_refuse(source, "this is a binary file; %s", binary_advice(source_head(source)));
}

/* Read until `wanted` bytes are waiting, or the input ends. */
static bool fill(struct source *source, size_t wanted)
{
    memory_blame(source->name, &source->line);
    if (source->line > source->counted_lines) {
        progress_add(&source->progress, source->line - source->counted_lines, 0);
        source->counted_lines = source->line;
    }
    source->end -= source->start;
    memmove(source->buffer, source->buffer + source->start, source->end);
    source->start = 0;
    while (source->end < wanted && !source->at_end) {
        ssize_t count = stream_read(source->stream, source->buffer + source->end, READ_BYTES);
        if (count < 0) {
            source->failed = true;
            return false;
        }
        source->at_end = count == 0;
        source->end += (size_t)count;
    }
    source->buffer[source->end] = '\0';
    source->is_plain = is_plain(source_head(source));
    return source->is_plain || strlen(source->buffer) == source->end || refuse_binary(source);
}

/* Between quotes, control characters are part of a name, which is how they are saved. */
static bool is_mostly_text(struct span head)
{
    size_t controls = 0;
    bool quoted = false;
    for (const char *at = head.at; at < head.end; at++) {
        quoted ^= *at == '"';
        controls += !quoted && ((unsigned char)*at < '\a' || (*at > '\r' && *at < '\032'));
    }
    return controls <= 2 + span_length(head) / 50;
}

bool source_open(struct source *source, const char *path, struct error *error)
{
    *source = (struct source){.name = stream_name(path), .error = error, .ending = ""};
    if (strcmp(path, "-") == 0 && isatty(STDIN_FILENO))
        progress_hide();
    else
        source->progress = progress_start("lines read", 0, 0, 0);
    source->stream = stream_open(path, (struct stream_options){0}, error);
    source->failed = !source->stream;
    source->buffer = NEW(char, MAX_LINE_BYTES + 2 * READ_BYTES);
    if (source->failed || !fill(source, HEAD_BYTES))
        return false;
    if (span_starts(source_head(source), "\ufeff")) {
        source->start = strlen("\ufeff");
        fill(source, 0);
    }
    if (source->at_end && !source->buffer[strspn(source->buffer, " \t\r\n")])
        return source_refuse(source, "the input is empty; check the command that wrote it");
    return is_mostly_text(source_head(source)) || refuse_binary(source);
}

void source_close(struct source *source)
{
    if (source->first_guess && !source->failed)
        warn("%s:%" PRIu64 ": the text is not UTF-8, and is read as Latin-1; if names look wrong, "
             "save it as UTF-8",
             source->name, source->first_guess);
    progress_end(&source->progress);
    memory_blame(NULL, NULL);
    stream_close(source->stream);
    free(source->buffer);
    free(source->valid.bytes);
    free(source->uncoloured.bytes);
}

/* Where the next line stops, once that and its whole ending are in the buffer. */
static const char *find_ending(struct source *source)
{
    for (;;) {
        const char *at = source->buffer + source->start, *end = source->buffer + source->end;
        const char *stop = source->is_plain ? strchrnul(at, '\n') : at + strcspn(at, "\r\n");
        if (stop - at > MAX_LINE_BYTES) {
            source->line++;
            source_fail(source, "the line is longer than 1 MiB; check that this is the right file");
            return NULL;
        }
        if (*stop == '\n' || stop + 1 < end || source->at_end || source->peeking)
            return at == end ? NULL : stop;
        if (!fill(source, (size_t)(end - at) + 1))
            return NULL;
    }
}

struct span source_mend(struct source *source, struct span text)
{
    source->valid.length = 0;
    text_append_utf8(&source->valid, text);
    /* A byte that is mended takes at least two. */
    if (source->valid.length != span_length(text) && !source->first_guess)
        source->first_guess = source->line;
    return text_span(&source->valid);
}

bool source_line(struct source *source, struct span *line)
{
    const char *stop = source->failed ? NULL : find_ending(source);
    if (!stop)
        return false;
    *line = (struct span){source->buffer + source->start, stop};
    bool is_pair = stop[0] == '\r' && stop[1] == '\n';
    source->ending = is_pair ? "\r\n" : *stop == '\n' ? "\n" : *stop ? "\r" : "";
    source->start += span_length(*line) + (*stop != '\0') + is_pair;
    source->line++;
    if (!source->is_plain && !is_ascii(*line))
        *line = source_mend(source, *line);
    return true;
}

bool source_tidy_line(struct source *source, struct span *line)
{
    if (!source_line(source, line))
        return false;
    if (!source->is_plain && memchr(line->at, '\033', span_length(*line))) {
        source->uncoloured.length = 0;
        text_append_uncoloured(&source->uncoloured, *line);
        *line = text_span(&source->uncoloured);
    }
    do
        *line = span_trim(*line);
    while (take(line, ">"));
    return true;
}

bool source_piece(struct source *source, struct span *piece)
{
    if (source->failed || (source->start == source->end && !fill(source, 1)))
        return false;
    *piece = source_head(source);
    source->start = source->end;
    return !span_is_empty(*piece);
}

void source_peek(struct source *source)
{
    source->peeking = true;
}

void source_rewind(struct source *source)
{
    memory_blame(source->name, &source->line);
    source->peeking = false;
    source->start = 0;
    source->line = 0;
}
