/* The central index of data diffusion: which nodes have a copy of which blocks in their caches.
 *
 *     berth_directory directory;
 *     berth_directory_init(&directory, block_count, node_count, NULL);
 *     berth_directory_add(&directory, node, block);
 *     uint32_t holders[8], count = berth_directory_holders(&directory, block, holders, 8);
 *     berth_directory_free(&directory);
 *
 * A change or a look-up takes constant expected time, and a list the time of its length. An unknown
 * node or block has no copies.
 */
#ifndef BERTH_DIRECTORY_H
#define BERTH_DIRECTORY_H

#include "base.h"
#include "detail/containers/hash_index.h"

typedef struct berth_directory_options {
    berth_allocator allocator;
} berth_directory_options;

/* A slot's key is its node and its block. Each array of links has the heads, and then the slots. */
typedef struct berth_directory {
    berth_allocator allocator_;
    berthi_hash_index slots_;
    struct berthi_link *by_block_, *by_node_;
    uint32_t block_count_, node_count_;
} berth_directory;

/* Make an empty directory. options may be NULL.
 *
 * Fails:  BERTH_INVALID; BERTH_TOO_LARGE for a count past 2^31; BERTH_NO_MEMORY. The directory is
 *         then untouched.
 * Cost:   8 bytes a block or node, and 40 to 80 a copy.
 */
static inline berth_status berth_directory_init(berth_directory *directory, uint32_t block_count,
                                                uint32_t node_count,
                                                const berth_directory_options *options);

static inline void berth_directory_free(berth_directory *directory);

static inline bool berth_directory_has(const berth_directory *directory, uint32_t node,
                                       uint32_t block);

/* Record a copy, unless it is known already.
 *
 * Fails:  BERTH_UNKNOWN_NODE, BERTH_UNKNOWN_BLOCK, BERTH_NO_MEMORY; nothing has then changed.
 */
static inline berth_status berth_directory_add(berth_directory *directory, uint32_t node,
                                               uint32_t block);

/* Forget a copy, and say whether it was known. */
static inline bool berth_directory_remove(berth_directory *directory, uint32_t node,
                                          uint32_t block);

/* Write up to `capacity` of the nodes that have the block, the oldest copy first. Gives their
 * number.
 */
static inline uint32_t berth_directory_holders(const berth_directory *directory, uint32_t block,
                                               uint32_t *nodes, uint32_t capacity);

/* The same for the blocks that a node has. */
static inline uint32_t berth_directory_blocks(const berth_directory *directory, uint32_t node,
                                              uint32_t *blocks, uint32_t capacity);

#include "detail/cache/directory.h"

#endif
