/* Ask which byte ranges of a file, or of all files under a directory, are on a node.
 *
 *     berth_files files = {.count = 2, .name = names, .block_file = file_of_block};
 *     berth_locality locality;
 *     berth_local_amount amount;
 *     berth_locality_init(&locality, &layout, &files, NULL);
 *     if (berth_locality_amount(&locality, "/data", node, &amount) == BERTH_OK)
 *         printf("%.0f%% is local\n", 100 * amount.share);
 *     berth_locality_free(&locality);
 *
 * The queries are those of DL-MPI (Yin, PhD dissertation, 2015, Table 5.1), with a process given by
 * its node. A path is compared as text, and NULL means every file. Queries change nothing, so
 * threads may share a locality. One that fails leaves its outputs untouched. score.h has DL-MPI's
 * score of a plan.
 */
#ifndef BERTH_LOCALITY_H
#define BERTH_LOCALITY_H

#include "detail/memory.h"
#include "layout.h"

/* Where a layout's blocks belong. A file may have gaps, or no blocks at all. */
typedef struct berth_files {
    uint32_t count;
    const char *const *name;      /* [count], all different */
    const uint32_t *block_file;   /* [block_count]; BERTH_NONE for a block of no file */
    const uint64_t *block_offset; /* [block_count]; NULL: a file's blocks follow one another */
} berth_files;

/* A block as a range of its file. Empty blocks are not ranges. */
typedef struct berth_range {
    uint32_t file, block;
    uint64_t offset, bytes;
} berth_range;

typedef struct berth_local_amount {
    uint32_t local_blocks, total_blocks;
    uint64_t local_bytes, total_bytes;
    double share; /* of the bytes; 0 when there are none */
} berth_local_amount;

typedef struct berth_locality_options {
    berth_allocator allocator;
} berth_locality_options;

typedef struct berth_locality {
    berth_layout layout_;
    struct berthi_named_file *files_; /* by name */
    berth_range *ranges_;             /* by name, then offset */
    uint32_t file_count_;
    berthi_scratch memory_;
} berth_locality;

/* Index the files.
 *
 * Needs:  the layout's arrays and the text of the names for as long as the locality is used.
 *         options may be NULL.
 * Fails:  as berth_layout_check; BERTH_NO_MEMORY; BERTH_INVALID, also when two files have one name
 *         or two blocks of a file overlap.
 * Cost:   a sort of the names, and of each file's blocks; 24 bytes a block and 28 a file.
 */
static inline berth_status berth_locality_init(berth_locality *locality, const berth_layout *layout,
                                               const berth_files *files,
                                               const berth_locality_options *options);

/* Release the memory. Harmless on a locality that is zeroed or freed. */
static inline void berth_locality_free(berth_locality *locality);

/* How much of a file or a directory is on the node, in blocks, in bytes and as a share.
 *
 * Fails:  BERTH_INVALID, BERTH_UNKNOWN_FILE, BERTH_UNKNOWN_NODE.
 * Cost:   O(log files + the path's replicas).
 */
static inline berth_status berth_locality_amount(const berth_locality *locality, const char *path,
                                                 uint32_t node, berth_local_amount *amount);

/* The ranges of a file or a directory that are on the node, by file name and then offset.
 *
 * Needs:  ranges[capacity]; NULL will do for a capacity of 0.
 * Gives:  their number in *count, and as many of them as fit.
 * Fails:  BERTH_INVALID, BERTH_UNKNOWN_FILE, BERTH_UNKNOWN_NODE.
 * Cost:   O(log files + the path's replicas).
 */
static inline berth_status berth_locality_list(const berth_locality *locality, const char *path,
                                               uint32_t node, berth_range *ranges,
                                               uint32_t capacity, uint32_t *count);

/* The same lists for all nodes at once.
 *
 * Needs:  start[node_count + 1] and ranges[capacity]; NULL will do for a capacity of 0.
 * Gives:  node n's ranges from start[n] up to start[n + 1], as far as they fit. start[node_count]
 *         is the capacity that all need, and at most the layout's number of replicas.
 * Fails:  BERTH_INVALID, BERTH_UNKNOWN_FILE.
 * Cost:   O(log files + nodes + the path's replicas), with few replicas a block.
 */
static inline berth_status berth_locality_map(const berth_locality *locality, const char *path,
                                              uint32_t *start, berth_range *ranges,
                                              uint32_t capacity);

/* Whether the byte at this offset of a file is on the node. One that no block covers is on none.
 *
 * Fails:  BERTH_INVALID, BERTH_UNKNOWN_NODE; BERTH_UNKNOWN_FILE, also for a directory.
 * Cost:   O(log files + log blocks + the block's replicas).
 */
static inline berth_status berth_locality_holds(const berth_locality *locality, const char *file,
                                                uint64_t offset, uint32_t node, bool *local);

#include "detail/layout/locality.h"

#endif
