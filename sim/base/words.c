#include "base/words.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "base/memory.h"

void text_extend(char **text, const char *format, ...)
{
    char *more;
    va_list arguments;
    va_start(arguments, format);
    int length = vasprintf(&more, format, arguments);
    va_end(arguments);
    if (length < 0)
        out_of_memory();
    size_t used = *text ? strlen(*text) : 0;
    *text = reallocate(*text, used + (size_t)length + 1, 1);
    memcpy(*text + used, more, (size_t)length + 1);
    free(more);
}

char *text_lower(const char *text)
{
    char *lower = text_copy(text);
    for (char *at = lower; *at; at++)
        *at = (char)tolower((unsigned char)*at);
    return lower;
}

char *join_words(const char *const *words, size_t count, const char *conjunction)
{
    char *text = text_copy(count ? words[0] : "");
    for (size_t i = 1; i < count; i++) {
        if (i + 1 < count)
            text_extend(&text, ", %s", words[i]);
        else
            text_extend(&text, " %s %s", conjunction, words[i]);
    }
    return text;
}

static size_t smaller(size_t a, size_t b)
{
    return a < b ? a : b;
}

/* Levenshtein's distance, whatever the case. */
static size_t edit_distance(const char *from, const char *to)
{
    size_t length = strlen(to), *row = NEW(size_t, length + 1);
    for (size_t j = 0; j <= length; j++)
        row[j] = j;
    for (; *from; from++) {
        size_t diagonal = row[0]++;
        for (size_t j = 1; j <= length; j++) {
            bool differs = tolower((unsigned char)*from) != tolower((unsigned char)to[j - 1]);
            size_t best = smaller(diagonal + differs, smaller(row[j], row[j - 1]) + 1);
            diagonal = row[j];
            row[j] = best;
        }
    }
    size_t distance = row[length];
    free(row);
    return distance;
}

void guess_offer(struct guess *guess, const char *word)
{
    size_t length = strlen(guess->typed), edits = edit_distance(guess->typed, word);
    if (length >= 3 && strncmp(guess->typed, word, length) == 0)
        edits = smaller(edits, 1);
    if (edits <= 1 + length / 3 && (!guess->nearest || edits < guess->edits)) {
        guess->nearest = word;
        guess->edits = edits;
    }
}
