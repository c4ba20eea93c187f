/* The bytes of a file or of standard input, uncompressed, and with UTF-16 turned into UTF-8. */
#ifndef SIM_INPUT_TEXT_STREAM_H
#define SIM_INPUT_TEXT_STREAM_H

#include <sys/types.h>

#include "base/message.h"

struct stream;

struct stream_options {
    const char *name; /* for messages, in place of the path */
    bool may_be_cut;  /* compressed bytes that stop midway simply end */
    /* Gives the bytes in place of the file, as stream_read does, and sets the error itself. */
    ssize_t (*read)(void *context, char *bytes, size_t size);
    void *context;
};

/* What messages call the path. */
const char *stream_name(const char *path);

/* "-" is standard input. NULL on failure. Later failures are described in the same error. */
struct stream *stream_open(const char *path, struct stream_options options, struct error *error);

/* How many bytes were read, which is 0 at the end, and -1 on failure. size is at least 4. */
ssize_t stream_read(struct stream *stream, char *bytes, size_t size);

void stream_close(struct stream *stream);

#endif
