#include "input/text/compression.h"

#include <lz4.h>
#include <snappy-c.h>
#include <xxhash.h>
#include <zlib.h>
#include <zstd.h>

#include "base/memory.h"
#include "input/text/text.h"

#define LZ4_MAGIC "LZ4Block"
#define SNAPPY_MAGIC "\x82SNAPPY"

enum { MOST_BLOCK_BYTES = 1 << 26 };
enum { LZ4_HEAD_BYTES = 21, LZ4_STORED = 1, LZ4_COMPRESSED = 2, SNAPPY_HEAD_BYTES = 16 };

struct unpacker {
    const struct method *method;
    bool is_midway;
    z_stream inflater;
    ZSTD_DStream *zstd;
    struct text packed, block; /* of a method that works on whole blocks */
    size_t given;              /* of the block */
};

struct method {
    const char *name, *magic;
    bool (*step)(struct unpacker *unpacker, struct span *in, char **out, char *out_end);
    /* For step_by_blocks: the length of a packed block, as far as its start tells; and its bytes.
     */
    size_t (*measure)(struct span packed);
    bool (*unpack)(struct span packed, struct text *block);
};

/* A file may hold several members, and zeros after the last. */
static bool step_gzip(struct unpacker *unpacker, struct span *in, char **out, char *out_end)
{
    z_stream *inflater = &unpacker->inflater;
    if (!inflater->state && inflateInit2(inflater, 16 + MAX_WBITS) != Z_OK)
        out_of_memory();
    while (!unpacker->is_midway && !span_is_empty(*in) && !*in->at)
        in->at++;
    if (!unpacker->is_midway && span_is_empty(*in))
        return true;
    inflater->next_in = (Bytef *)in->at;
    inflater->avail_in = (uInt)span_length(*in);
    inflater->next_out = (Bytef *)*out;
    inflater->avail_out = (uInt)(out_end - *out);
    int status = inflate(inflater, Z_NO_FLUSH);
    if (status == Z_MEM_ERROR)
        out_of_memory();
    in->at = in->end - inflater->avail_in;
    *out = out_end - inflater->avail_out;
    unpacker->is_midway = status != Z_STREAM_END;
    if (status == Z_STREAM_END)
        status = inflateReset(inflater);
    return status == Z_OK || (status == Z_BUF_ERROR && span_is_empty(*in));
}

static bool step_zstd(struct unpacker *unpacker, struct span *in, char **out, char *out_end)
{
    if (!unpacker->zstd && !(unpacker->zstd = ZSTD_createDStream()))
        out_of_memory();
    if (!unpacker->is_midway && span_is_empty(*in))
        return true;
    ZSTD_inBuffer from = {in->at, span_length(*in), 0};
    ZSTD_outBuffer to = {*out, (size_t)(out_end - *out), 0};
    size_t left = ZSTD_decompressStream(unpacker->zstd, &to, &from);
    in->at += from.pos;
    *out += to.pos;
    unpacker->is_midway = left != 0;
    return !ZSTD_isError(left);
}

static uint32_t four_bytes(const char *at)
{
    uint32_t word;
    memcpy(&word, at, sizeof word);
    return word;
}

static bool size_block(struct text *block, size_t length)
{
    if (length > MOST_BLOCK_BYTES)
        return false;
    RESERVE(block->bytes, block->capacity, length + 1);
    block->length = length;
    return true;
}

/* lz4-java's block: the magic, a method, the packed and the plain length, and a checksum. */
static size_t measure_lz4(struct span packed)
{
    bool has_head = span_length(packed) >= LZ4_HEAD_BYTES;
    return LZ4_HEAD_BYTES + (has_head ? (size_t)le32toh(four_bytes(packed.at + 9)) : 0);
}

