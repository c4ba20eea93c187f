/* The text of an input, a line or a piece at a time. Every reader gets its text from here. */
#ifndef SIM_INPUT_TEXT_SOURCE_H
#define SIM_INPUT_TEXT_SOURCE_H

#include "base/message.h"
#include "base/progress.h"
#include "input/text/text.h"

enum { MAX_LINE_BYTES = 1 << 20 };

struct source {
    const char *name;    /* for messages */
    struct error *error; /* says why, once `failed` is set */
    bool failed;
    uint64_t line;      /* the number of the last line given */
    const char *ending; /* that line's "\n", "\r\n" or "\r"; "" if the input ended instead */

    struct stream *stream;
    char *buffer;
    size_t start, end;
    bool at_end, peeking;
    bool is_plain;        /* the buffer is ASCII, with no carriage return or escape */
    uint64_t first_guess; /* the first line that was not UTF-8, or 0 */
    struct progress progress;
    uint64_t counted_lines;
    struct text valid, uncoloured;
};

/* "-" is standard input. An empty or binary file is refused. Close it whatever the result. */
bool source_open(struct source *source, const char *path, struct error *error);

/* Warns if a code page had to be guessed. */
void source_close(struct source *source);

/* The next line as valid UTF-8, without its ending. It lasts until the next call. False at the
 * end, and once the source has failed. */
bool source_line(struct source *source, struct span *line);

/* Text from the present line as valid UTF-8. It lasts until the next call, or the next line. */
struct span source_mend(struct source *source, struct span text);

/* The same as source_line, without colour codes, indentation, a mail's quoting marks and trailing
 * blanks. */
bool source_tidy_line(struct source *source, struct span *line);

/* The next piece of any length, not checked to be UTF-8. The caller keeps source->line. */
bool source_piece(struct source *source, struct span *piece);

/* What has been read and not yet given: at first up to a quarter of a megabyte. It stays in place
 * while its lines that end in "\n" are given. */
static inline struct span source_head(const struct source *source)
{
    return (struct span){source->buffer + source->start, source->buffer + source->end};
}

/* Go past the head's first line, which the caller has found and checked, up to its "\n". */
static inline void source_pass_line(struct source *source, struct span line)
{
    source->start += span_length(line) + 1;
    source->ending = take_last(&line, "\r") ? "\r\n" : "\n";
    source->line++;
}

/* Between these two calls the source ends where its head does; after them it starts again. */
void source_peek(struct source *source);
void source_rewind(struct source *source);

/* Fail with a message about the present line, or about the whole input. The first failure is the
 * one that is kept. Always false, for `return`. */
PRINTF_LIKE(2) bool source_fail(struct source *source, const char *format, ...);
PRINTF_LIKE(2) bool source_refuse(struct source *source, const char *format, ...);

#endif
