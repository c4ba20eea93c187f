#include "input/text/text.h"

#include "base/memory.h"

void text_append(struct text *text, struct span more)
{
    RESERVE(text->bytes, text->capacity, text->length + span_length(more) + 1);
    memcpy(text->bytes + text->length, more.at, span_length(more));
    text->length += span_length(more);
    text->bytes[text->length] = '\0';
}

/* The length of the character at the start, or 0 if it is ill-formed, too long or a surrogate. */
static size_t character_length(struct span span)
{
    const unsigned char *at = (const unsigned char *)span.at;
    if (at[0] < 0x80)
        return 1;
    size_t length = at[0] < 0xe0 ? 2 : at[0] < 0xf0 ? 3 : 4;
    if (at[0] < 0xc2 || at[0] > 0xf4 || span_length(span) < length)
        return 0;
    for (size_t i = 1; i < length; i++)
        if ((at[i] & 0xc0) != 0x80)
            return 0;
    bool too_low = (at[0] == 0xe0 && at[1] < 0xa0) || (at[0] == 0xf0 && at[1] < 0x90);
    bool too_high = (at[0] == 0xed && at[1] > 0x9f) || (at[0] == 0xf4 && at[1] > 0x8f);
    return too_low || too_high ? 0 : length;
}

static void append_latin1(struct text *text, unsigned char byte)
{
    static const char *const windows[32] = {
        "€", "\xc2\x81", "‚",        "ƒ", "„",        "…",        "†", "‡",        "ˆ", "‰", "Š",
        "‹", "Œ",        "\xc2\x8d", "Ž", "\xc2\x8f", "\xc2\x90", "‘", "’",        "“", "”", "•",
        "–", "—",        "˜",        "™", "š",        "›",        "œ", "\xc2\x9d", "ž", "Ÿ"};
    char pair[] = {(char)(0xc0 | byte >> 6), (char)(0x80 | (byte & 0x3f)), '\0'};
    text_append(text, span_of(byte < 0xa0 ? windows[byte & 0x1f] : pair));
}

void text_append_utf8(struct text *text, struct span more)
{
    const char *valid = more.at;
    while (!span_is_empty(more)) {
        size_t length = character_length(more);
        more.at += length;
        if (length)
            continue;
        text_append(text, (struct span){valid, more.at});
        append_latin1(text, (unsigned char)*more.at++);
        valid = more.at;
    }
    text_append(text, (struct span){valid, more.end});
}

static void skip_between(struct span *span, char low, char high)
{
    while (!span_is_empty(*span) && *span->at >= low && *span->at <= high)
        span->at++;
}

/* What follows ESC, by ECMA-48: a control sequence, a window title, or a short escape. */
static void skip_escape(struct span *span)
{
    if (take(span, "]")) {
        while (!span_is_empty(*span) && !take(span, "\a") && !take(span, "\033\\"))
            span->at++;
        return;
    }
    if (take(span, "["))
        skip_between(span, '0', '?');
    skip_between(span, ' ', '/');
    if (!span_is_empty(*span) && *span->at >= '0' && *span->at <= '~')
        span->at++;
}

void text_append_uncoloured(struct text *text, struct span more)
{
    for (const char *escape; (escape = memchr(more.at, '\033', span_length(more)));) {
        text_append(text, (struct span){more.at, escape});
        more.at = escape + 1;
        skip_escape(&more);
    }
    text_append(text, more);
}
