#include "base/memory.h"

#include <inttypes.h>
#include <malloc.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/message.h"

enum { HUGE_PAGE = 2 << 20, LARGE = 2 * HUGE_PAGE };

static _Thread_local struct {
    const char *name;
    const uint64_t *line;
} blamed;

void memory_blame(const char *name, const uint64_t *line)
{
    blamed.name = name;
    blamed.line = line;
}

void out_of_memory(void)
{
    if (blamed.name)
        fail("%.400s:%" PRIu64 ": out of memory, as the input is too large to hold; give a part of "
             "it, or allow more memory",
             blamed.name, *blamed.line);
    fail("out of memory; try a smaller job, or fewer --threads");
}

/* Page faults on a large array cost more than most work on it, so ask for huge pages. The advice
 * covers the allocation's whole mapping: one that was split could no longer grow in place. */
static void *checked(void *memory, size_t size)
{
    if (!memory)
        out_of_memory();
    if (size >= LARGE) {
        size_t before = (uintptr_t)memory % (size_t)sysconf(_SC_PAGESIZE);
        madvise((char *)memory - before, before + malloc_usable_size(memory), MADV_HUGEPAGE);
    }
    return memory;
}

void *allocate_zeroed(size_t count, size_t size)
{
    return checked(calloc(count ? count : 1, size), count * size);
}

void *reallocate(void *memory, size_t count, size_t size)
{
    return checked(reallocarray(memory, count ? count : 1, size), count * size);
}

static void *resize_for_toolkit(void *context, void *memory, size_t size)
{
    (void)context;
    if (size > 0)
        return reallocate(memory, size, 1);
    free(memory);
    return NULL;
}

const berth_allocator program_allocator = {resize_for_toolkit, NULL};

void *duplicate(const void *memory, size_t count, size_t size)
{
    void *copy = reallocate(NULL, count, size);
    return count ? memcpy(copy, memory, count * size) : copy;
}

char *text_copy(const char *text)
{
    return duplicate(text, strlen(text) + 1, 1);
}

char *text_format(const char *format, ...)
{
    char *text;
    va_list arguments;
    va_start(arguments, format);
    int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    if (length < 0)
        out_of_memory();
    return text;
}

void *grow(void *memory, size_t *capacity, size_t needed, size_t size)
{
    size_t larger = *capacity + *capacity / 2 + 4;
    *capacity = needed > larger ? needed : larger;
    /* Linux keeps a mapping's huge pages when it moves only if it is a whole number of them. */
    if (*capacity >= LARGE / size && *capacity < SIZE_MAX / 2 / size) {
        enum { MALLOC_HEADER = 64 };
        size_t pages = (*capacity * size + MALLOC_HEADER) / HUGE_PAGE + 1;
        *capacity = (pages * HUGE_PAGE - MALLOC_HEADER) / size;
    }
    return reallocate(memory, *capacity, size);
}

void toolkit_failed(berth_status status)
{
    if (status == BERTH_NO_MEMORY)
        out_of_memory();
    fail("%s", berth_status_text(status));
}

FILE *open_text(char **text, size_t *length)
{
    FILE *stream = open_memstream(text, length);
    if (!stream)
        out_of_memory();
    return stream;
}

void close_text(FILE *stream)
{
    if (ferror(stream) || fclose(stream) != 0)
        out_of_memory();
}
