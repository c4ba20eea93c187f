/* Internal: where a block's chunks are, and how that becomes durable.
 *
 * Nothing that the durable record leads to is ever overwritten. A changed chunk takes a free slot,
 * and a commit writes a new table, syncs, and only then replaces the record, one copy at a time.
 * Slots start at multiples of the chunk size, since the page cache takes aligned writes faster. */
#ifndef BERTH_DETAIL_STORE_CHUNK_TABLE_H
#define BERTH_DETAIL_STORE_CHUNK_TABLE_H

#include "../memory.h"
#include "chunk_format.h"
#include "chunk_thread.h"

enum { BERTHI_SLOT_FREE, BERTHI_SLOT_FRESH, BERTHI_SLOT_DURABLE };
enum { BERTHI_COMMIT_STEPS = 5 };

typedef struct berthi_chunk_table {
    berthi_io_thread io;
    berth_allocator allocator;
    berthi_record record; /* as the next commit will write it */
    berthi_array entries; /* [record.chunk_count], as they are stored */
    size_t entry_size;
    berthi_array slots; /* [slot_count] bytes; later slots are free */
    size_t slot_count, first_free;
    uint8_t encoded_record[BERTHI_RECORD_SIZE];
    unsigned sound_copy; /* of the record: the one that is replaced last */
    berthi_io_request steps[BERTHI_COMMIT_STEPS];
} berthi_chunk_table;

/* Where a chunk's entry starts. */
static inline uint8_t *berthi_table_at(const berthi_chunk_table *table, uint64_t chunk)
{
    return (uint8_t *)table->entries.items + (size_t)chunk * table->entry_size;
}

static inline berthi_chunk_entry berthi_table_entry(const berthi_chunk_table *table, uint64_t chunk)
{
    return berthi_entry_decode(berthi_table_at(table, chunk));
}

static inline size_t berthi_table_bytes(const berthi_chunk_table *table)
{
    return (size_t)table->record.chunk_count * table->entry_size;
}

/* New room is zeroed: a method that reports a read which it did not make then shows as damage. */
static inline bool berthi_table_reserve(berthi_chunk_table *table, berthi_array *array, size_t size)
{
    size_t had = array->capacity;
    if (!berthi_reserve(&table->allocator, array, size, 1))
        return false;
    memset((char *)array->items + had, 0, array->capacity - had);
    return true;
}

static inline berth_status berthi_io_status(int error)
{
    if (error)
        errno = error;
    if (error == ENOMEM)
        return BERTH_NO_MEMORY;
    return error ? BERTH_IO_ERROR : BERTH_OK;
}

/* What should be there and is not has been cut off. */
static inline berth_status berthi_get_status(int error)
{
    return error == ENOENT ? BERTH_DAMAGED : berthi_io_status(error);
}

static inline bool berthi_table_grow(berthi_chunk_table *table, uint64_t size)
{
    uint64_t count = (size + table->record.chunk_size - 1) / table->record.chunk_size;
    if (!berthi_table_reserve(table, &table->entries, (size_t)count * table->entry_size))
        return false;
    uint64_t had = table->record.chunk_count;
    if (count > had) {
        memset(berthi_table_at(table, had), 0, (size_t)(count - had) * table->entry_size);
        table->record.chunk_count = count;
    }
    table->record.size = size > table->record.size ? size : table->record.size;
    return true;
}

/* Mark the slots under a piece, which may have been stored with another chunk size. */
static inline bool berthi_table_mark(berthi_chunk_table *table, uint64_t offset, uint64_t size,
                                     int mark)
{
    if (size == 0)
        return true;
    uint64_t first = offset / table->record.chunk_size;
    uint64_t end = (offset + size - 1) / table->record.chunk_size + 1;
    if (end > INT32_MAX || !berthi_table_reserve(table, &table->slots, (size_t)end))
        return false;
    uint8_t *slots = (uint8_t *)table->slots.items;
    while (table->slot_count < end)
        slots[table->slot_count++] = BERTHI_SLOT_FREE;
    memset(slots + first, mark, (size_t)(end - first));
    return true;
}

/* The first free room for a piece. Without memory, it spoils all further writing. */
static inline uint64_t berthi_table_claim(berthi_chunk_table *table, size_t size)
{
    const uint8_t *slots = (const uint8_t *)table->slots.items;
    uint64_t slot_size = table->record.chunk_size;
    while (table->first_free < table->slot_count && slots[table->first_free] != BERTHI_SLOT_FREE)
        table->first_free++;
    size_t first = table->first_free;
    for (size_t at = first; at < table->slot_count && (at - first) * slot_size < size; at++)
        first = slots[at] == BERTHI_SLOT_FREE ? first : at + 1;
    uint64_t offset = first * slot_size;
    if (!berthi_table_mark(table, offset, size, BERTHI_SLOT_FRESH))
        berthi_io_spoil(&table->io, ENOMEM);
    return offset;
}

/* Give a changed chunk its place, which it keeps until the next commit. */
static inline uint64_t berthi_table_place(berthi_chunk_table *table, uint64_t chunk,
                                          uint32_t length)
{
    berthi_chunk_entry entry = berthi_table_entry(table, chunk);
    uint64_t slot = entry.offset / table->record.chunk_size;
    if (entry.length == 0 || slot >= table->slot_count ||
        ((const uint8_t *)table->slots.items)[slot] != BERTHI_SLOT_FRESH)
        entry.offset = berthi_table_claim(table, length);
    berthi_store32(berthi_store64(berthi_table_at(table, chunk), entry.offset), length);
    return entry.offset;
}

