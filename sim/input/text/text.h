/* Text that grows, and mending text that terminals and old code pages have touched. */
#ifndef SIM_INPUT_TEXT_TEXT_H
#define SIM_INPUT_TEXT_TEXT_H

#include "input/text/span.h"

/* Zeroed, it is empty. Free `bytes`, which is terminated once anything has been appended. */
struct text {
    char *bytes;
    size_t length, capacity;
};

void text_append(struct text *text, struct span more);

static inline void text_set(struct text *text, struct span span)
{
    text->length = 0;
    text_append(text, span);
}

static inline struct span text_span(const struct text *text)
{
    return text->length ? (struct span){text->bytes, text->bytes + text->length} : span_of("");
}

/* Append as valid UTF-8: a byte that is not part of a UTF-8 character is read as Latin-1, with
 * the characters that Windows adds to it. */
void text_append_utf8(struct text *text, struct span more);

/* Append without a terminal's colour codes and other escape sequences. */
void text_append_uncoloured(struct text *text, struct span more);

#endif
