/* How a chunk store keeps bytes. Fill in this struct to add a method of your own.
 *
 * A method keeps pieces, each under an offset. It may put them at those offsets of one file, or
 * treat the offset as a name: unless it sets gets_ranges, a piece is only ever read whole, as it
 * was last put. Each function returns 0 or an errno value. The calls for one handle never overlap,
 * but come from any thread.
 */
#ifndef BERTH_IO_METHOD_H
#define BERTH_IO_METHOD_H

#include <errno.h>

#include "base.h"

typedef enum berth_io_access {
    BERTH_IO_READ,
    BERTH_IO_CREATE, /* read and write; make it if it is not there, and never empty it */
    BERTH_IO_UPDATE  /* read and write what is there */
} berth_io_access;

typedef struct berth_io_method {
    const char *name;
    void *context;
    int (*open)(void *context, const char *path, berth_io_access access, void **handle);
    int (*put)(void *handle, uint64_t offset, const void *bytes, size_t size);
    /* ENOENT if there is no such piece, or less of it. */
    int (*get)(void *handle, uint64_t offset, void *bytes, size_t size);
    /* Return once all that was put would survive a loss of power. */
    int (*sync)(void *handle);
    /* Release the handle, whatever the result. */
    int (*close)(void *handle);
    /* Whether `get` also takes any range within a piece, at the piece's offset plus its own. While
     * such gets are quick, they go straight into a reader's buffer. */
    bool gets_ranges;
} berth_io_method;

#endif
