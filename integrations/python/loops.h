/* What the package needs beside libberth, so that C never calls back into Python: an exception
 * raised there, as by Ctrl-C, would be lost. cffi reads this file after libberth.h. */

#include <berth/cache.h>

/* Zeroed, it is empty. */
typedef struct berth_python_buffer {
    char *bytes;
    size_t length, capacity;
    bool failed; /* for want of memory */
} berth_python_buffer;

void berth_python_buffer_free(berth_python_buffer *buffer);

/* Callbacks whose context is a buffer. */
bool berth_python_append(void *buffer, const void *bytes, size_t length);
void berth_python_append_object(void *buffer, uint64_t object);

/* Request each object in turn, and admit the misses that fit. `evicted` is the cache's context, and
 * is emptied on the way. */
berth_status berth_python_replay(berth_cache *cache, berth_python_buffer *evicted,
                                 const uint64_t *objects, const uint64_t *bytes, size_t count,
                                 bool *hits);
