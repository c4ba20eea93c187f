/* Internal: the scheduler's nodes, racks and disks. A node is kept when it leaves, with what was
 * learned of it, and is made absent when a replica names it first. */
#ifndef BERTH_DETAIL_SCHEDULER_NODES_H
#define BERTH_DETAIL_SCHEDULER_NODES_H

#include "state.h"

#define BERTHI_USUAL_DISK_RATE 2e8

static inline berthi_node *berthi_node_named(berth_scheduler *scheduler, uint64_t id)
{
    berthi_node *node = (berthi_node *)berthi_id_map_find(&scheduler->nodes, id);
    if (node)
        return node;
    node = (berthi_node *)berthi_id_map_create(&scheduler->options.allocator, &scheduler->nodes, id,
                                               sizeof *node);
    if (node) {
        node->id = id;
        node->in.rate = node->out.rate = INFINITY;
    }
    return node;
}

static inline berthi_rack *berthi_rack_named(berth_scheduler *scheduler, uint64_t id)
{
    berthi_rack *rack = (berthi_rack *)berthi_id_map_find(&scheduler->racks, id);
    if (rack)
        return rack;
    rack = (berthi_rack *)berthi_id_map_create(&scheduler->options.allocator, &scheduler->racks, id,
                                               sizeof *rack);
    if (rack)
        rack->in.rate = rack->out.rate = INFINITY;
    return rack;
}

static inline void berthi_disk_start(berth_scheduler *scheduler, berthi_disk *disk,
                                     berthi_node *node, berthi_disk_kind kind, uint64_t id)
{
    BERTHI_ZERO(*disk);
    disk->load.rate = BERTHI_USUAL_DISK_RATE;
    disk->load.changed_at = disk->throttled_at = -INFINITY;
    disk->speed = 1;
    disk->node = node;
    disk->kind = kind;
    disk->number = scheduler->disks_made++;
    disk->id = id;
}

/* The id is BERTH_NO_ID for every kind but a real disk. NULL without memory. */
static inline berthi_disk *berthi_disk_named(berth_scheduler *scheduler, berthi_node *node,
                                             berthi_disk_kind kind, uint64_t id)
{
    for (uint32_t at = 0; at < node->disk_count; at++)
        if (node->disks[at].id == id && (id != BERTH_NO_ID || node->disks[at].disk->kind == kind))
            return node->disks[at].disk;
    const berth_allocator *allocator = &scheduler->options.allocator;
    if (node->disk_count == node->disk_capacity) {
        bool ok = true;
        uint32_t capacity = 2 * node->disk_capacity + 4;
        BERTHI_REGROW(allocator, node->disks, berthi_node_disk, capacity, &ok);
        if (!ok)
            return NULL;
        node->disk_capacity = capacity;
    }
    berthi_disk *disk = (berthi_disk *)berthi_resize(allocator, NULL, 1, sizeof *disk);
    if (!disk)
        return NULL;
    berthi_disk_start(scheduler, disk, node, kind, id);
    if (node->disk_count > 0)
        disk->load.rate = node->disks[0].disk->load.rate;
    node->disks[node->disk_count].id = id;
    node->disks[node->disk_count++].disk = disk;
    return disk;
}

/* After anything that may give the node work of its own. */
static inline void berthi_node_wake(berth_scheduler *scheduler, berthi_node *node)
{
    if (node && berthi_node_is_free(node))
        berthi_enlist(&scheduler->changed_nodes, &node->among_changed);
}

static inline void berthi_node_unlist(berth_scheduler *scheduler, berthi_node *node)
{
    berthi_unlist(&scheduler->free_nodes, &node->among_free);
    berthi_unlist(&scheduler->changed_nodes, &node->among_changed);
    if (node->rack)
        berthi_unlist(&node->rack->free_nodes, &node->among_rack_free);
}

/* After a change of its slots or attempts. It goes last, so that nodes take turns. */
static inline void berthi_node_relist(berth_scheduler *scheduler, berthi_node *node)
{
    berthi_node_unlist(scheduler, node);
    if (!berthi_node_is_free(node))
        return;
    berthi_enlist(&scheduler->free_nodes, &node->among_free);
    berthi_enlist(&node->rack->free_nodes, &node->among_rack_free);
    berthi_node_wake(scheduler, node);
}

static inline bool berthi_is_amount(double value)
{
    return value >= 0 && value < INFINITY;
}

static inline bool berthi_node_spec_is_valid(const berth_node_spec *spec)
{
    if (!spec || spec->id == BERTH_NO_ID || !(spec->link_rate >= 0) || !(spec->uplink_rate >= 0))
        return false;
    for (uint32_t at = 0; at < spec->disk_count; at++)
        if (!spec->disks || spec->disks[at].id == BERTH_NO_ID ||
            !berthi_is_amount(spec->disks[at].rate))
            return false;
    return true;
}

/* NULL without memory. What it made until then is absent, and has no effect. */
static inline berthi_node *berthi_node_join(berth_scheduler *scheduler, const berth_node_spec *spec)
{
    berthi_node *node = berthi_node_named(scheduler, spec->id);
    berthi_rack *rack = node ? berthi_rack_named(scheduler, spec->rack) : NULL;
    if (!rack)
        return NULL;
    for (uint32_t at = 0; at < spec->disk_count; at++)
        if (!berthi_disk_named(scheduler, node, BERTHI_REAL_DISK, spec->disks[at].id))
            return NULL;
    for (uint32_t at = 0; at < spec->disk_count; at++)
        if (spec->disks[at].rate > 0)
            berthi_disk_named(scheduler, node, BERTHI_REAL_DISK, spec->disks[at].id)->load.rate =
                spec->disks[at].rate;
    if (spec->link_rate > 0)
        node->in.rate = node->out.rate = spec->link_rate;
    if (spec->uplink_rate > 0)
        rack->in.rate = rack->out.rate = spec->uplink_rate;
    berthi_node_unlist(scheduler, node);
    scheduler->slots += spec->slots;
    scheduler->slots -= node->present ? node->slots : 0;
    node->rack = rack;
    node->cache_key = spec->cache_key ? spec->cache_key : spec->id;
    node->slots = spec->slots;
    node->present = true;
    berthi_node_relist(scheduler, node);
    return node;
}

static inline void berthi_nodes_free(berth_scheduler *scheduler)
{
    const berth_allocator *allocator = &scheduler->options.allocator;
    for (uint32_t slot = 1; slot <= scheduler->nodes.index.used; slot++) {
        berthi_node *node = (berthi_node *)scheduler->nodes.object[slot];
        for (uint32_t at = 0; at < node->disk_count; at++)
            berthi_free(allocator, node->disks[at].disk);
        berthi_free(allocator, node->disks);
    }
    berthi_id_map_free(allocator, &scheduler->nodes);
    berthi_id_map_free(allocator, &scheduler->racks);
}

#endif
