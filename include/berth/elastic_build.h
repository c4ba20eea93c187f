/* Build an ElasticMap in one pass, a block at a time. elastic_map.h reads it.
 *
 *     berth_elastic_source source = {.block_bytes = 1 << 27, .files = files, .file_count = 1};
 *     berth_elastic_writer writer;
 *     berth_elastic_tally tally = {0};
 *     berth_elastic_writer_open(&writer, &source, write, context, NULL);
 *     for (uint32_t block = 0; block < writer.block_count; block++) {
 *         ...for each record that starts in the block...
 *             berth_elastic_count(&tally, key, key_length, offset_in_block, record_bytes);
 *         berth_elastic_seal(&tally, &source, block, &(berth_elastic_options){.alpha = 0.3});
 *         berth_elastic_append(&writer, &tally);
 *     }
 *     berth_elastic_writer_close(&writer);
 *     berth_elastic_tally_free(&tally);
 *
 * Threads may count and seal at once, each with a tally of its own. The stored bytes depend only
 * on the source, the records and the options.
 */
#ifndef BERTH_ELASTIC_BUILD_H
#define BERTH_ELASTIC_BUILD_H

#include <errno.h>

#include "detail/index/elastic_tally.h"
#include "elastic_map.h"

/* A budget that is enough for any block whose records span less than 2^49 bytes. */
#define BERTH_ELASTIC_LEAST_BUDGET 128

typedef struct berth_elastic_source {
    uint64_t block_bytes;
    const berth_elastic_file *files; /* [file_count] */
    uint32_t file_count;
    const char *note; /* any text to keep in the map; may be NULL */
} berth_elastic_source;

typedef struct berth_elastic_options {
    /* The share of a block's keys, largest first, whose sizes are exact. 0 is 0.3, or with a budget
     * as many as fit; a negative value is none. */
    double alpha;
    /* The most bytes for this block; 0: no limit. If it cannot hold even a filter of all keys at
     * false_rate, the filter is made smaller, and is wrong more often. */
    uint64_t budget;
    double false_rate; /* below 1; 0 is 0.01 */
} berth_elastic_options;

/* Zeroed, it is empty. Set `allocator` before the first call, or leave it. */
typedef struct berth_elastic_tally {
    berth_allocator allocator;
    berthi_keys keys_;
    uint64_t start_, end_, records_, keyless_;
    berthi_array part_; /* of the block that was sealed last */
    size_t part_size_;
    uint32_t block_;
} berth_elastic_tally;

/* Count a record, which starts `offset` bytes into its block and may end beyond it.
 *
 * Needs:  records in order, without overlap, of at least one byte. key is NULL for one without.
 * Fails:  BERTH_INVALID, BERTH_NO_MEMORY; BERTH_TOO_LARGE past 2^30 keys or 4 GiB of their text.
 *         The record is then not counted.
 * Cost:   O(length), amortised. Each distinct key takes its text and 40 to 80 bytes.
 */
static inline berth_status berth_elastic_count(berth_elastic_tally *tally, const void *key,
                                               size_t length, uint64_t offset, uint64_t bytes);

/* Forget the records that were counted, and keep the memory. */
static inline void berth_elastic_tally_clear(berth_elastic_tally *tally);

static inline void berth_elastic_tally_free(berth_elastic_tally *tally);

/* Turn what was counted into the stored form of a block, and clear the tally for the next one.
 *
 * Needs:  options may be NULL.
 * Gives:  exact sizes for the largest keys; among equals, for those that came first.
 * Fails:  BERTH_INVALID, BERTH_NO_MEMORY; BERTH_TOO_LARGE if the budget is too small for anything,
 *         or the block's form would pass 4 GiB. The tally is then as it was.
 * Cost:   O(keys), without a sort.
 */
static inline berth_status berth_elastic_seal(berth_elastic_tally *tally,
                                              const berth_elastic_source *source, uint32_t block,
                                              const berth_elastic_options *options);

/* Takes the next bytes of the stored form, and tells whether it could. If not, it sets errno. */
typedef bool berth_elastic_write(void *context, const void *bytes, size_t length);

typedef struct berth_elastic_writer_options {
    berth_allocator allocator;
} berth_elastic_writer_options;

typedef struct berth_elastic_writer {
    uint32_t block_count;
    uint64_t overhead; /* the bytes of the stored form beyond those of its blocks */
    uint64_t bytes;    /* written so far */
    berth_elastic_source source_;
    berth_elastic_write *write_;
    void *context_;
    berth_allocator allocator_;
    uint8_t *tail_; /* the directory, the files and the trailer */
    uint64_t files_length_;
    uint32_t appended_;
    int error_; /* errno, once a write has failed */
} berth_elastic_writer;

/* Start a map. Unless this fails, call berth_elastic_writer_close, whatever happens in between.
 *
 * Needs:  a source whose arrays and texts outlive the writer. options may be NULL.
 * Fails:  BERTH_INVALID, BERTH_TOO_LARGE, BERTH_NO_MEMORY; nothing has then been written.
 * Cost:   writer->overhead bytes of memory: 8 a block, and the list of files.
 */
static inline berth_status berth_elastic_writer_open(berth_elastic_writer *writer,
                                                     const berth_elastic_source *source,
                                                     berth_elastic_write *write, void *context,
                                                     const berth_elastic_writer_options *options);

/* Write the block that the tally sealed last. Every block is appended, in order, empty ones too.
 *
 * Fails:  BERTH_INVALID if it is not the next; BERTH_IO_ERROR, and so will all later calls.
 */
static inline berth_status berth_elastic_append(berth_elastic_writer *writer,
                                                const berth_elastic_tally *tally);

/* Finish the map, and release the writer's memory in any case.
 *
 * Fails:  BERTH_INVALID if a block is lacking; BERTH_IO_ERROR. What was written cannot then be
 *         opened.
 */
static inline berth_status berth_elastic_writer_close(berth_elastic_writer *writer);

#include "detail/index/elastic_build.h"

#endif
