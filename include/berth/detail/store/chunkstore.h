/* Internal: the code behind berth/chunkstore.h. */
#ifndef BERTH_DETAIL_STORE_CHUNKSTORE_H
#define BERTH_DETAIL_STORE_CHUNKSTORE_H

#include "../../chunkstore.h"
#include "io_posix.h"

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

static inline berth_status berth_store_append(berth_store *store, const void *bytes, size_t size)
{
    berth_status status = store && store->writable_
                              ? berth_store_seek(store, berth_store_size(store))
                              : BERTH_INVALID;
    return status == BERTH_OK ? berth_store_write(store, bytes, size) : status;
}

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

static inline void berth_store_close(berth_store *store)
{
    if (!store || store->closed_)
        return;
    if (store->changed_)
        berthi_cache_commit(&store->cache_);
    berthi_io_send(&store->cache_.table.io, &store->closing_, BERTHI_CLOSE, 0, 0);
    store->closed_ = true;
}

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
