#include "input/text/stream.h"

#include <errno.h>
#include <fcntl.h>
#include <iconv.h>
#include <string.h>
#include <unistd.h>
#include <zlib.h>

#include "base/memory.h"

enum {
    STAGE_BYTES = 1 << 16,
    SAMPLE_BYTES = 512,
    /* Reports shrink about twentyfold. Far beyond that, a gzip file is not a report. */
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
    bool is_gzip, in_member, is_wide;
    z_stream inflater;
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

static ssize_t read_file(struct stream *stream, char *bytes, size_t size)
{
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

/* One call of zlib. A file may hold several members, and zeros after the last. */
static bool inflate_stage(struct stream *stream)
{
    struct stage *raw = &stream->raw;
    z_stream *inflater = &stream->inflater;
    while (!stream->in_member && raw->start < raw->end && !raw->bytes[raw->start])
        raw->start++;
    if (raw->start == raw->end)
        return true;
    inflater->next_in = (Bytef *)raw->bytes + raw->start;
    inflater->avail_in = (uInt)(raw->end - raw->start);
    int status = inflate(inflater, Z_NO_FLUSH);
    if (status == Z_MEM_ERROR)
        out_of_memory();
    stream->packed_bytes += raw->end - raw->start - inflater->avail_in;
    raw->start = raw->end - inflater->avail_in;
    stream->in_member = status != Z_STREAM_END;
    return (status == Z_STREAM_END ? inflateReset(inflater) : status) == Z_OK;
}

static ssize_t read_unpacked(struct stream *stream, char *bytes, size_t size)
{
    if (!stream->is_gzip)
        return pass_on(stream, &stream->raw, read_file, bytes, size);
    stream->inflater.next_out = (Bytef *)bytes;
    stream->inflater.avail_out = (uInt)size;
    while (stream->inflater.avail_out == size) {
        ssize_t stocked = stock(stream, &stream->raw, read_file, 1);
        if (stocked == 0 && stream->in_member)
            return refuse(stream, "the gzip file is cut short; copy it again");
        if (stocked <= 0)
            return stocked;
        if (!inflate_stage(stream))
            return refuse(stream, "the gzip file is damaged; copy it again");
    }
    size_t count = size - stream->inflater.avail_out;
    stream->unpacked_bytes += count;
    if (stream->unpacked_bytes > FREE_EXPANSION_BYTES &&
        stream->unpacked_bytes / MAX_EXPANSION > stream->packed_bytes)
        return refuse(stream,
                      "the gzip file expands more than 250-fold; if it is sound, unpack it first");
    return (ssize_t)count;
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
    ssize_t count = stock(stream, &stream->raw, read_file, 2);
    if (count < 0)
        return false;
    stream->is_gzip = count >= 2 && memcmp(stream->raw.bytes, "\x1f\x8b", 2) == 0;
    if (stream->is_gzip && inflateInit2(&stream->inflater, 16 + MAX_WBITS) != Z_OK)
        out_of_memory();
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

struct stream *stream_open(const char *path, struct error *error)
{
    int descriptor = strcmp(path, "-") == 0 ? dup(STDIN_FILENO) : open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0) {
        if (errno == ENOENT && strstr(path, "://"))
            error_at(error, path, 0,
                     "this URL cannot be read; give a local file or, for a layout, the NameNode's "
                     "web port, as in webhdfs://namenode:9870/data");
        else
            error_at(error, stream_name(path), 0, "cannot open: %s", strerror(errno));
        return NULL;
    }
    struct stream *stream = NEW(struct stream, 1);
    stream->name = stream_name(path);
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
    if (stream->is_gzip)
        inflateEnd(&stream->inflater);
    if (stream->is_wide)
        iconv_close(stream->converter);
    close(stream->descriptor);
    free(stream);
}