/* Mark all that the record leads to as durable, and the rest as free. */
static inline bool berthi_table_protect(berthi_chunk_table *table)
{
    table->slot_count = table->first_free = 0;
    bool fits = berthi_table_mark(table, 0, BERTHI_FIRST_SLOT, BERTHI_SLOT_DURABLE) &&
                berthi_table_mark(table, table->record.table_offset, berthi_table_bytes(table),
                                  BERTHI_SLOT_DURABLE);
    for (uint64_t chunk = 0; chunk < table->record.chunk_count; chunk++) {
        berthi_chunk_entry entry = berthi_table_entry(table, chunk);
        fits = fits && berthi_table_mark(table, entry.offset, entry.length, BERTHI_SLOT_DURABLE);
    }
    return fits;
}

/* Send a commit on its way. Nothing else may be written until its last step has been awaited. */
static inline void berthi_table_commit(berthi_chunk_table *table)
{
    berthi_record *record = &table->record;
    berthi_io_request *steps = table->steps;
    size_t size = berthi_table_bytes(table);
    steps[0].bytes = berthi_table_at(table, 0);
    record->generation++;
    record->table_offset = berthi_table_claim(table, size);
    record->table_checksum = berthi_chunk_checksum(steps[0].bytes, size, record->generation);
    berthi_record_encode(record, steps[2].bytes = steps[4].bytes = table->encoded_record);

    uint64_t sound = (uint64_t)table->sound_copy * BERTHI_RECORD_SPACING;
    berthi_io_send(&table->io, &steps[0], BERTHI_PUT, record->table_offset, size);
    berthi_io_send(&table->io, &steps[1], BERTHI_SYNC, 0, 0);
    berthi_io_send(&table->io, &steps[2], BERTHI_PUT, BERTHI_RECORD_SPACING - sound,
                   BERTHI_RECORD_SIZE);
    berthi_io_send(&table->io, &steps[3], BERTHI_SYNC, 0, 0);
    berthi_io_send(&table->io, &steps[4], BERTHI_PUT, sound, BERTHI_RECORD_SIZE);
}

/* The newer of the copies that are whole. These two run before the thread starts. */
static inline berth_status berthi_table_read_record(berthi_chunk_table *table)
{
    berth_status found = BERTH_DAMAGED;
    for (unsigned copy = 0; copy < 2; copy++) {
        berthi_record record;
        berth_status status = berthi_get_status(
            table->io.method.get(table->io.handle, (uint64_t)copy * BERTHI_RECORD_SPACING,
                                 table->encoded_record, BERTHI_RECORD_SIZE));
        if (status == BERTH_OK)
            status = berthi_record_decode(&record, table->encoded_record);
        if (status != BERTH_OK && status != BERTH_DAMAGED)
            return status;
        if (status == BERTH_OK &&
            (found != BERTH_OK || record.generation > table->record.generation)) {
            table->record = record;
            table->sound_copy = copy;
            found = BERTH_OK;
        }
    }
    return found;
}

static inline berth_status berthi_table_read(berthi_chunk_table *table)
{
    berth_status status = berthi_table_read_record(table);
    if (status != BERTH_OK)
        return status;
    const berthi_record *record = &table->record;
    table->entry_size = berthi_entry_size(record->chunk_size);
    size_t size = berthi_table_bytes(table);
    if (!berthi_table_reserve(table, &table->entries, size))
        return BERTH_NO_MEMORY;
    uint8_t *bytes = berthi_table_at(table, 0);
    if (size > 0)
        status = berthi_get_status(
            table->io.method.get(table->io.handle, record->table_offset, bytes, size));
    if (status != BERTH_OK)
        return status;
    bool sound = berthi_chunk_checksum(bytes, size, record->generation) == record->table_checksum;
    for (uint64_t chunk = 0; chunk < record->chunk_count && sound; chunk++)
        sound = berthi_entry_fits(berthi_table_entry(table, chunk), record->chunk_size);
    return sound ? BERTH_OK : BERTH_DAMAGED;
}

/* Read what is stored. To create is to start an empty block that will replace it. */
static inline berth_status berthi_table_open(berthi_chunk_table *table, berth_io_access access,
                                             uint32_t chunk_size)
{
    berth_status status = berthi_table_read(table);
    if (access == BERTH_IO_CREATE && status == BERTH_DAMAGED)
        table->record.chunk_count = 0;
    else if (status != BERTH_OK || access == BERTH_IO_READ)
        return status;
    if (access == BERTH_IO_CREATE)
        table->record.chunk_size = chunk_size;
    if (!berthi_table_protect(table) || !berthi_table_reserve(table, &table->entries, 0))
        return BERTH_NO_MEMORY;
    table->entry_size = berthi_entry_size(table->record.chunk_size);
    if (access == BERTH_IO_CREATE)
        table->record.size = table->record.chunk_count = table->record.position = 0;
    /* A writer that was killed may have left a record that we see but the disk does not have yet.
     * The slots that it freed are ours only once it has. */
    return status == BERTH_OK ? berthi_io_status(table->io.method.sync(table->io.handle))
                              : BERTH_OK;
}

static inline void berthi_table_free(berthi_chunk_table *table)
{
    berthi_free(&table->allocator, table->entries.items);
    berthi_free(&table->allocator, table->slots.items);
}

#endif
