/* Internal: the few chunks of a block that are in memory, or on their way in or out.
 *
 * The caller's thread computes the checksums, while the other one waits for the disk. Where there
 * is little to wait for, a reader goes round the cache: a second copy would halve its speed. */
#ifndef BERTH_DETAIL_STORE_CHUNK_CACHE_H
#define BERTH_DETAIL_STORE_CHUNK_CACHE_H

#include "chunk_table.h"

typedef struct berthi_frame {
    berthi_io_request request; /* its bytes are the frame's */
    uint64_t chunk, last_use;  /* last_use is 0 while it holds no chunk */
    uint32_t length;           /* the bytes past it are zeros, and are not in memory */
    uint32_t sealed;           /* the table has the checksums of the whole sections before this */
    bool dirty, loading, storing;
} berthi_frame;

typedef struct berthi_chunk_cache {
    berthi_chunk_table table;
    berthi_frame *frames;
    uint32_t frame_count;
    uint64_t clock;
    berthi_frame *recent; /* the last one found */
    uint8_t *window;      /* one section, for reads round the cache that want only part of it */
    uint64_t window_from; /* 1 + the section's offset in the block, or 0 */
} berthi_chunk_cache;

static inline uint32_t berthi_fewer(uint32_t one, uint32_t other)
{
    return one < other ? one : other;
}

static inline void berthi_cache_store(berthi_chunk_cache *cache, berthi_frame *frame)
{
    if (!frame->dirty)
        return;
    berthi_entry_seal(berthi_table_at(&cache->table, frame->chunk), frame->chunk, frame->sealed,
                      frame->request.bytes + frame->sealed, frame->length);
    uint64_t offset = berthi_table_place(&cache->table, frame->chunk, frame->length);
    berthi_io_send(&cache->table.io, &frame->request, BERTHI_PUT, offset, frame->length);
    frame->dirty = false;
    frame->storing = true;
}

static inline berthi_frame *berthi_cache_find(berthi_chunk_cache *cache, uint64_t chunk)
{
    if (cache->recent && cache->recent->chunk == chunk && cache->recent->last_use)
        return cache->recent;
    for (uint32_t i = 0; i < cache->frame_count; i++)
        if (cache->frames[i].chunk == chunk && cache->frames[i].last_use)
            return cache->recent = &cache->frames[i];
    return NULL;
}

/* Give the least recently used frame to a chunk, and start loading it if asked. */
static inline berthi_frame *berthi_cache_admit(berthi_chunk_cache *cache, uint64_t chunk, bool load)
{
    berthi_frame *frame = cache->frames;
    for (uint32_t i = 1; i < cache->frame_count; i++)
        frame = cache->frames[i].last_use < frame->last_use ? &cache->frames[i] : frame;
    berthi_cache_store(cache, frame);
    berthi_io_reclaim(&cache->table.io, &frame->request);
    berthi_chunk_entry entry = berthi_table_entry(&cache->table, chunk);
    frame->chunk = chunk;
    frame->last_use = ++cache->clock;
    frame->length = load ? entry.length : 0;
    frame->sealed = 0;
    frame->loading = frame->length > 0;
    frame->storing = false;
    if (frame->loading)
        berthi_io_send(&cache->table.io, &frame->request, BERTHI_GET, entry.offset, entry.length);
    return frame;
}

/* Wait until a frame has its chunk, and check it. A frame that fails is emptied. */
static inline berth_status berthi_cache_receive(berthi_chunk_cache *cache, berthi_frame *frame)
{
    frame->last_use = ++cache->clock;
    if (!frame->loading)
        return BERTH_OK;
    frame->loading = false;
    berth_status status = berthi_get_status(berthi_io_await(&cache->table.io, &frame->request));
    if (status == BERTH_OK &&
        !berthi_entry_matches(berthi_table_entry(&cache->table, frame->chunk), frame->chunk, 0,
                              frame->request.bytes, frame->length))
        status = BERTH_DAMAGED;
    frame->last_use = status == BERTH_OK ? frame->last_use : 0;
    return status;
}

/* Keep up to half the cache ahead of a reader that has come to this chunk from the one before. */
static inline void berthi_cache_prefetch(berthi_chunk_cache *cache, uint64_t chunk)
{
    for (uint64_t next = chunk + 1;
         next <= chunk + cache->frame_count / 2 && next < cache->table.record.chunk_count; next++) {
        berthi_frame *frame = berthi_cache_find(cache, next);
        if (frame)
            frame->last_use = ++cache->clock;
        else
            berthi_cache_admit(cache, next, true);
    }
}

