/* The bytes of a file or of standard input, with gzip undone and UTF-16 turned into UTF-8. */
#ifndef SIM_INPUT_TEXT_STREAM_H
#define SIM_INPUT_TEXT_STREAM_H

#include <sys/types.h>

#include "base/message.h"

struct stream;

/* What messages call the path. */
const char *stream_name(const char *path);

/* "-" is standard input. NULL on failure. Later failures are described in the same error. */
struct stream *stream_open(const char *path, struct error *error);

/* How many bytes were read, which is 0 at the end, and -1 on failure. size is at least 4. */
ssize_t stream_read(struct stream *stream, char *bytes, size_t size);

void stream_close(struct stream *stream);

#endif
