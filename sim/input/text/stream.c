#include "input/text/stream.h"

#include <errno.h>
#include <fcntl.h>
#include <iconv.h>
#include <string.h>
#include <unistd.h>

#include "base/memory.h"
#include "input/text/compression.h"

enum {
    STAGE_BYTES = 1 << 16,
    SAMPLE_BYTES = 512,
    /* Reports shrink about twentyfold. Far beyond that, a file is not a report. */
    FREE_EXPANSION_BYTES = 1 << 24,
    MAX_EXPANSION = 250,
};

/* Bytes that one step has produced and the next has not used yet. */
struct stage {
    size_t start, end;
    char bytes[STAGE_BYTES];
};

struct stream {
    const char *name;
    struct error *error;
    int descriptor;
    struct stream_options options;
    struct unpacker *unpacker; /* NULL for plain bytes */
    bool is_wide;
    uint64_t packed_bytes, unpacked_bytes;
    iconv_t converter;
    struct stage raw, unpacked;
};

typedef ssize_t read_step(struct stream *stream, char *bytes, size_t size);

static ssize_t refuse(struct stream *stream, const char *why)
{
    error_at(stream->error, stream->name, 0, "%s", why);
    return -1;
}

static ssize_t refuse_packed(struct stream *stream, const char *why)
{
    error_at(stream->error, stream->name, 0, "the %s file %s", unpacker_name(stream->unpacker),
             why);
    return -1;
}

static ssize_t read_file(struct stream *stream, char *bytes, size_t size)
{
    if (stream->options.read)
        return stream->options.read(stream->options.context, bytes, size);
    ssize_t count;
    do
        count = read(stream->descriptor, bytes, size);
    while (count < 0 && errno == EINTR);
    if (count < 0 && errno == EISDIR)
        return refuse(stream, "this is a directory; name a file in it");
    return count < 0 ? refuse(stream, strerror(errno)) : count;
}

/* Have at least `wanted` bytes in the stage, unless the input ends first. Gives their number. */
static ssize_t stock(struct stream *stream, struct stage *stage, read_step *step, size_t wanted)
{
    while (stage->end - stage->start < wanted) {
        stage->end -= stage->start;
        memmove(stage->bytes, stage->bytes + stage->start, stage->end);
        stage->start = 0;
        ssize_t count = step(stream, stage->bytes + stage->end, STAGE_BYTES - stage->end);
        if (count < 0)
            return -1;
        if (count == 0)
            break;
        stage->end += (size_t)count;
    }
    return (ssize_t)(stage->end - stage->start);
}

/* Empty the stage first, and from then on read past it. */
static ssize_t pass_on(struct stream *stream, struct stage *stage, read_step *step, char *bytes,
                       size_t size)
{
    size_t count = stage->end - stage->start;
    if (!count)
        return step(stream, bytes, size);
    count = count < size ? count : size;
    memcpy(bytes, stage->bytes + stage->start, count);
    stage->start += count;
    return (ssize_t)count;
}

static ssize_t read_unpacked(struct stream *stream, char *bytes, size_t size)
{
    struct stage *raw = &stream->raw;
    if (!stream->unpacker)
        return pass_on(stream, raw, read_file, bytes, size);
    char *out = bytes;
    while (out == bytes) {
        ssize_t stocked = stock(stream, raw, read_file, 1);
        if (stocked < 0)
            return -1;
        struct span in = {raw->bytes + raw->start, raw->bytes + raw->end};
        if (!unpacker_step(stream->unpacker, &in, &out, bytes + size))
            return refuse_packed(stream, "is damaged; copy it again");
        stream->packed_bytes += (size_t)stocked - span_length(in);
        raw->start = raw->end - span_length(in);
        if (stocked == 0 && out == bytes)
            return unpacker_is_midway(stream->unpacker) && !stream->options.may_be_cut
                       ? refuse_packed(stream, "is cut short; copy it again")
                       : 0;
    }
    stream->unpacked_bytes += (size_t)(out - bytes);
    if (stream->unpacked_bytes > FREE_EXPANSION_BYTES &&
        stream->unpacked_bytes / MAX_EXPANSION > stream->packed_bytes)
        return refuse_packed(stream, "expands more than 250-fold; if it is sound, unpack it first");
    return out - bytes;
}

