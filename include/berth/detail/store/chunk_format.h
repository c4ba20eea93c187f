/* Internal: a block's stored form, version 1. docs/chunk-store.md describes it. Stored blocks
 * depend on all of this, so none of it may change. */
#ifndef BERTH_DETAIL_STORE_CHUNK_FORMAT_H
#define BERTH_DETAIL_STORE_CHUNK_FORMAT_H

#include "chunk_checksum.h"

#define BERTHI_CHUNK_MAGIC "\211BerthCS"

enum {
    BERTHI_CHUNK_VERSION = 1,
    BERTHI_RECORD_SIZE = 72,
    BERTHI_RECORD_SPACING = 4096, /* the two copies never share a sector */
    BERTHI_FIRST_SLOT = 2 * BERTHI_RECORD_SPACING,
    BERTHI_ENTRY_HEAD = 12,
    BERTHI_LARGEST_CHUNK = 1 << 30,
    BERTHI_SECTION = 1 << 16, /* of a chunk, with a checksum of its own */
    BERTHI_MOST_SECTIONS = 1 << 24
};

static inline uint32_t berthi_sections(uint32_t bytes)
{
    return (bytes + BERTHI_SECTION - 1) / BERTHI_SECTION;
}

static inline uint64_t berthi_largest_block(uint32_t chunk_size)
{
    return (uint64_t)chunk_size * (BERTHI_MOST_SECTIONS / berthi_sections(chunk_size));
}

/* The checksum of the section that starts `start` bytes into a chunk of this length. The seed ties
 * it to its place. */
static inline uint64_t berthi_section_checksum(const uint8_t *section, uint64_t chunk,
                                               uint32_t start, uint32_t length)
{
    uint32_t size = length - start < BERTHI_SECTION ? length - start : (uint32_t)BERTHI_SECTION;
    return berthi_chunk_checksum(section, size, chunk << 32 | start);
}

typedef struct berthi_record {
    uint32_t chunk_size;
    uint64_t generation, size, chunk_count, position, table_offset, table_checksum;
} berthi_record;

static inline void berthi_record_encode(const berthi_record *record, uint8_t *bytes)
{
    const uint64_t numbers[] = {record->generation, record->size,         record->chunk_count,
                                record->position,   record->table_offset, record->table_checksum};
    memcpy(bytes, BERTHI_CHUNK_MAGIC, sizeof BERTHI_CHUNK_MAGIC - 1);
    uint8_t *at =
        berthi_store32(berthi_store32(bytes + 8, BERTHI_CHUNK_VERSION), record->chunk_size);
    for (int i = 0; i < 6; i++)
        at = berthi_store64(at, numbers[i]);
    berthi_store64(at, berthi_chunk_checksum(bytes, BERTHI_RECORD_SIZE - 8, 0));
}

/* Far above any real offset, and far enough below 2^64 to add a size to. */
static inline bool berthi_offset_fits(uint64_t offset)
{
    return offset >= BERTHI_FIRST_SLOT && offset < UINT64_C(1) << 60;
}

static inline berth_status berthi_record_decode(berthi_record *record, const uint8_t *bytes)
{
    if (memcmp(bytes, BERTHI_CHUNK_MAGIC, sizeof BERTHI_CHUNK_MAGIC - 1) != 0 ||
        berthi_load64(bytes + BERTHI_RECORD_SIZE - 8) !=
            berthi_chunk_checksum(bytes, BERTHI_RECORD_SIZE - 8, 0))
        return BERTH_DAMAGED;
    if (berthi_load32(bytes + 8) != BERTHI_CHUNK_VERSION)
        return BERTH_UNKNOWN_VERSION;
    berthi_record read = {berthi_load32(bytes + 12), berthi_load64(bytes + 16),
                          berthi_load64(bytes + 24), berthi_load64(bytes + 32),
                          berthi_load64(bytes + 40), berthi_load64(bytes + 48),
                          berthi_load64(bytes + 56)};
    if (read.chunk_size == 0 || read.chunk_size > BERTHI_LARGEST_CHUNK)
        return BERTH_DAMAGED;
    uint64_t most = berthi_largest_block(read.chunk_size);
    if (read.size > most || read.position > most || !berthi_offset_fits(read.table_offset) ||
        read.chunk_count != (read.size + read.chunk_size - 1) / read.chunk_size)
        return BERTH_DAMAGED;
    *record = read;
    return BERTH_OK;
}

/* Where a chunk is. Its bytes past `length` are zeros, and one of length 0 is not stored. */
typedef struct berthi_chunk_entry {
    uint64_t offset;
    uint32_t length;
    const uint8_t *checksums; /* as they are stored */
} berthi_chunk_entry;

static inline size_t berthi_entry_size(uint32_t chunk_size)
{
    return BERTHI_ENTRY_HEAD + (size_t)8 * berthi_sections(chunk_size);
}

/* Enter the checksums of the sections from `start` to `end` of a chunk, which `bytes` has. */
static inline void berthi_entry_seal(uint8_t *entry, uint64_t chunk, uint32_t start,
                                     const uint8_t *bytes, uint32_t end)
{
    for (uint32_t at = start; at < end; at += BERTHI_SECTION)
        berthi_store64(entry + BERTHI_ENTRY_HEAD + (size_t)8 * (at / BERTHI_SECTION),
                       berthi_section_checksum(bytes + (at - start), chunk, at, end));
}

static inline berthi_chunk_entry berthi_entry_decode(const uint8_t *bytes)
{
    berthi_chunk_entry entry = {berthi_load64(bytes), berthi_load32(bytes + 8),
                                bytes + BERTHI_ENTRY_HEAD};
    return entry;
}

static inline bool berthi_entry_fits(berthi_chunk_entry entry, uint32_t chunk_size)
{
    return entry.length == 0 || (entry.length <= chunk_size && berthi_offset_fits(entry.offset));
}

/* Whether these are the whole sections that were written from `start` on. */
static inline bool berthi_entry_matches(berthi_chunk_entry entry, uint64_t chunk, uint32_t start,
                                        const uint8_t *bytes, uint32_t size)
{
    for (uint32_t at = start; at < start + size; at += BERTHI_SECTION)
        if (berthi_section_checksum(bytes + (at - start), chunk, at, entry.length) !=
            berthi_load64(entry.checksums + (size_t)8 * (at / BERTHI_SECTION)))
            return false;
    return true;
}

#endif
