/* Errors and warnings, on standard error. Each reads "what is wrong; what to do". */
#ifndef SIM_BASE_MESSAGE_H
#define SIM_BASE_MESSAGE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define PRINTF_LIKE(at) __attribute__((format(printf, at, (at) + 1)))

enum { EXIT_USAGE = 2 };

/* Why a reader, the model or a run gave up. Only the commands end the program. */
struct error {
    char text[1024];
    bool is_usage;
};

/* Fill in "FILE:LINE: message", without a NULL file or a zero line. Always false, for `return`. */
PRINTF_LIKE(4)
bool error_at(struct error *error, const char *file, uint64_t line, const char *format, ...);

/* For work of many steps, which takes a zeroed error and keeps the first that is set. What it was
 * making can then only be freed. A command may pass OR_EXIT, to end there and then. Always false.
 */
#define OR_EXIT ((struct error *)NULL)
PRINTF_LIKE(2) bool error_set(struct error *error, const char *format, ...);
PRINTF_LIKE(2) bool error_set_usage(struct error *error, const char *format, ...);

static inline bool error_is_set(const struct error *error)
{
    return error && *error->text;
}

_Noreturn void fail_with(const struct error *error);

/* Control characters in the text are shown as '?', so a name cannot drive the terminal. */
PRINTF_LIKE(1) void inform(const char *format, ...);
PRINTF_LIKE(1) void warn(const char *format, ...);
PRINTF_LIKE(1) _Noreturn void fail(const char *format, ...);
PRINTF_LIKE(1) _Noreturn void fail_usage(const char *format, ...);

/* Until the next call, this thread's failures start with "CONTEXT: ", and end the run with `status`
 * unless that is 0. The text is borrowed, and NULL is no context. */
void message_context(const char *text, int status);

/* Replace control characters with '?', in place. */
char *make_printable(char *text);

/* "" for 1, else "s". */
const char *plural(uint64_t count);

#endif
