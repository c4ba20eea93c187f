/* Running the readers on text, and keeping what they gave until the next run. */
#ifndef TESTS_INPUT_READING_H
#define TESTS_INPUT_READING_H

#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "input/layout/layout.h"
#include "support/test.h"

struct reading {
    bool done;
    struct catalog catalog;
    struct error error;
    char warnings[4096];
    char *csv; /* the catalog as a layout CSV; the error if it was not read */
};

/* The path of a file that holds these bytes until the next call but one. */
const char *scratch_file(const void *bytes, size_t size);

struct listener {
    FILE *heard;
    int terminal;
};

/* Between these two calls, what goes to standard error is kept. */
struct listener listen_for_warnings(void);
void take_warnings(struct listener listener, char *warnings, size_t size);

/* The topology and the job may be NULL. */
const struct reading *read_paths(const char *layout, const char *topology, const char *job_id);
const struct reading *read_bytes(const void *bytes, size_t size);
const struct reading *read_text(const char *layout);
const struct reading *read_texts(const char *layout, const char *topology);

/* The caller frees it. */
char *csv_of(const struct catalog *catalog);

#define assert_says(text, words)                                  \
    do {                                                          \
        const char *text_ = (text);                               \
        if (!strstr(text_, words))                                \
            fail_msg("\"%s\" does not say \"%s\"", text_, words); \
    } while (0)

/* Read as this CSV, with a warning that has these words, or with none if they are NULL. */
#define assert_gives(result, expected, warning)        \
    do {                                               \
        const struct reading *given_ = (result);       \
        const char *warning_ = (warning);              \
        assert_string_equal(given_->csv, expected);    \
        if (warning_)                                  \
            assert_says(given_->warnings, warning_);   \
        else                                           \
            assert_string_equal(given_->warnings, ""); \
    } while (0)

#define assert_refused(result, words)              \
    do {                                           \
        const struct reading *refused_ = (result); \
        assert_says(refused_->csv, words);         \
        assert_false(refused_->done);              \
    } while (0)

#endif
