/* Internal: objects by their 64-bit ids. Zeroed, it is empty. */
#ifndef BERTH_DETAIL_CONTAINERS_ID_MAP_H
#define BERTH_DETAIL_CONTAINERS_ID_MAP_H

#include "hash_index.h"

typedef struct berthi_id_map {
    berthi_hash_index index;
    void **object; /* by slot, from 1 to index.used; NULL in a free slot */
} berthi_id_map;

static inline void *berthi_id_map_find(const berthi_id_map *map, uint64_t id)
{
    uint32_t slot = berthi_hash_index_find(&map->index, id);
    return slot ? map->object[slot] : NULL;
}

/* Make room for one more. */
static inline bool berthi_id_map_reserve(const berth_allocator *allocator, berthi_id_map *map)
{
    if (map->index.count < map->index.capacity)
        return true;
    uint32_t capacity = berthi_hash_index_next_capacity(&map->index);
    bool ok = true;
    BERTHI_REGROW(allocator, map->object, void *, (size_t)capacity + 1, &ok);
    return ok && berthi_hash_index_grow(allocator, &map->index, capacity);
}

/* For a new id, once there is room. The map then owns the object. */
static inline void berthi_id_map_put(berthi_id_map *map, uint64_t id, void *object)
{
    map->object[berthi_hash_index_add(&map->index, id)] = object;
}

/* A zeroed object under a new id. NULL, and no change, without memory. */
static inline void *berthi_id_map_create(const berth_allocator *allocator, berthi_id_map *map,
                                         uint64_t id, size_t size)
{
    void *object =
        berthi_id_map_reserve(allocator, map) ? berthi_resize(allocator, NULL, size, 1) : NULL;
    if (object)
        berthi_id_map_put(map, id, memset(object, 0, size));
    return object;
}

/* For an id that is there. The caller then owns the object. */
static inline void berthi_id_map_remove(berthi_id_map *map, uint64_t id)
{
    uint32_t slot = berthi_hash_index_find(&map->index, id);
    map->object[slot] = NULL;
    berthi_hash_index_remove(&map->index, slot);
}

static inline void berthi_id_map_free(const berth_allocator *allocator, berthi_id_map *map)
{
    for (uint32_t slot = 1; slot <= map->index.used; slot++)
        berthi_free(allocator, map->object[slot]);
    berthi_free(allocator, map->object);
    berthi_hash_index_free(allocator, &map->index);
}

#endif