/* Get whole sections and check them. Bytes that fail are not left for anyone to see. */
static inline berth_status berthi_cache_get_sections(berthi_chunk_cache *cache, uint64_t chunk,
                                                     uint32_t start, uint8_t *bytes, uint32_t size)
{
    berthi_chunk_entry entry = berthi_table_entry(&cache->table, chunk);
    berth_status status =
        berthi_get_status(berthi_io_get_here(&cache->table.io, entry.offset + start, bytes, size));
    if (status == BERTH_OK && !berthi_entry_matches(entry, chunk, start, bytes, size))
        status = BERTH_DAMAGED;
    if (status != BERTH_OK)
        memset(bytes, 0, size);
    return status;
}

/* Read round the cache, and lower *size to what one step gives. A step is short enough to be
 * checked while it is still in the processor's cache. */
static inline berth_status berthi_cache_bypass(berthi_chunk_cache *cache, uint64_t chunk,
                                               uint32_t start, uint8_t *bytes, uint32_t *size)
{
    uint32_t length = berthi_table_entry(&cache->table, chunk).length;
    if (start >= length) {
        memset(bytes, 0, *size);
        return BERTH_OK;
    }
    uint32_t skip = start % BERTHI_SECTION, first = start - skip, rest = length - first;
    uint32_t step = berthi_fewer(*size, 4 * BERTHI_SECTION);
    step = step < rest ? step - step % BERTHI_SECTION : rest;
    if (skip == 0 && step > 0)
        return berthi_cache_get_sections(cache, chunk, start, bytes, *size = step);

    uint32_t section = berthi_fewer(rest, BERTHI_SECTION);
    uint64_t from = 1 + chunk * cache->table.record.chunk_size + first;
    berth_status status =
        cache->window_from == from
            ? BERTH_OK
            : berthi_cache_get_sections(cache, chunk, first, cache->window, section);
    cache->window_from = status == BERTH_OK ? from : 0;
    *size = berthi_fewer(*size, section - skip);
    if (status == BERTH_OK)
        memcpy(bytes, cache->window + skip, *size);
    return status;
}

/* Copy out of one chunk. It may lower *size, but not to 0. */
static inline berth_status berthi_cache_read(berthi_chunk_cache *cache, uint64_t chunk,
                                             uint32_t start, uint8_t *bytes, uint32_t *size,
                                             bool ahead)
{
    berthi_frame *frame = berthi_cache_find(cache, chunk);
    bool fetch = (!frame || ahead) && berthi_io_should_fetch(&cache->table.io);
    if (!frame && !fetch)
        return berthi_cache_bypass(cache, chunk, start, bytes, size);
    frame = frame ? frame : berthi_cache_admit(cache, chunk, true);
    frame->last_use = ++cache->clock;
    if (ahead && fetch)
        berthi_cache_prefetch(cache, chunk);
    berth_status status = berthi_cache_receive(cache, frame);
    if (status != BERTH_OK)
        return status;
    uint32_t held = frame->length > start ? frame->length - start : 0;
    held = berthi_fewer(held, *size);
    memcpy(bytes, frame->request.bytes + start, held);
    memset(bytes + held, 0, *size - held);
    return BERTH_OK;
}

/* Seal the sections that a write in order has just finished, while the processor's cache has them.
 */
static inline void berthi_cache_seal(berthi_chunk_cache *cache, berthi_frame *frame, uint32_t start,
                                     const uint8_t *bytes, uint32_t size)
{
    uint32_t first = start - start % BERTHI_SECTION, end = start + size;
    if (first > frame->sealed)
        return;
    frame->sealed = end - end % BERTHI_SECTION;
    berthi_entry_seal(berthi_table_at(&cache->table, frame->chunk), frame->chunk, first,
                      first == start ? bytes : frame->request.bytes + first, frame->sealed);
}

/* Copy into one chunk, and send it off if that reaches its end. */
static inline berth_status berthi_cache_write(berthi_chunk_cache *cache, uint64_t chunk,
                                              uint32_t start, const uint8_t *bytes, uint32_t size)
{
    berthi_frame *frame = berthi_cache_find(cache, chunk);
    if (!frame)
        frame = berthi_cache_admit(
            cache, chunk, start > 0 || size < berthi_table_entry(&cache->table, chunk).length);
    berth_status status = berthi_cache_receive(cache, frame);
    if (status != BERTH_OK)
        return status;
    if (frame->storing)
        berthi_io_await(&cache->table.io, &frame->request);
    frame->storing = false;
    if (start > frame->length)
        memset(frame->request.bytes + frame->length, 0, start - frame->length);
    memcpy(frame->request.bytes + start, bytes, size);
    frame->length = start + size > frame->length ? start + size : frame->length;
    berthi_cache_seal(cache, frame, start, bytes, size);
    frame->dirty = true;
    cache->window_from = 0;
    if (start + size == cache->table.record.chunk_size)
        berthi_cache_store(cache, frame);
    return BERTH_OK;
}

static inline void berthi_cache_commit(berthi_chunk_cache *cache)
{
    for (uint32_t i = 0; i < cache->frame_count; i++)
        berthi_cache_store(cache, &cache->frames[i]);
    berthi_table_commit(&cache->table);
}

#endif