static bool unpack_lz4(struct span packed, struct text *block)
{
    const char *body = packed.at + LZ4_HEAD_BYTES;
    int method = (unsigned char)packed.at[8] >> 4, length = (int)(packed.end - body);
    if (!span_starts(packed, LZ4_MAGIC) || !size_block(block, le32toh(four_bytes(packed.at + 13))))
        return false;
    if (method == LZ4_STORED && (size_t)length == block->length)
        memcpy(block->bytes, body, block->length);
    else if (method != LZ4_COMPRESSED ||
             LZ4_decompress_safe(body, block->bytes, length, (int)block->length) !=
                 (int)block->length)
        return false;
    const uint32_t seed = 0x9747b28c, kept_bits = 0x0fffffff;
    return !block->length || (XXH32(block->bytes, block->length, seed) & kept_bits) ==
                                 le32toh(four_bytes(packed.at + 17));
}

/* snappy-java's stream: a head, which may come again, and blocks that follow their lengths. */
static size_t measure_snappy(struct span packed)
{
    if (span_length(packed) < 4)
        return 4;
    return span_starts(packed, "\x82SNA") ? SNAPPY_HEAD_BYTES
                                          : 4 + (size_t)be32toh(four_bytes(packed.at));
}

static bool unpack_snappy(struct span packed, struct text *block)
{
    size_t length = 0, packed_length = span_length(packed) - 4;
    if (span_starts(packed, SNAPPY_MAGIC))
        return size_block(block, 0);
    return snappy_uncompressed_length(packed.at + 4, packed_length, &length) == SNAPPY_OK &&
           size_block(block, length) &&
           snappy_uncompress(packed.at + 4, packed_length, block->bytes, &length) == SNAPPY_OK;
}

static size_t smaller(size_t a, size_t b)
{
    return a < b ? a : b;
}

static bool step_by_blocks(struct unpacker *unpacker, struct span *in, char **out, char *out_end)
{
    struct text *packed = &unpacker->packed, *block = &unpacker->block;
    while (unpacker->given == block->length) {
        size_t wanted = unpacker->method->measure(text_span(packed));
        if (wanted > MOST_BLOCK_BYTES)
            return false;
        if (wanted == packed->length) {
            if (!unpacker->method->unpack(text_span(packed), block))
                return false;
            packed->length = unpacker->given = 0;
        } else if (span_is_empty(*in)) {
            unpacker->is_midway = packed->length > 0;
            return true;
        } else {
            size_t count = smaller(wanted - packed->length, span_length(*in));
            text_append(packed, (struct span){in->at, in->at + count});
            in->at += count;
        }
    }
    size_t count = smaller(block->length - unpacker->given, (size_t)(out_end - *out));
    *out = mempcpy(*out, block->bytes + unpacker->given, count);
    unpacker->given += count;
    return true;
}

static const struct method methods[] = {
    {"gzip", "\x1f\x8b", step_gzip, NULL, NULL},
    {"zstd", "\x28\xb5\x2f\xfd", step_zstd, NULL, NULL},
    {"lz4", LZ4_MAGIC, step_by_blocks, measure_lz4, unpack_lz4},
    {"snappy", SNAPPY_MAGIC, step_by_blocks, measure_snappy, unpack_snappy},
};

struct unpacker *unpacker_open(struct span head)
{
    for (size_t i = 0; i < COUNT_OF(methods); i++)
        if (span_starts(head, methods[i].magic))
            return duplicate(&(struct unpacker){.method = &methods[i]}, 1, sizeof(struct unpacker));
    return NULL;
}

const char *unpacker_name(const struct unpacker *unpacker)
{
    return unpacker->method->name;
}

bool unpacker_step(struct unpacker *unpacker, struct span *in, char **out, char *out_end)
{
    return unpacker->method->step(unpacker, in, out, out_end);
}

bool unpacker_is_midway(const struct unpacker *unpacker)
{
    return unpacker->is_midway;
}

void unpacker_close(struct unpacker *unpacker)
{
    if (!unpacker)
        return;
    inflateEnd(&unpacker->inflater);
    ZSTD_freeDStream(unpacker->zstd);
    free(unpacker->packed.bytes);
    free(unpacker->block.bytes);
    free(unpacker);
}
