/* A piece of borrowed text with no terminator, and the steps that scanners take through one. */
#ifndef SIM_INPUT_TEXT_SPAN_H
#define SIM_INPUT_TEXT_SPAN_H

#include <endian.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

struct span {
    const char *at, *end;
};

/* The arguments for "%.*s", cut to a length that suits a message. */
#define SHOWN(span) span_shown_length(span), (span).at

static inline struct span span_of(const char *text)
{
    return (struct span){text, text + strlen(text)};
}

static inline size_t span_length(struct span span)
{
    return (size_t)(span.end - span.at);
}

static inline bool span_is_empty(struct span span)
{
    return span.at == span.end;
}

static inline int span_shown_length(struct span span)
{
    int length = 200;
    if (span_length(span) <= (size_t)length)
        return (int)span_length(span);
    while (length > 0 && (span.at[length] & 0xc0) == 0x80)
        length--;
    return length;
}

static inline bool is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static inline bool span_starts(struct span span, const char *text)
{
    return span_length(span) >= strlen(text) && memcmp(span.at, text, strlen(text)) == 0;
}

static inline bool span_equals(struct span span, const char *text)
{
    return span_length(span) == strlen(text) && span_starts(span, text);
}

static inline const char *span_find(struct span span, const char *text)
{
    return memmem(span.at, span_length(span), text, strlen(text));
}

/* The first letters of a phrase are often a space and a common one, so its third is sought. */
static inline const char *span_find_last(struct span span, const char *text)
{
    size_t sought = strlen(text) > 2 ? 2 : 0;
    if (span_length(span) < strlen(text))
        return NULL;
    const char *first = span.at + sought;
    for (const char *at = span.end; (at = memrchr(first, text[sought], (size_t)(at - first)));)
        if (span_starts((struct span){at - sought, span.end}, text))
            return at - sought;
    return NULL;
}

/* As memcmp(...) == 0, for texts of a few dozen bytes, on which a call costs more than the work. */
static inline bool are_same_bytes(const char *left, const char *right, size_t length)
{
    typedef uint64_t words __attribute__((vector_size(16)));
    words a, b, differences;
    if (length < sizeof a)
        return memcmp(left, right, length) == 0;
    memcpy(&a, left + length - sizeof a, sizeof a);
    memcpy(&b, right + length - sizeof b, sizeof b);
    differences = a ^ b;
    for (size_t at = 0; at < length - sizeof a; at += sizeof a) {
        memcpy(&a, left + at, sizeof a);
        memcpy(&b, right + at, sizeof b);
        differences |= a ^ b;
    }
    return !(differences[0] | differences[1]);
}

/* Each `take` removes what it names from the span and is true, or leaves the span and is false. */
static inline bool take(struct span *span, const char *text)
{
    if (!span_starts(*span, text))
        return false;
    span->at += strlen(text);
    return true;
}

static inline bool take_last(struct span *span, const char *text)
{
    size_t length = strlen(text);
    if (span_length(*span) < length || memcmp(span->end - length, text, length) != 0)
        return false;
    span->end -= length;
    return true;
}

static inline uint64_t word_at(const char *at)
{
    uint64_t word;
    memcpy(&word, at, sizeof word);
    return word;
}

/* Ids and sizes are long, and digit by digit each step waits for the one before. So this reads the
 * digits at the start of eight bytes at once, and gives their number. */
static inline unsigned read_digits(const char *at, uint64_t *value)
{
    const uint64_t each = UINT64_C(0x0101010101010101);
    uint64_t word = le64toh(word_at(at)) ^ '0' * each;
    uint64_t others = (word | (word + 6 * each)) & 0xf0 * each;
    unsigned count = others ? (unsigned)__builtin_ctzll(others) / 8 : 8;
    word = word << (32 - 4 * count) << (32 - 4 * count);
    word = (word * 10 + (word >> 8)) & UINT64_C(0x00ff00ff00ff00ff);
    word = (word * 100 + (word >> 16)) & UINT64_C(0x0000ffff0000ffff);
    *value = (word * 10000 + (word >> 32)) & UINT32_MAX;
    return count;
}

/* Up to 19 digits, which cannot overflow. */
static inline bool take_number(struct span *span, uint64_t *number)
{
    const char *at = span->at;
    uint64_t value = 0;
    if (span->end - at >= 8)
        at += read_digits(at, &value);
    for (; at < span->end && is_digit(*at); at++)
        value = 10 * value + (uint64_t)(*at - '0');
    if (at == span->at || at - span->at > 19)
        return false;
    span->at = at;
    *number = value;
    return true;
}

static inline bool take_last_number(struct span *span, uint64_t *number)
{
    const char *start = span->end;
    uint64_t value = 0;
    for (uint64_t scale = 1; start > span->at && is_digit(start[-1]); scale *= 10)
        value += scale * (uint64_t)(*--start - '0');
    if (start == span->end || span->end - start > 19)
        return false;
    span->end = start;
    *number = value;
    return true;
}

/* Web pages turn spaces into no-break spaces, and joined files have a byte-order mark inside. */
static inline void skip_blanks(struct span *span)
{
    while (take(span, " ") || take(span, "\t") || take(span, "\u00a0") || take(span, "\ufeff"))
        continue;
}

static inline struct span span_trim(struct span span)
{
    if (span.at < span.end && (signed char)*span.at > ' ' && (signed char)span.end[-1] > ' ')
        return span;
    skip_blanks(&span);
    while (take_last(&span, " ") || take_last(&span, "\t") || take_last(&span, "\u00a0"))
        continue;
    return span;
}

/* Without spaces and control characters at its ends. */
static inline struct span span_strip(struct span span)
{
    while (span.at < span.end && (unsigned char)span.at[0] <= ' ')
        span.at++;
    while (span.at < span.end && (unsigned char)span.end[-1] <= ' ')
        span.end--;
    return span;
}

#endif
