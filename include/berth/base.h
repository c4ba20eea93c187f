/* What every Berth header shares: the version, status codes and the allocator hook.
 *
 *     berth_status status = berth_layout_check(&layout);
 *     if (status != BERTH_OK)
 *         fprintf(stderr, "%s\n", berth_status_text(status));
 *
 * Names that start with berthi_ or BERTHI_, and struct members that end in an underscore, are
 * internal and may change in any release.
 */
#ifndef BERTH_BASE_H
#define BERTH_BASE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define BERTH_VERSION "0.2.0"

/* No block, node, task or worker. Every count is below this value. */
#define BERTH_NONE UINT32_MAX

typedef enum berth_status {
    BERTH_OK = 0,
    BERTH_INVALID,
    BERTH_NO_MEMORY,
    BERTH_TOO_LARGE,
    BERTH_UNKNOWN_NODE,
    BERTH_UNKNOWN_BLOCK,
    BERTH_NO_WORKERS,
    BERTH_OVER_QUOTA,
    BERTH_UNKNOWN_FILE,
    BERTH_DAMAGED,
    BERTH_UNKNOWN_VERSION,
    BERTH_IO_ERROR,
    BERTH_UNKNOWN_JOB
} berth_status;

/* A phrase that says what the status means. Never NULL. */
static inline const char *berth_status_text(berth_status status)
{
    switch (status) {
    case BERTH_OK:
        return "success";
    case BERTH_INVALID:
        return "an argument is missing or out of range";
    case BERTH_NO_MEMORY:
        return "out of memory";
    case BERTH_TOO_LARGE:
        return "a count or a total of bytes is too large";
    case BERTH_UNKNOWN_NODE:
        return "a replica or a worker names a node that the layout lacks";
    case BERTH_UNKNOWN_BLOCK:
        return "a task names a block that the layout lacks";
    case BERTH_NO_WORKERS:
        return "there are tasks but no workers";
    case BERTH_OVER_QUOTA:
        return "the workers' quotas cannot hold the tasks";
    case BERTH_UNKNOWN_FILE:
        return "the layout has no file or directory of that name";
    case BERTH_DAMAGED:
        return "the stored data is damaged or cut short";
    case BERTH_UNKNOWN_VERSION:
        return "the stored data is in a format that this release does not know";
    case BERTH_IO_ERROR:
        return "reading or writing failed; errno has the cause";
    case BERTH_UNKNOWN_JOB:
        return "the scheduler has no job of that id";
    }
    return "unknown status";
}

/* Where memory comes from. A zeroed struct means realloc and free.
 *
 * resize(context, memory, size) acts as realloc does: memory is NULL for a new allocation, and a
 * NULL result leaves the old one as it was. A size of 0 frees memory, which is then never NULL.
 */
typedef struct berth_allocator {
    void *(*resize)(void *context, void *memory, size_t size);
    void *context;
} berth_allocator;

#endif
