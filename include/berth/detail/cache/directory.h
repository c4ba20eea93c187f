/* Internal: the code behind berth/directory.h. */
#ifndef BERTH_DETAIL_CACHE_DIRECTORY_H
#define BERTH_DETAIL_CACHE_DIRECTORY_H

#include "../../directory.h"
#include "../containers/ring.h"

static inline bool berthi_directory_grow(berth_directory *directory)
{
    const berth_allocator *allocator = &directory->allocator_;
    uint32_t capacity = berthi_hash_index_next_capacity(&directory->slots_);
    size_t slots = (size_t)capacity + 1;
    bool ok = true;
    BERTHI_REGROW(allocator, directory->by_block_, berthi_link, directory->block_count_ + slots,
                  &ok);
    BERTHI_REGROW(allocator, directory->by_node_, berthi_link, directory->node_count_ + slots, &ok);
    return ok && berthi_hash_index_grow(allocator, &directory->slots_, capacity);
}

static inline void berth_directory_free(berth_directory *directory)
{
    berthi_hash_index_free(&directory->allocator_, &directory->slots_);
    berthi_free(&directory->allocator_, directory->by_block_);
    berthi_free(&directory->allocator_, directory->by_node_);
    BERTHI_ZERO(*directory);
}

static inline berth_status berth_directory_init(berth_directory *directory, uint32_t block_count,
                                                uint32_t node_count,
                                                const berth_directory_options *options)
{
    if (!directory)
        return BERTH_INVALID;
    if (block_count > INT32_MAX || node_count > INT32_MAX)
        return BERTH_TOO_LARGE;
    berth_directory made;
    BERTHI_ZERO(made);
    if (options)
        made.allocator_ = options->allocator;
    made.block_count_ = block_count;
    made.node_count_ = node_count;
    if (!berthi_directory_grow(&made)) {
        berth_directory_free(&made);
        return BERTH_NO_MEMORY;
    }
    berthi_ring_reset(made.by_block_, 0, block_count);
    berthi_ring_reset(made.by_node_, 0, node_count);
    *directory = made;
    return BERTH_OK;
}

static inline bool berth_directory_has(const berth_directory *directory, uint32_t node,
                                       uint32_t block)
{
    return berthi_hash_index_find(&directory->slots_, berthi_pair_key(node, block)) != 0;
}

static inline berth_status berth_directory_add(berth_directory *directory, uint32_t node,
                                               uint32_t block)
{
    if (node >= directory->node_count_)
        return BERTH_UNKNOWN_NODE;
    if (block >= directory->block_count_)
        return BERTH_UNKNOWN_BLOCK;
    if (berth_directory_has(directory, node, block))
        return BERTH_OK;
    if (directory->slots_.count == directory->slots_.capacity && !berthi_directory_grow(directory))
        return BERTH_NO_MEMORY;
    uint32_t at = berthi_hash_index_add(&directory->slots_, berthi_pair_key(node, block));
    berthi_ring_append(directory->by_block_, block, directory->block_count_ + at);
    berthi_ring_append(directory->by_node_, node, directory->node_count_ + at);
    return BERTH_OK;
}

static inline bool berth_directory_remove(berth_directory *directory, uint32_t node, uint32_t block)
{
    uint32_t at = berthi_hash_index_find(&directory->slots_, berthi_pair_key(node, block));
    if (!at)
        return false;
    berthi_ring_remove(directory->by_block_, directory->block_count_ + at);
    berthi_ring_remove(directory->by_node_, directory->node_count_ + at);
    berthi_hash_index_remove(&directory->slots_, at);
    return true;
}

static inline uint32_t berthi_directory_list(const berth_directory *directory, bool of_block,
                                             uint32_t head, uint32_t *ids, uint32_t capacity)
{
    const berthi_link *links = of_block ? directory->by_block_ : directory->by_node_;
    uint32_t heads = of_block ? directory->block_count_ : directory->node_count_, count = 0;
    if (head >= heads)
        return 0;
    for (uint32_t at = links[head].next; at != head && count < capacity; at = links[at].next)
        ids[count++] = (uint32_t)(directory->slots_.slot[at - heads].key >> (of_block ? 32 : 0));
    return count;
}

static inline uint32_t berth_directory_holders(const berth_directory *directory, uint32_t block,
                                               uint32_t *nodes, uint32_t capacity)
{
    return berthi_directory_list(directory, true, block, nodes, capacity);
}

static inline uint32_t berth_directory_blocks(const berth_directory *directory, uint32_t node,
                                              uint32_t *blocks, uint32_t capacity)
{
    return berthi_directory_list(directory, false, node, blocks, capacity);
}

#endif
