#include "commands/index/fields.h"

static const char *field_end(const char *at, const struct dialect *dialect)
{
    for (;; at += SCAN_PADDING) {
        uint32_t stops = byte_mask(at, dialect->separator) | byte_mask(at, dialect->newline);
        if (stops)
            return at + __builtin_ctz(stops);
    }
}

/* NULL if there is none. */
static const char *closing_quote(const char *at, const char *end)
{
    while ((at = memchr(at, '"', (size_t)(end - at))) && at[1] == '"')
        at += 2;
    return at;
}

/* A quote counts only at the start of a field. One that closes in the middle of a field, on its own
 * line, was part of the text, as in: "Weird Al" Yankovic. */
bool row_next(struct row *row, const struct dialect *dialect)
{
    if (row->is_over || row->is_broken)
        return false;
    const char *open = row->at, *close = NULL;
    while (*open == ' ' && dialect->separator != ' ')
        open++;
    if (*open == '"' && dialect->quotes && !(close = closing_quote(open + 1, row->end))) {
        row->at = row->end;
        row->is_broken = true;
        return false;
    }
    const char *stop = field_end(close ? close : open, dialect);
    row->is_quoted = close && span_is_empty(span_strip((struct span){close + 1, stop}));
    row->is_broken =
        close && !row->is_quoted && memchr(open, dialect->newline, (size_t)(close - open));
    row->field =
        row->is_quoted ? (struct span){open + 1, close} : span_strip((struct span){open, stop});
    row->is_over = *stop == dialect->newline;
    row->at = stop + !row->is_over;
    return !row->is_broken;
}

struct span row_text(const struct row *row, struct text *room)
{
    struct span rest = row->field;
    if (!row->is_quoted || !memchr(rest.at, '"', span_length(rest)))
        return rest;
    room->length = 0;
    for (const char *quote; (quote = memchr(rest.at, '"', span_length(rest))); rest.at = quote + 2)
        text_append(room, (struct span){rest.at, quote + 1});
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
