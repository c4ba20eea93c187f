/* Memory for the program. Running out of it ends the run with a message, so callers never check. */
#ifndef SIM_BASE_MEMORY_H
#define SIM_BASE_MEMORY_H

#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>

#include <berth/base.h>

#define RETURNS_MEMORY __attribute__((returns_nonnull, warn_unused_result))

_Noreturn void out_of_memory(void);

/* Until the next call, running out on this thread is put down to this input, at the line that it
 * has then reached. Both are borrowed, and a NULL name is no input. */
void memory_blame(const char *name, const uint64_t *line);

RETURNS_MEMORY void *allocate_zeroed(size_t count, size_t size);
RETURNS_MEMORY void *reallocate(void *memory, size_t count, size_t size);
RETURNS_MEMORY void *duplicate(const void *memory, size_t count, size_t size);
RETURNS_MEMORY char *text_copy(const char *text);
RETURNS_MEMORY __attribute__((format(printf, 1, 2))) char *text_format(const char *format, ...);

/* A stream that writes a text in memory. Once it is closed, the caller frees the text. */
RETURNS_MEMORY FILE *open_text(char **text, size_t *length);
void close_text(FILE *stream);

/* A zeroed array. */
#define NEW(type, count) ((type *)allocate_zeroed(count, sizeof(type)))

RETURNS_MEMORY void *grow(void *memory, size_t *capacity, size_t needed, size_t size);

/* Make room for `needed` items in an array whose size_t `capacity` is kept beside it. */
#define RESERVE(array, capacity, needed)                                       \
    ((size_t)(needed) > (capacity)                                             \
         ? (void)((array) = grow(array, &(capacity), needed, sizeof *(array))) \
         : (void)0)

/* The hook that gives a header's scratch the same treatment. */
extern const berth_allocator program_allocator;

#define COUNT_OF(array) (sizeof(array) / sizeof *(array))

_Noreturn void toolkit_failed(berth_status status);

/* End the run unless a toolkit call succeeded. For calls whose input has been checked already. */
static inline void require(berth_status status)
{
    if (status != BERTH_OK)
        toolkit_failed(status);
}

#endif
