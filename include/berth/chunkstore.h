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
#include "io_method.h"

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
                                            const berth_store_options *options);

static inline uint64_t berth_store_size(const berth_store *store);

static inline uint64_t berth_store_position(const berth_store *store);

/* Move the position. Writing past the end leaves zeros in between, which take no room.
 *
 * Fails:  BERTH_TOO_LARGE past 2^24 chunks, or about 1 TiB.
 */
static inline berth_status berth_store_seek(berth_store *store, uint64_t position);

/* Read at the position, and move it.
 *
 * Gives:  in *count, the bytes read: fewer than `size` only at the end of the block, or on failure.
 *         A failure may also zero bytes after those.
 * Fails:  BERTH_DAMAGED if a chunk is not what was written; BERTH_IO_ERROR. Other chunks can still
 *         be read.
 */
static inline berth_status berth_store_read(berth_store *store, void *bytes, size_t size,
                                            size_t *count);

/* Write at the position, and move it. Success means only that the store has the bytes.
 *
 * Fails:  BERTH_INVALID when opened to read, and BERTH_TOO_LARGE, which change nothing. After
 *         BERTH_NO_MEMORY, BERTH_DAMAGED or BERTH_IO_ERROR, the block keeps its last durable
 *         contents.
 */
static inline berth_status berth_store_write(berth_store *store, const void *bytes, size_t size);

/* Write at the end, and leave the position after it. */
static inline berth_status berth_store_append(berth_store *store, const void *bytes, size_t size);

/* Make all that was written durable, and wait for that.
 *
 * Fails:  BERTH_IO_ERROR, BERTH_NO_MEMORY. The block then has either all the changes or none.
 */
static inline berth_status berth_store_sync(berth_store *store);

/* Start making the block durable, and return without waiting. berth_store_wait must follow: only it
 * tells whether the data reached the disk. */
static inline void berth_store_close(berth_store *store);

/* Close the store if it is open, wait until the block is durable, and release the store.
 *
 * Fails:  as berth_store_sync, with the first error of any write. The store is released even so.
 */
static inline berth_status berth_store_wait(berth_store *store);

#include "detail/store/chunkstore.h"

#endif
