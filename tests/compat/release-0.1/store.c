/* The chunk store, with its built-in method and with one of the caller's. */
#include "storing.h"

#include <errno.h>

struct memory {
    char bytes[1 << 20];
    uint64_t length;
};

static int open_memory(void *context, const char *path, berth_io_access access, void **handle)
{
    *handle = context;
    bool is_there = ((struct memory *)context)->length > 0 || access == BERTH_IO_CREATE;
    return is_there && strcmp(path, "block") == 0 ? 0 : ENOENT;
}

static int put(void *handle, uint64_t offset, const void *bytes, size_t size)
{
    struct memory *memory = (struct memory *)handle;
    if (offset + size > sizeof memory->bytes)
        return ENOSPC;
    memcpy(memory->bytes + offset, bytes, size);
    if (offset + size > memory->length)
        memory->length = offset + size;
    return 0;
}

static int get(void *handle, uint64_t offset, void *bytes, size_t size)
{
    const struct memory *memory = (const struct memory *)handle;
    if (offset + size > memory->length)
        return ENOENT;
    memcpy(bytes, memory->bytes + offset, size);
    return 0;
}

static int succeed(void *handle)
{
    (void)handle;
    return 0;
}

int main(void)
{
    round_trip("posix", NULL);
    static struct memory memory;
    ZEROED(berth_io_method, method);
    method.name = "memory";
    method.context = &memory;
    method.gets_ranges = false;
    method.open = open_memory;
    method.put = put;
    method.get = get;
    method.sync = method.close = succeed;
    round_trip("memory", &method);
    CHECK(memory.length > 0);
}
