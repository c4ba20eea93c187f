/* ElasticMap: how many bytes of a key's records each block holds. A block's largest keys have their
 * exact sizes, and the rest are in a Bloom filter.
 *
 *     berth_elastic_map map;
 *     berth_elastic_size total;
 *     if (berth_elastic_view(&map, bytes, length) == BERTH_OK &&
 *         berth_elastic_total(&map, "Alien", 5, BERTH_ESTIMATE_MEAN, &total) == BERTH_OK)
 *         printf("%s %" PRIu64 " bytes\n", total.exact ? "exactly" : "about", total.bytes);
 *
 * The map is queried where it lies, such as in a mapped file. A call reads only the pages that it
 * needs, and checks each against its checksum, so damage gives BERTH_DAMAGED and no wrong answer.
 * Nothing allocates, and threads may share a map. elastic_build.h makes one.
 *
 * The method is from section 6.2 of Yin, dissertation, 2015. See docs/stored-formats.md.
 */
#ifndef BERTH_ELASTIC_MAP_H
#define BERTH_ELASTIC_MAP_H

#include <math.h>

#include "detail/index/elastic_format.h"
#include "layout.h"

/* Blocks are numbered through all files, and a file has ceil(bytes / block_bytes) of them. */
typedef struct berth_elastic_file {
    const char *name;
    uint64_t bytes;
    uint64_t modified, fingerprint; /* the builder's own, to tell later whether it has changed */
    uint32_t first_block;           /* ignored when building */
} berth_elastic_file;

typedef struct berth_elastic_map {
    uint64_t bytes; /* of the stored form */
    uint64_t block_bytes;
    uint32_t block_count, file_count;
    const char *note; /* the builder's own */
    const uint8_t *stored_;
    berthi_part directory_, files_;
} berth_elastic_map;

/* What a key is taken to have in a block whose filter claims it. */
typedef enum berth_estimator {
    /* The mean size of the block's filtered keys. A total is less the bytes that false positives
     * are expected to add. */
    BERTH_ESTIMATE_MEAN,
    /* The block's smallest exact size, as in the paper's equation 6.6. It is never too small. */
    BERTH_ESTIMATE_PAPER
} berth_estimator;

/* An estimate is never 0: no bytes means that the key is certainly absent. */
typedef struct berth_elastic_size {
    uint64_t bytes;
    bool exact;
} berth_elastic_size;

typedef struct berth_elastic_block {
    uint32_t file;
    uint64_t offset, length;                 /* in the file */
    uint64_t records_offset, records_length; /* the records that start there, whole */
    uint64_t records, keyless_records;       /* the first includes the second */
    uint64_t exact_keys, exact_bytes, filtered_keys, filtered_bytes;
    uint64_t guess[2], error[2]; /* by estimator: a filtered key's size, and the bytes by which all
                                    of the filtered keys miss that */
    double false_rate;           /* of the filter */
} berth_elastic_block;

/* The paper's equation 6.5, with the minus sign that it lacks: the bits for a block of `keys` keys,
 * of which a share alpha are in a hash table with entries of entry_bits that is `load` full, and
 * the rest in an ideal Bloom filter. A split-block filter takes a tenth more at a rate of 1%. */
static inline double berth_elastic_cost(double keys, double alpha, double false_rate,
                                        double entry_bits, double load)
{
    return -keys * (1 - alpha) * log(false_rate) / (log(2.0) * log(2.0)) +
           keys * alpha * entry_bits / load;
}

/* Needs:  file < map->file_count.
 * Gives:  a name that points into the stored form.
 */
static inline berth_elastic_file berth_elastic_file_at(const berth_elastic_map *map, uint32_t file);

/* Look at a stored map where it lies. There is nothing to release.
 *
 * Needs:  stored[length], at any alignment, which must outlive the map and not change.
 * Fails:  BERTH_INVALID if it does not start as a map does; BERTH_UNKNOWN_VERSION; BERTH_DAMAGED.
 *         The map is then untouched.
 * Cost:   reads 8 bytes a block, and the list of files.
 */
static inline berth_status berth_elastic_view(berth_elastic_map *map, const void *stored,
                                              size_t length);

/* A key's size in `count` blocks from `first` on: in one block, or across all.
 *
 * Needs:  sizes[count].
 * Fails:  BERTH_UNKNOWN_BLOCK, BERTH_DAMAGED; sizes is then untouched.
 * Cost:   O(1) a block: about four pages of 1 KiB.
 */
static inline berth_status berth_elastic_sizes(const berth_elastic_map *map, const void *key,
                                               size_t length, berth_estimator estimator,
                                               uint32_t first, uint32_t count,
                                               berth_elastic_size *sizes);

/* A key's size in all blocks together. It is exact when no filter claims the key.
 *
 * Fails:  BERTH_DAMAGED; total is then untouched.
 * Cost:   as berth_elastic_sizes for all blocks.
 */
static inline berth_status berth_elastic_total(const berth_elastic_map *map, const void *key,
                                               size_t length, berth_estimator estimator,
                                               berth_elastic_size *total);

/* Where a block lies, and what it holds.
 *
 * Fails:  BERTH_UNKNOWN_BLOCK, BERTH_DAMAGED; facts is then untouched.
 * Cost:   O(log files), and one page.
 */
static inline berth_status berth_elastic_block_at(const berth_elastic_map *map, uint32_t block,
                                                  berth_elastic_block *facts);

/* Check every page now. Later calls then skip the checksums, and are several times as fast.
 *
 * Fails:  BERTH_DAMAGED.
 * Cost:   reads the whole map.
 */
static inline berth_status berth_elastic_verify(berth_elastic_map *map);

#include "detail/index/elastic_map.h"

#endif
