/* A block of bytes stored as chunks, read and written like a file while a second thread does the
 * I/O.
 *
 *     berth_store *store;
 *     berth_store_open(&store, "blk_1", BERTH_IO_CREATE, NULL);
 *     berth_store_write(store, bytes, size);
 *     berth_store_close(store);                 // returns before the data is on disk
 *     ...
 *     if (berth_store_wait(store) != BERTH_OK)  // only now is it durable, or known to be lost
 *         perror("blk_1");
 *
 * Changes become durable all together, at a sync or a close. Until then a crash leaves the block as
 * it was. With BERTH_IO_ERROR, errno has the cause; after a failed write, every later call fails. A
 * store is for one thread at a time. It needs POSIX threads, so berth.h does not include it.
 *
 * The design follows Li, HadioFS, 2013.
 */
#ifndef BERTH_CHUNKSTORE_H
#define BERTH_CHUNKSTORE_H

#include "detail/store/chunk_cache.h"
#include "detail/store/io_posix.h"

typedef struct berth_store_options {
    const char *method;             /* "posix", "null", or the name of one below; NULL: "posix" */
    const berth_io_method *methods; /* [method_count], searched before the two built in */
    size_t method_count;
    uint32_t chunk_size;   /* of a new block, at most 1 GiB; 0: 1 MiB */
    uint32_t cache_chunks; /* held in memory, at least 2; 0: those in 8 MiB, from 2 to 64 */
    berth_allocator allocator;
} berth_store_options;

typedef struct berth_store {
    berthi_chunk_cache cache_;
    berthi_scratch memory_;
    berthi_io_request closing_;
    uint64_t next_chunk_; /* the one that a sequential reader would enter next */
    bool writable_, changed_, closed_;
} berth_store;

static inline bool berthi_store_find_method(const berth_store_options *options,
                                            berth_io_method *found)
{
    const berth_io_method built_in[] = {berthi_posix_method(), berthi_null_method()};
    for (size_t i = 0; i < options->method_count + 2; i++) {
        *found =
            i < options->method_count ? options->methods[i] : built_in[i - options->method_count];
        if (found->name && strcmp(found->name, options->method ? options->method : "posix") == 0)
            return found->open && found->put && found->get && found->sync && found->close;
    }
    return false;
}

static inline berth_status berthi_store_start(berth_store *store, berth_io_access access,
                                              const berth_store_options *options)
{
    berthi_chunk_cache *cache = &store->cache_;
    berth_status status = berthi_table_open(&cache->table, access,
                                            options->chunk_size ? options->chunk_size : 1U << 20);
    if (status != BERTH_OK)
        return status;
    cache->table.record.position = access == BERTH_IO_READ ? 0 : cache->table.record.position;
    uint32_t chunk_size = cache->table.record.chunk_size,
             usual = berthi_fewer((8U << 20) / chunk_size, 64);
    cache->frame_count = options->cache_chunks ? options->cache_chunks : usual < 2 ? 2 : usual;
    cache->window = BERTHI_TAKE(&store->memory_, uint8_t, berthi_fewer(chunk_size, BERTHI_SECTION));
    cache->frames = BERTHI_TAKE_ZEROED(&store->memory_, berthi_frame, cache->frame_count);
    for (uint32_t i = 0; i < cache->frame_count && !store->memory_.failed; i++)
        cache->frames[i].request.bytes = BERTHI_TAKE(&store->memory_, uint8_t, chunk_size);
    return store->memory_.failed ? BERTH_NO_MEMORY
                                 : berthi_io_status(berthi_io_start(&cache->table.io));
}

static inline void berthi_store_free(berth_store *store)
{
    int cause = errno;
    berthi_scratch memory = store->memory_;
    berthi_table_free(&store->cache_.table);
    berthi_scratch_close(&memory);
    errno = cause;
}

