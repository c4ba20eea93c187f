#include "base/message.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/progress.h"

char *make_printable(char *text)
{
    for (unsigned char *at = (unsigned char *)text; *at; at++) {
        if (at[0] == 0xc2 && at[1] >= 0x80 && at[1] < 0xa0)
            at[0] = at[1] = '?';
        else if (*at < ' ' || *at == 0x7f)
            *at = '?';
    }
    return text;
}

const char *plural(uint64_t count)
{
    return count == 1 ? "" : "s";
}

bool error_at(struct error *error, const char *file, uint64_t line, const char *format, ...)
{
    int used = 0;
    error->is_usage = false;
    if (file && line)
        used = snprintf(error->text, sizeof error->text, "%.400s:%" PRIu64 ": ", file, line);
    else if (file)
        used = snprintf(error->text, sizeof error->text, "%.400s: ", file);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->text + used, sizeof error->text - (size_t)used, format, arguments);
    va_end(arguments);
    return false;
}

void fail_with(const struct error *error)
{
    if (error->is_usage)
        fail_usage("%s", error->text);
    fail("%s", error->text);
}

__attribute__((format(printf, 3, 0))) static void set_first(struct error *error, bool is_usage,
                                                            const char *format, va_list arguments)
{
    struct error made = {.is_usage = is_usage};
    vsnprintf(made.text, sizeof made.text, format, arguments);
    if (!error)
        fail_with(&made);
    if (!error_is_set(error))
        *error = made;
}

bool error_set(struct error *error, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    set_first(error, false, format, arguments);
    va_end(arguments);
    return false;
}

bool error_set_usage(struct error *error, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    set_first(error, true, format, arguments);
    va_end(arguments);
    return false;
}

__attribute__((format(printf, 2, 0))) static void say(const char *prefix, const char *format,
                                                      va_list arguments)
{
    char text[2048];
    vsnprintf(text, sizeof text, format, arguments);
    flockfile(stderr);
    progress_erase();
    fprintf(stderr, "berth: %s%s\n", prefix, make_printable(text));
    funlockfile(stderr);
}

static _Thread_local struct {
    const char *text;
    int status;
} context;

void message_context(const char *text, int status)
{
    context.text = text;
    context.status = text ? status : 0;
}

__attribute__((format(printf, 1, 0))) static void say_failure(const char *format, va_list arguments)
{
    char prefix[512] = "";
    if (context.text)
        snprintf(prefix, sizeof prefix, "%.500s: ", context.text);
    say(make_printable(prefix), format, arguments);
}

void inform(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    say("", format, arguments);
    va_end(arguments);
}

void warn(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    say("warning: ", format, arguments);
    va_end(arguments);
}

void fail(const char *format, ...)
{
    flockfile(stderr); /* for good: of threads that fail at once, one speaks and exits */
    va_list arguments;
    va_start(arguments, format);
    say_failure(format, arguments);
    va_end(arguments);
    exit(context.status ? context.status : EXIT_FAILURE);
}

void fail_usage(const char *format, ...)
{
    flockfile(stderr);
    va_list arguments;
    va_start(arguments, format);
    say_failure(format, arguments);
    va_end(arguments);
    exit(context.status ? context.status : EXIT_USAGE);
}
