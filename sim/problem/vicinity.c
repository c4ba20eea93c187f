#include "problem/vicinity.h"

#include "base/memory.h"

bool vicinity_pays(const struct cluster *whole, const struct workload *work)
{
    enum { LEAST_WORKERS = 1024, NODES_A_REPLICA = 4 };
    return whole->worker_count > LEAST_WORKERS && whole->store_count == 0 &&
           berth_replica_count(work->layout) < whole->node_count / NODES_A_REPLICA;
}

static int rising(const void *left, const void *right)
{
    uint32_t a = *(const uint32_t *)left, b = *(const uint32_t *)right;
    return (a > b) - (a < b);
}

static uint32_t sort_distinct(uint32_t *numbers, uint32_t count)
{
    uint32_t kept = 0;
    qsort(numbers, count, sizeof *numbers, rising);
    for (uint32_t at = 0; at < count; at++)
        if (kept == 0 || numbers[at] != numbers[kept - 1])
            numbers[kept++] = numbers[at];
    return kept;
}

static uint32_t place_of(uint32_t number, const uint32_t *numbers, uint32_t count)
{
    uint32_t low = 0;
    for (; count > 1; count -= count / 2)
        low += numbers[low + count / 2] <= number ? count / 2 : 0;
    return count > 0 && numbers[low] == number ? low : BERTH_NONE;
}

uint32_t vicinity_node(const struct vicinity *near, uint32_t node)
{
    return place_of(node, near->node_origin, near->cluster.node_count);
}

uint32_t vicinity_rack(const struct vicinity *near, uint32_t rack)
{
    return place_of(rack, near->rack_origin, near->cluster.rack_count);
}

static void *take(struct vicinity *near, size_t count, size_t size)
{
    void *memory = BERTHI_TAKE(&near->memory, char, count *size);
    if (near->memory.failed)
        out_of_memory();
    return memory;
}

#define TAKE(type, count) ((type *)take(near, count, sizeof(type)))

static void copy_nodes(struct vicinity *near, const struct cluster *whole,
                       const berthi_workers_by_node *by_node)
{
    struct cluster *part = &near->cluster;
    uint32_t count = part->node_count;
    near->rack_origin = TAKE(uint32_t, count);
    for (uint32_t node = 0; node < count; node++)
        near->rack_origin[node] = whole->node_rack[near->node_origin[node]];
    part->rack_count = sort_distinct(near->rack_origin, count);
    part->node_rack = TAKE(uint32_t, count);
    part->nic_rate = TAKE(double, count);
    part->node_speed = TAKE(double, count);
    part->first_disk = TAKE(uint32_t, count + 1);
    near->first_worker = TAKE(uint32_t, count + 1);
    part->first_disk[0] = near->first_worker[0] = 0;
    for (uint32_t node = 0; node < count; node++) {
        uint32_t origin = near->node_origin[node];
        part->node_rack[node] = vicinity_rack(near, whole->node_rack[origin]);
        part->nic_rate[node] = whole->nic_rate[origin];
        part->node_speed[node] = whole->node_speed[origin];
        part->first_disk[node + 1] = part->first_disk[node] + cluster_node_disks(whole, origin);
        near->first_worker[node + 1] =
            near->first_worker[node] + berthi_node_worker_count(by_node, origin);
    }
    part->disk_count = part->first_disk[count];
    part->worker_count = near->first_worker[count];
}

static void copy_disks_and_workers(struct vicinity *near, const struct cluster *whole,
                                   const berthi_workers_by_node *by_node)
{
    struct cluster *part = &near->cluster;
    part->disk_node = TAKE(uint32_t, part->disk_count);
    part->disk_rate = TAKE(double, part->disk_count);
    part->disk_keeps = whole->disk_keeps ? TAKE(double, part->disk_count) : NULL;
    part->worker_node = TAKE(uint32_t, part->worker_count);
    near->worker_origin = TAKE(uint32_t, part->worker_count);
    for (uint32_t node = 0, disk = 0, worker = 0; node < part->node_count; node++) {
        uint32_t origin = near->node_origin[node];
        for (uint32_t from = whole->first_disk[origin]; disk < part->first_disk[node + 1];
             disk++, from++) {
            part->disk_node[disk] = node;
            part->disk_rate[disk] = whole->disk_rate[from];
            if (part->disk_keeps)
                part->disk_keeps[disk] = whole->disk_keeps[from];
        }
        for (uint32_t i = 0; worker < near->first_worker[node + 1]; worker++, i++) {
            part->worker_node[worker] = node;
            near->worker_origin[worker] = berthi_node_worker(by_node, origin, i);
        }
    }
}

static void copy_replicas(struct vicinity *near, const struct cluster *whole,
                          const struct workload *work)
{
    uint32_t replicas = berth_replica_count(work->layout), *holder = TAKE(uint32_t, replicas);
    near->work.replica_disk = TAKE(uint32_t, replicas);
    for (uint32_t r = 0; r < replicas; r++) {
        uint32_t origin = work->layout->replica_node[r], disk = work->replica_disk[r];
        holder[r] = vicinity_node(near, origin);
        near->work.replica_disk[r] = disk == BERTH_NONE ? disk
                                                        : disk - whole->first_disk[origin] +
                                                              near->cluster.first_disk[holder[r]];
    }
    near->layout.node_count = near->cluster.node_count;
    near->layout.node_rack = work->layout->node_rack ? near->cluster.node_rack : NULL;
    near->layout.replica_node = holder;
    near->work.layout = &near->layout;
}

void vicinity_make(struct vicinity *near, const struct cluster *whole,
                   const berthi_workers_by_node *by_node, const struct workload *work,
                   const uint32_t *others, uint32_t other_count)
{
    uint32_t replicas = berth_replica_count(work->layout);
    *near = (struct vicinity){.cluster = *whole, .work = *work, .layout = *work->layout};
    near->node_origin = TAKE(uint32_t, (size_t)replicas + other_count);
    for (uint32_t at = 0; at < replicas + other_count; at++)
        near->node_origin[at] =
            at < replicas ? work->layout->replica_node[at] : others[at - replicas];
    near->cluster.node_count = sort_distinct(near->node_origin, replicas + other_count);
    copy_nodes(near, whole, by_node);
    copy_disks_and_workers(near, whole, by_node);
    copy_replicas(near, whole, work);
}

void vicinity_free(struct vicinity *near)
{
    berthi_scratch_close(&near->memory);
}
