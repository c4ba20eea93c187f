/* Words for messages and reports. */
#ifndef SIM_BASE_WORDS_H
#define SIM_BASE_WORDS_H

#include <stddef.h>

/* "a, b or c", for a conjunction of "or". The caller frees it. */
char *join_words(const char *const *words, size_t count, const char *conjunction);

/* A copy in lower case. The caller frees it. */
char *text_lower(const char *text);

/* Append to a text that is NULL or was allocated. */
__attribute__((format(printf, 2, 3))) void text_extend(char **text, const char *format, ...);

/* The search for what someone meant to type. Set `typed`, offer each word, and read `nearest`,
 * which stays NULL when none is close. */
struct guess {
    const char *typed, *nearest;
    size_t edits;
};

void guess_offer(struct guess *guess, const char *word);

#endif
