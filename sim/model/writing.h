/* What each task writes after it has computed. Zeroed, it writes nothing. */
#ifndef SIM_MODEL_WRITING_H
#define SIM_MODEL_WRITING_H

#include <math.h>
#include <stdbool.h>
#include <stdint.h>

struct output_size {
    uint64_t bytes;
    double share; /* of the task's input, in place of bytes */
};

struct writing {
    struct output_size size;
    uint32_t replicas;
    bool only; /* the tasks do not read their input */
    bool early_close;
    uint64_t buffer;
    double rate; /* of one writer at most; 0: no limit, and the buffer is the worker's own */
};

static inline bool writing_is_on(const struct writing *writing)
{
    return writing->size.bytes > 0 || writing->size.share > 0;
}

static inline uint64_t output_bytes(struct output_size size, uint64_t input_bytes)
{
    return size.bytes + (uint64_t)fmin(round(size.share * (double)input_bytes), 0x1p63);
}

/* The most that a worker may leave unwritten when it goes on. */
static inline uint64_t writing_buffer(const struct writing *writing)
{
    return writing->early_close ? writing->buffer : 0;
}

#endif
