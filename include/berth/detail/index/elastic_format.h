/* Internal: what the writer and the reader of a stored ElasticMap agree on. The format is in
 * docs/stored-formats.md.
 *
 * The file is a row of parts. A part is followed by a checksum for each of its pages, so a reader
 * can trust a few bytes without reading the rest. */
#ifndef BERTH_DETAIL_INDEX_ELASTIC_FORMAT_H
#define BERTH_DETAIL_INDEX_ELASTIC_FORMAT_H

#include "../../bloom.h"

#define BERTHI_ELASTIC_MAGIC "\211BerthEM"

enum {
    BERTHI_ELASTIC_VERSION = 1,
    BERTHI_ELASTIC_LEAD = 12, /* the magic number and the version */
    BERTHI_ELASTIC_PAGE = 1024,
    BERTHI_ELASTIC_CHAIN = 16, /* exact keys for each chain of the hash table */
    BERTHI_ELASTIC_FILE = 40   /* an entry of the list of files */
};

/* A block's part has the block's number, and the last three parts have these. */
#define BERTHI_PART_DIRECTORY (UINT64_C(1) << 32)
#define BERTHI_PART_FILES (BERTHI_PART_DIRECTORY + 1)
#define BERTHI_PART_TRAILER (BERTHI_PART_DIRECTORY + 2)

/* The trailer's numbers, of 8 bytes each. */
enum {
    BERTHI_END_BLOCK_BYTES,
    BERTHI_END_BLOCKS,
    BERTHI_END_FILES,
    BERTHI_END_DIRECTORY_AT,
    BERTHI_END_FILES_AT,
    BERTHI_END_TRAILER_AT,
    BERTHI_END_FIELDS
};

/* The varints that open a block's part. */
enum {
    BERTHI_HEAD_START, /* of the first record, from the start of the block */
    BERTHI_HEAD_SPAN,  /* from there to the end of the last */
    BERTHI_HEAD_RECORDS,
    BERTHI_HEAD_KEYLESS,
    BERTHI_HEAD_EXACT_KEYS,
    BERTHI_HEAD_EXACT_BYTES,
    BERTHI_HEAD_FILTERED_KEYS,
    BERTHI_HEAD_FILTERED_BYTES,
    BERTHI_HEAD_CEILING,
    BERTHI_HEAD_DEVIATION,
    BERTHI_HEAD_FILTER_BLOCKS,
    BERTHI_HEAD_RATE, /* in units of 2^-32 */
    BERTHI_HEAD_FIELDS
};

static inline uint64_t berthi_pieces(uint64_t whole, uint64_t piece)
{
    return whole / piece + (whole % piece != 0);
}

static inline uint64_t berthi_sealed_size(uint64_t length)
{
    return length + 8 * berthi_pieces(length, BERTHI_ELASTIC_PAGE);
}

typedef struct berthi_part {
    const uint8_t *bytes;
    uint64_t length; /* without the checksums */
    uint64_t number;
    bool trusted; /* every page has been checked */
} berthi_part;

static inline uint64_t berthi_page_checksum(const berthi_part *part, uint64_t page)
{
    uint64_t from = page * BERTHI_ELASTIC_PAGE, rest = part->length - from;
    return berthi_hash(part->bytes + from,
                       (size_t)(rest < BERTHI_ELASTIC_PAGE ? rest : (uint64_t)BERTHI_ELASTIC_PAGE),
                       berthi_mix(part->number) + page);
}

/* Put the checksums after the bytes. Gives their end. */
static inline uint8_t *berthi_part_seal(uint8_t *bytes, uint64_t length, uint64_t number)
{
    berthi_part part = {bytes, length, number, false};
    uint8_t *at = bytes + length;
    for (uint64_t page = 0; page * BERTHI_ELASTIC_PAGE < length; page++)
        at = berthi_store64(at, berthi_page_checksum(&part, page));
    return at;
}

/* The part that fills bytes[from] up to bytes[to]. False if none could. */
static inline bool berthi_part_between(berthi_part *part, const uint8_t *bytes, uint64_t from,
                                       uint64_t to, uint64_t number)
{
    if (from >= to)
        return false;
    uint64_t checksums = 8 * berthi_pieces(to - from, BERTHI_ELASTIC_PAGE + 8);
    if (to - from <= checksums)
        return false;
    berthi_part found = {bytes + from, to - from - checksums, number, false};
    *part = found;
    return berthi_sealed_size(part->length) == to - from;
}

/* NULL unless the bytes are within the part, and their pages are sound. */
static inline const uint8_t *berthi_part_read(const berthi_part *part, uint64_t offset,
                                              uint64_t length)
{
    if (offset > part->length || length > part->length - offset)
        return NULL;
    for (uint64_t page = offset / BERTHI_ELASTIC_PAGE;
         !part->trusted && page * BERTHI_ELASTIC_PAGE < offset + length; page++)
        if (berthi_page_checksum(part, page) !=
            berthi_load64(part->bytes + part->length + 8 * page))
            return NULL;
    return part->bytes + offset;
}

static inline uint64_t berthi_elastic_chain(uint64_t hash, uint64_t chains)
{
    return (hash >> 32) * chains >> 32;
}

/* Blocks with like keys would otherwise all be wrong about the same key. */
static inline uint64_t berthi_elastic_probe(uint64_t hash, uint32_t block)
{
    return berthi_mix(hash + block);
}

static inline uint64_t berthi_rounded_mean(uint64_t sum, uint64_t count)
{
    return count ? (sum + count / 2) / count : 0;
}

#endif