ssize_t stream_read(struct stream *stream, char *bytes, size_t size)
{
    struct stage *stage = &stream->unpacked;
    if (!stream->is_wide)
        return pass_on(stream, stage, read_unpacked, bytes, size);
    ssize_t stocked = stock(stream, stage, read_unpacked, 4);
    if (stocked <= 0)
        return stocked;
    char *in = stage->bytes + stage->start;
    size_t left = (size_t)stocked, room = size;
    if (iconv(stream->converter, &in, &left, &bytes, &room) == (size_t)-1 && errno == EILSEQ)
        return refuse(stream, "this is a binary file, or damaged UTF-16; save it as UTF-8 text");
    /* Half a character at the very end is dropped, as the rest of that line has been. */
    stage->start = stage->end - left;
    return (ssize_t)(size - room);
}

/* Without a byte-order mark, ASCII in UTF-16 shows itself by a zero in every other byte. */
static const char *wide_encoding(const char *bytes, size_t count)
{
    if (count >= 4 && memcmp(bytes, "\xff\xfe\0\0", 4) == 0)
        return "UTF-32LE";
    if (count >= 4 && memcmp(bytes, "\0\0\xfe\xff", 4) == 0)
        return "UTF-32BE";
    size_t zeros[2] = {0, 0};
    count = count < SAMPLE_BYTES ? count : SAMPLE_BYTES;
    for (size_t i = 0; i < count; i++)
        zeros[i % 2] += !bytes[i];
    if (count < 2)
        return NULL;
    if (memcmp(bytes, "\xff\xfe", 2) == 0 || zeros[1] > zeros[0] + count / 4)
        return "UTF-16LE";
    if (memcmp(bytes, "\xfe\xff", 2) == 0 || zeros[0] > zeros[1] + count / 4)
        return "UTF-16BE";
    return NULL;
}

static bool detect_coding(struct stream *stream)
{
    ssize_t count = stock(stream, &stream->raw, read_file, COMPRESSION_MAGIC_BYTES);
    if (count < 0)
        return false;
    stream->unpacker = unpacker_open((struct span){stream->raw.bytes, stream->raw.bytes + count});
    count = stock(stream, &stream->unpacked, read_unpacked, SAMPLE_BYTES);
    if (count < 0)
        return false;
    const char *encoding = wide_encoding(stream->unpacked.bytes, (size_t)count);
    if (!encoding)
        return true;
    stream->converter = iconv_open("UTF-8", encoding);
    stream->is_wide = (intptr_t)stream->converter != -1;
    return stream->is_wide ||
           error_at(stream->error, stream->name, 0,
                    "this system cannot read %s; save the file as UTF-8", encoding);
}

const char *stream_name(const char *path)
{
    return strcmp(path, "-") == 0 ? "standard input" : path;
}

struct stream *stream_open(const char *path, struct stream_options options, struct error *error)
{
    int descriptor = -1;
    if (!options.read)
        descriptor = strcmp(path, "-") == 0 ? dup(STDIN_FILENO) : open(path, O_RDONLY | O_CLOEXEC);
    if (!options.read && descriptor < 0) {
        if (errno == ENOENT && strstr(path, "://"))
            error_at(error, path, 0,
                     "this URL cannot be read; give a local file or, for a layout, the NameNode's "
                     "web port, as in webhdfs://namenode:9870/data");
        else
            error_at(error, stream_name(path), 0, "cannot open: %s", strerror(errno));
        return NULL;
    }
    struct stream *stream = NEW(struct stream, 1);
    stream->name = options.name ? options.name : stream_name(path);
    stream->options = options;
    stream->error = error;
    stream->descriptor = descriptor;
    if (detect_coding(stream))
        return stream;
    stream_close(stream);
    return NULL;
}

void stream_close(struct stream *stream)
{
    if (!stream)
        return;
    unpacker_close(stream->unpacker);
    if (stream->is_wide)
        iconv_close(stream->converter);
    if (stream->descriptor >= 0)
        close(stream->descriptor);
    free(stream);
}
