/* Undoing gzip, zstd, and lz4 and snappy in the frames that Spark writes, a step at a time. */
#ifndef SIM_INPUT_TEXT_COMPRESSION_H
#define SIM_INPUT_TEXT_COMPRESSION_H

#include "input/text/span.h"

enum { COMPRESSION_MAGIC_BYTES = 8 };

struct unpacker;

/* For bytes that start like this. NULL if they are not compressed in a way that we know. */
struct unpacker *unpacker_open(struct span head);

const char *unpacker_name(const struct unpacker *unpacker);

/* Take some of `in`, which may be empty, and write at *out, moving both on. False for damage. */
bool unpacker_step(struct unpacker *unpacker, struct span *in, char **out, char *out_end);

/* Whether the bytes would be cut short if they ended here. */
bool unpacker_is_midway(const struct unpacker *unpacker);

void unpacker_close(struct unpacker *unpacker);

#endif
