/* A column of sizes: a number a line, or one column of a CSV table. */
#ifndef SIM_INPUT_TRACE_SIZES_H
#define SIM_INPUT_TRACE_SIZES_H

#include <stddef.h>

#include "base/message.h"

/* Zeroed, it is empty. The caller frees `values`, whatever the result. */
struct sizes {
    double *values; /* those above 0 */
    size_t capacity;
    uint32_t count, zeros;
};

/* With a NULL column, it is the one called "size" or "bytes", or else the only one. */
bool read_sizes(const char *path, const char *column, struct sizes *sizes, struct error *error);

#endif
