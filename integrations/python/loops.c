#include "loops.h"

void berth_python_buffer_free(berth_python_buffer *buffer)
{
    free(buffer->bytes);
}

bool berth_python_append(void *buffer, const void *bytes, size_t length)
{
    berth_python_buffer *to = buffer;
    berthi_array array = {to->bytes, to->capacity};
    to->failed |= !berthi_reserve(&(berth_allocator){0}, &array, to->length + length, 1);
    to->bytes = array.items;
    to->capacity = array.capacity;
    if (!to->failed && length > 0) {
        memcpy(to->bytes + to->length, bytes, length);
        to->length += length;
    }
    return !to->failed;
}

void berth_python_append_object(void *buffer, uint64_t object)
{
    berth_python_append(buffer, &object, sizeof object);
}

berth_status berth_python_replay(berth_cache *cache, berth_python_buffer *evicted,
                                 const uint64_t *objects, const uint64_t *bytes, size_t count,
                                 bool *hits)
{
    for (size_t at = 0; at < count; at++) {
        evicted->length = 0;
        hits[at] = berth_cache_touch(cache, objects[at]);
        berth_status status =
            hits[at] ? BERTH_OK : berth_cache_admit(cache, objects[at], bytes[at]);
        if (status != BERTH_OK && status != BERTH_TOO_LARGE)
            return status;
    }
    return BERTH_OK;
}
