/* Internal: allocation through the hook, and scratch arrays that are released together. */
#ifndef BERTH_DETAIL_MEMORY_H
#define BERTH_DETAIL_MEMORY_H

#include <stdlib.h>
#include <string.h>

#include "../base.h"

/* No initialiser that zeroes a struct is free of warnings in both C and C++. */
#define BERTHI_ZERO(object) memset(&(object), 0, sizeof(object))

/* Copy the caller's options, or all defaults when there are none. */
#define BERTHI_OPTIONS(copy, given) ((given) ? (void)((copy) = *(given)) : (void)BERTHI_ZERO(copy))

#ifdef __GNUC__
/* Without the empty statement, gcc drops calls to a function that only prefetches. */
static inline void berthi_prefetch(const void *address)
{
    __builtin_prefetch(address);
    __asm__ volatile("");
}
#define BERTHI_PREFETCH(address) berthi_prefetch(address)
#else
#define BERTHI_PREFETCH(address) ((void)(address))
#endif

static inline void *berthi_resize(const berth_allocator *allocator, void *memory, size_t count,
                                  size_t size)
{
    if (count > (size_t)PTRDIFF_MAX / size)
        return NULL;
    size_t bytes = count ? count * size : 1;
    if (allocator->resize)
        return allocator->resize(allocator->context, memory, bytes);
    return realloc(memory, bytes);
}

static inline void berthi_free(const berth_allocator *allocator, void *memory)
{
    if (!allocator->resize)
        free(memory);
    else if (memory)
        allocator->resize(allocator->context, memory, 0);
}

typedef struct berthi_array {
    void *items;
    size_t capacity;
} berthi_array;

/* Make room for count items, and keep those there are. False, and no change, without memory. */
static inline bool berthi_reserve(const berth_allocator *allocator, berthi_array *array,
                                  size_t count, size_t size)
{
    if (array->items && count <= array->capacity)
        return true;
    size_t capacity = 2 * array->capacity > count ? 2 * array->capacity : count;
    void *items = berthi_resize(allocator, array->items, capacity, size);
    if (!items)
        return false;
    array->items = items;
    array->capacity = capacity;
    return true;
}

typedef union berthi_chunk {
    union berthi_chunk *previous;
    uint64_t alignment[2];
} berthi_chunk;

/* Take any number of arrays, test `failed` once before using them, and release them all at once. */
typedef struct berthi_scratch {
    berth_allocator allocator;
    berthi_chunk *last;
    bool failed;
} berthi_scratch;

static inline berthi_scratch berthi_scratch_open(berth_allocator allocator)
{
    berthi_scratch scratch = {allocator, NULL, false};
    return scratch;
}

static inline void *berthi_scratch_take(berthi_scratch *scratch, size_t count, size_t size,
                                        bool zeroed)
{
    berthi_chunk *chunk = NULL;
    if (!scratch->failed && count < (size_t)PTRDIFF_MAX / size)
        chunk = (berthi_chunk *)berthi_resize(&scratch->allocator, NULL,
                                              sizeof *chunk + count * size, 1);
    if (!chunk) {
        scratch->failed = true;
        return NULL;
    }
    chunk->previous = scratch->last;
    scratch->last = chunk;
    return zeroed ? memset(chunk + 1, 0, count * size) : chunk + 1;
}

#define BERTHI_TAKE(scratch, type, count) \
    ((type *)berthi_scratch_take(scratch, count, sizeof(type), false))
#define BERTHI_TAKE_ZEROED(scratch, type, count) \
    ((type *)berthi_scratch_take(scratch, count, sizeof(type), true))

/* Release every array. Gives BERTH_NO_MEMORY if one of them could not be had. */
static inline berth_status berthi_scratch_close(berthi_scratch *scratch)
{
    while (scratch->last) {
        berthi_chunk *chunk = scratch->last;
        scratch->last = chunk->previous;
        berthi_free(&scratch->allocator, chunk);
    }
    return scratch->failed ? BERTH_NO_MEMORY : BERTH_OK;
}

#endif
