#include "commands/index/fields.h"

static const char *field_end(const char *at, const char *end, const struct dialect *dialect)
{
    const char *separator = dialect->separator.text;
    for (;;) {
        uint32_t stops = byte_mask(at, *separator) | byte_mask(at, dialect->newline) |
                         (dialect->escape == ESCAPE_HIVE ? byte_mask(at, '\\') : 0);
        at += stops ? __builtin_ctz(stops) : SCAN_PADDING;
        if (!stops)
            continue;
        if (*at == '\\' && dialect->escape == ESCAPE_HIVE)
            at += at + 1 < end ? 2 : 1;
        else if (*at == dialect->newline || !separator[1] ||
                 span_starts((struct span){at, end}, separator))
            return at;
        else
            at++;
    }
}

/* NULL if there is none. */
static const char *closing_quote(const char *at, const char *end, enum escape escape)
{
    for (const char *quote; (quote = memchr(at, '"', (size_t)(end - at)));) {
        const char *run = quote;
        while (escape >= ESCAPE_SPARK && run > at && run[-1] == '\\')
            run--;
        if ((quote - run) % 2 == 0 && quote[1] != '"')
            return quote;
        at = quote + 2 - (quote - run) % 2;
    }
    return NULL;
}

/* A quote counts only at the start of a field. One that closes in the middle of a field, on its own
 * line, was part of the text, as in: "Weird Al" Yankovic. */
bool row_next(struct row *row, const struct dialect *dialect)
{
    if (row->is_over || row->is_broken)
        return false;
    const char *open = row->at, *close = NULL;
    while (*open == ' ' && *dialect->separator.text != ' ')
        open++;
    if (*open == '"' && dialect->quotes &&
        !(close = closing_quote(open + 1, row->end, dialect->escape))) {
        row->at = row->end;
        row->is_broken = true;
        return false;
    }
    const char *stop = field_end(close ? close : open, row->end, dialect);
    row->is_quoted = close && span_is_empty(span_strip((struct span){close + 1, stop}));
    row->has_stray |= close && !row->is_quoted;
    row->is_broken =
        close && !row->is_quoted && memchr(open, dialect->newline, (size_t)(close - open));
    row->field =
        row->is_quoted ? (struct span){open + 1, close} : span_strip((struct span){open, stop});
    row->is_over = *stop == dialect->newline;
    row->at = stop + (row->is_over                 ? 0
                      : dialect->separator.text[1] ? strlen(dialect->separator.text)
                                                   : 1);
    return !row->is_broken;
}

/* Whether the byte only serves to escape the next. */
static bool is_escape(const char *at, const struct row *row, const struct dialect *dialect)
{
    if (*at != '\\')
        return *at == '"' && row->is_quoted;
    if (dialect->escape == ESCAPE_HIVE && at[1] == *dialect->separator.text)
        return true;
    if (dialect->escape == ESCAPE_HIVE)
        return at[1] == '"' || at[1] == '\\' || at[1] == dialect->newline;
    return dialect->escape == ESCAPE_SPARK && row->is_quoted && (at[1] == '"' || at[1] == '\\');
}

struct span row_text(const struct row *row, const struct dialect *dialect, struct text *room)
{
    struct span rest = row->field;
    if (!(row->is_quoted && memchr(rest.at, '"', span_length(rest))) &&
        !(dialect->escape >= ESCAPE_SPARK && memchr(rest.at, '\\', span_length(rest))))
        return rest;
    room->length = 0;
    for (const char *at = rest.at; at + 1 < rest.end; at++) {
        if (is_escape(at, row, dialect)) {
            text_append(room, (struct span){rest.at, at});
            rest.at = ++at;
        }
    }
    text_append(room, rest);
    return text_span(room);
}

uint32_t row_count(struct row *row, const struct dialect *dialect)
{
    uint32_t count = 0;
    while (row_next(row, dialect))
        count++;
    return count;
}