/* Open a block. BERTH_IO_READ starts at 0. BERTH_IO_CREATE starts an empty block, which replaces an
 * old one only when it becomes durable. BERTH_IO_UPDATE goes on where the last writer stopped.
 *
 * Needs:  options may be NULL.
 * Gives:  a store, which berth_store_wait releases.
 * Fails:  BERTH_INVALID, also for an unknown method; BERTH_IO_ERROR, with EBUSY while another store
 *         writes the block; BERTH_DAMAGED, also if it never became durable; BERTH_UNKNOWN_VERSION;
 *         BERTH_NO_MEMORY.
 * Cost:   a thread, cache_chunks chunks of memory, and 13 bytes a chunk and 8 for each 64 KiB.
 */
static inline berth_status berth_store_open(berth_store **opened, const char *path,
                                            berth_io_access access,
                                            const berth_store_options *options)
{
    berth_store_options chosen;
    BERTHI_OPTIONS(chosen, options);
    berth_io_method method;
    if (!opened || !path || (unsigned)access > BERTH_IO_UPDATE || chosen.cache_chunks == 1 ||
        chosen.chunk_size > BERTHI_LARGEST_CHUNK || (chosen.method_count && !chosen.methods) ||
        !berthi_store_find_method(&chosen, &method))
        return BERTH_INVALID;
    berthi_scratch memory = berthi_scratch_open(chosen.allocator);
    berth_store *store = BERTHI_TAKE_ZEROED(&memory, berth_store, 1);
    if (!store)
        return BERTH_NO_MEMORY;
    store->memory_ = memory;
    store->writable_ = access != BERTH_IO_READ;
    store->changed_ = access == BERTH_IO_CREATE;
    berthi_chunk_table *table = &store->cache_.table;
    table->allocator = chosen.allocator;
    table->io.method = method;
    berth_status status =
        berthi_io_status(method.open(method.context, path, access, &table->io.handle));
    if (status == BERTH_OK && (status = berthi_store_start(store, access, &chosen)) != BERTH_OK) {
        int cause = errno;
        method.close(table->io.handle);
        errno = cause;
    }
    if (status == BERTH_OK)
        *opened = store;
    else
        berthi_store_free(store);
    return status;
}

static inline uint64_t berth_store_size(const berth_store *store)
{
    return store->cache_.table.record.size;
}

static inline uint64_t berth_store_position(const berth_store *store)
{
    return store->cache_.table.record.position;
}

static inline berth_status berthi_store_check(berth_store *store)
{
    if (!store || store->closed_)
        return BERTH_INVALID;
    return store->writable_ ? berthi_io_status(berthi_io_write_error(&store->cache_.table.io))
                            : BERTH_OK;
}

/* Move the position. Writing past the end leaves zeros in between, which take no room.
 *
 * Fails:  BERTH_TOO_LARGE past 2^24 chunks, or about 1 TiB.
 */
static inline berth_status berth_store_seek(berth_store *store, uint64_t position)
{
    berth_status status = berthi_store_check(store);
    if (status != BERTH_OK)
        return status;
    berthi_record *record = &store->cache_.table.record;
    if (position > berthi_largest_block(record->chunk_size))
        return BERTH_TOO_LARGE;
    store->changed_ |= store->writable_ && position != record->position;
    record->position = position;
    return BERTH_OK;
}

/* Read at the position, and move it.
 *
 * Gives:  in *count, the bytes read: fewer than `size` only at the end of the block, or on failure.
 *         A failure may also zero bytes after those.
 * Fails:  BERTH_DAMAGED if a chunk is not what was written; BERTH_IO_ERROR. Other chunks can still
 *         be read.
 */
static inline berth_status berth_store_read(berth_store *store, void *bytes, size_t size,
                                            size_t *count)
{
    if (!count || (size && !bytes))
        return BERTH_INVALID;
    *count = 0;
    berth_status status = berthi_store_check(store);
    while (status == BERTH_OK && *count < size &&
           berth_store_position(store) < berth_store_size(store)) {
        berthi_record *record = &store->cache_.table.record;
        uint64_t chunk = record->position / record->chunk_size,
                 left = record->size - record->position;
        uint32_t start = (uint32_t)(record->position % record->chunk_size),
                 part = record->chunk_size - start;
        left = size - *count < left ? size - *count : left;
        part = left < part ? (uint32_t)left : part;
        status = berthi_cache_read(&store->cache_, chunk, start, (uint8_t *)bytes + *count, &part,
                                   chunk == store->next_chunk_);
        store->next_chunk_ = chunk + 1;
        *count += status == BERTH_OK ? part : 0;
        record->position += status == BERTH_OK ? part : 0;
    }
    return status;
}

