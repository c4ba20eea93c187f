/* Code that may end the run is tested in a child process, in an empty directory of its own. */
#ifndef TESTS_REPORT_CHILD_H
#define TESTS_REPORT_CHILD_H

#include <stddef.h>

struct ending {
    int status; /* as a shell gives it: 128 more than the number of a fatal signal */
    char out[1 << 20], err[1 << 12];
};

/* The result lasts until the next call. */
const struct ending *in_child(void (*action)(const char *), const char *argument);

/* A cmocka setup and teardown. */
int enter_scratch(void **state);
int leave_scratch(void **state);

#define SCRATCH_TEST(name) cmocka_unit_test_setup_teardown(name, enter_scratch, leave_scratch)

/* In the current directory, hidden ones too. */
size_t count_files(void);

void write_file(const char *path, const char *text);

/* The result lasts until the next call. */
const char *read_file(const char *path);

#define assert_holds(text, part)                              \
    do {                                                      \
        const char *text_ = (text);                           \
        if (!strstr(text_, part))                             \
            fail_msg("'%s' is not in '%.900s'", part, text_); \
    } while (0)

#endif
