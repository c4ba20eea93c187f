#include "model/disks.h"

#include <string.h>

#include "base/memory.h"
#include "base/order.h"

static uint32_t storage_of(const struct dataset *data, uint32_t replica)
{
    return data->replica_storage ? data->replica_storage[replica] : BERTH_NONE;
}

static bool are_all_known(const struct dataset *data)
{
    return data->is_generated || data->had_all_disks;
}

const char *dataset_disk_name(const struct dataset *data, uint32_t block, uint32_t replica)
{
    if (!data->catalog || storage_of(data, replica) == BERTH_NONE)
        return NULL;
    const struct block *listed = &data->catalog->blocks[data->block_origin[block]];
    for (uint32_t i = 0; i < listed->replica_count; i++) {
        const struct replica *held = &data->catalog->replicas[listed->first_replica + i];
        if (data->node_of_origin[held->node] == data->layout.replica_node[replica] &&
            held->part == data->block_part[block] && held->disk != BERTH_NONE)
            return names_get(&data->catalog->disk_names, held->disk);
    }
    return NULL;
}

bool disk_is_unnamed(const struct job *job, uint32_t replica)
{
    uint32_t origin = job->replica_origin ? job->replica_origin[replica] : replica;
    return !are_all_known(job->data) && storage_of(job->data, origin) == BERTH_NONE &&
           cluster_node_disks(&job->cluster, job->work.layout->replica_node[replica]) > 1;
}

/* The number after "blk_", or else the name's first. HDFS counts the ids of erasure-coded groups up
 * from the least 64-bit number, and a double could not tell those apart. */
static double block_id(const char *name)
{
    const char *id = strstr(name, "blk_");
    id = id ? id + strlen("blk_") : name + strcspn(name, "0123456789");
    long long number = strtoll(id, NULL, 10);
    return (double)(number < 0 ? number - INT64_MIN : number);
}

/* NULL if that is the order in which they stand. */
static uint32_t *blocks_by_id(const struct dataset *data)
{
    if (data->is_generated)
        return NULL;
    uint32_t count = data->layout.block_count;
    double *ids = NEW(double, count);
    bool rises = true;
    for (uint32_t block = 0; block < count; block++) {
        struct name_buffer room;
        ids[block] = block_id(dataset_block_name(data, block, &room));
        rises &= block == 0 || ids[block - 1] <= ids[block];
    }
    uint32_t *order = rises ? NULL : rising_order(ids, count);
    free(ids);
    return order;
}

/* After --ec, blocks in a row are stretches of one group, whose parts each have one disk. Gives
 * that disk if the stretch before this one has it, and else BERTH_NONE. */
static uint32_t disk_of_part(const struct job *job, uint32_t block)
{
    const struct dataset *data = job->data;
    const berth_layout *layout = job->work.layout;
    if (!*job->scenario->changes.ec ||
        data->catalog->blocks[data->block_origin[block]].codec == BERTH_NONE)
        return BERTH_NONE;
    uint32_t node = layout->replica_node[layout->replica_start[block]];
    for (uint32_t other = block;
         other-- > 0 && data->block_origin[other] + 1 >= data->block_origin[block];)
        if (data->block_part[other] == data->block_part[block] &&
            layout->replica_node[layout->replica_start[other]] == node)
            return job->work.replica_disk[layout->replica_start[other]];
    return BERTH_NONE;
}

/* A DataNode writes each new replica to its next disk. */
static void deal_in_turn(struct job *job, berth_rng *rng)
{
    const berth_layout *layout = job->work.layout;
    const struct cluster *cluster = &job->cluster;
    uint32_t *order = blocks_by_id(job->data), *next = NEW(uint32_t, cluster->node_count);
    for (uint32_t node = 0; node < cluster->node_count; node++)
        next[node] =
            cluster->first_disk[node] + berth_rng_below(rng, cluster_node_disks(cluster, node));
    for (uint32_t place = 0; place < layout->block_count; place++) {
        uint32_t block = order ? order[place] : place;
        const uint32_t *start = &layout->replica_start[block];
        if (job->work.replica_disk[*start] == BERTH_NONE)
            job->work.replica_disk[*start] = disk_of_part(job, block);
        for (uint32_t r = start[0]; r < start[1]; r++) {
            uint32_t node = layout->replica_node[r];
            if (job->work.replica_disk[r] != BERTH_NONE)
                continue;
            job->work.replica_disk[r] = next[node]++;
            if (next[node] == cluster->first_disk[node + 1])
                next[node] = cluster->first_disk[node];
        }
    }
    free(order);
    free(next);
}

/* By the names, so that a what-if leaves the other replicas where they were. */
static void deal_at_random(struct job *job, uint64_t seed)
{
    const berth_layout *layout = job->work.layout;
    for (uint32_t block = 0; block < layout->block_count; block++) {
        struct name_buffer block_room, node_room;
        const char *name = dataset_block_name(job->data, block, &block_room);
        for (uint32_t r = layout->replica_start[block]; r < layout->replica_start[block + 1]; r++) {
            uint32_t node = layout->replica_node[r];
            if (job->work.replica_disk[r] == BERTH_NONE)
                job->work.replica_disk[r] =
                    job->cluster.first_disk[node] +
                    hashed_disk(name, dataset_node_name(job->data, node, &node_room), seed,
                                cluster_node_disks(&job->cluster, node));
        }
    }
}

void job_add_disks(struct job *job)
{
    uint32_t replicas = berth_replica_count(job->work.layout), to_deal = 0;
    uint32_t *disk = job->work.replica_disk = NEW(uint32_t, replicas);
    for (uint32_t r = 0; r < replicas; r++) {
        uint32_t node = job->work.layout->replica_node[r];
        uint32_t disks = cluster_node_disks(&job->cluster, node);
        uint32_t storage = disks == 1 ? 0 : storage_of(job->data, r);
        disk[r] = storage == BERTH_NONE ? storage : job->cluster.first_disk[node] + storage % disks;
        to_deal += storage == BERTH_NONE;
    }
    job->unnamed_disks = are_all_known(job->data) ? 0 : to_deal;
    uint64_t seed = stream_seed(job->scenario, job->run, STREAM_DISKS);
    berth_rng rng = berth_rng_seed(seed);
    if (to_deal > 0 && job->scenario->disk_choice == DISKS_IN_TURN)
        deal_in_turn(job, &rng);
    else if (to_deal > 0)
        deal_at_random(job, seed);
}

struct named_disks dataset_named_disks(const struct dataset *data)
{
    struct named_disks named = {0, true};
    for (uint32_t r = 0; r < berth_replica_count(&data->layout); r++) {
        uint32_t storage = data->is_generated ? BERTH_NONE : storage_of(data, r);
        if (storage == BERTH_NONE)
            named.are_all = false;
        else if (storage >= named.most)
            named.most = storage + 1;
    }
    return named;
}

/* Starting the turns at another disk only renames the disks. */
bool disks_are_drawn(const struct dataset *data, const struct scenario *scenario)
{
    struct named_disks named = dataset_named_disks(data);
    return !named.are_all && (named.most > 0 || scenario->disk_choice == DISKS_AT_RANDOM);
}