/* Write at the position, and move it. Success means only that the store has the bytes.
 *
 * Fails:  BERTH_INVALID when opened to read, and BERTH_TOO_LARGE, which change nothing. After
 *         BERTH_NO_MEMORY, BERTH_DAMAGED or BERTH_IO_ERROR, the block keeps its last durable
 *         contents.
 */
static inline berth_status berth_store_write(berth_store *store, const void *bytes, size_t size)
{
    berth_status status = berthi_store_check(store);
    if (status != BERTH_OK || !store->writable_ || (size && !bytes))
        return status != BERTH_OK ? status : BERTH_INVALID;
    berthi_chunk_table *table = &store->cache_.table;
    berthi_record *record = &table->record;
    if (size > berthi_largest_block(record->chunk_size) - record->position)
        return BERTH_TOO_LARGE;
    if (size > 0 && !berthi_table_grow(table, record->position + size))
        status = BERTH_NO_MEMORY;
    for (size_t done = 0; status == BERTH_OK && done < size;) {
        uint32_t start = (uint32_t)(record->position % record->chunk_size),
                 part = record->chunk_size - start;
        part = size - done < part ? (uint32_t)(size - done) : part;
        status = berthi_cache_write(&store->cache_, record->position / record->chunk_size, start,
                                    (const uint8_t *)bytes + done, part);
        done += part;
        record->position += part;
        store->changed_ = true;
    }
    if (status != BERTH_OK)
        berthi_io_spoil(&table->io, status == BERTH_IO_ERROR  ? errno
                                    : status == BERTH_DAMAGED ? EIO
                                                              : ENOMEM);
    return status;
}

/* Write at the end, and leave the position after it. */
static inline berth_status berth_store_append(berth_store *store, const void *bytes, size_t size)
{
    berth_status status = store && store->writable_
                              ? berth_store_seek(store, berth_store_size(store))
                              : BERTH_INVALID;
    return status == BERTH_OK ? berth_store_write(store, bytes, size) : status;
}

/* Make all that was written durable, and wait for that.
 *
 * Fails:  BERTH_IO_ERROR, BERTH_NO_MEMORY. The block then has either all the changes or none.
 */
static inline berth_status berth_store_sync(berth_store *store)
{
    berth_status status = berthi_store_check(store);
    if (status != BERTH_OK || !store->changed_)
        return status;
    berthi_chunk_table *table = &store->cache_.table;
    berthi_cache_commit(&store->cache_);
    berthi_io_await(&table->io, &table->steps[BERTHI_COMMIT_STEPS - 1]);
    store->changed_ = false;
    if (!berthi_table_protect(table))
        berthi_io_spoil(&table->io, ENOMEM);
    return berthi_store_check(store);
}

/* Start making the block durable, and return without waiting. berth_store_wait must follow: only it
 * tells whether the data reached the disk. */
static inline void berth_store_close(berth_store *store)
{
    if (!store || store->closed_)
        return;
    if (store->changed_)
        berthi_cache_commit(&store->cache_);
    berthi_io_send(&store->cache_.table.io, &store->closing_, BERTHI_CLOSE, 0, 0);
    store->closed_ = true;
}

/* Close the store if it is open, wait until the block is durable, and release the store.
 *
 * Fails:  as berth_store_sync, with the first error of any write. The store is released even so.
 */
static inline berth_status berth_store_wait(berth_store *store)
{
    if (!store)
        return BERTH_INVALID;
    berth_store_close(store);
    berthi_io_join(&store->cache_.table.io);
    berth_status status = berthi_io_status(store->cache_.table.io.write_error);
    berthi_store_free(store);
    return status;
}

#endif
