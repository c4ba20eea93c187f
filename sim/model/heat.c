#include "model/heat.h"

#include <math.h>

/* At `time`, a file's readers change by so many. */
struct crowding {
    uint32_t file;
    double time, readers;
};

static int by_file_and_time(const void *left, const void *right)
{
    const struct crowding *a = left, *b = right;
    if (a->file != b->file)
        return a->file < b->file ? -1 : 1;
    if (a->time != b->time)
        return a->time < b->time ? -1 : 1;
    return (a->readers > b->readers) - (a->readers < b->readers);
}

/* An access's reads come evenly over its time, and each lasts as long as a disk takes for a block.
 */
static void count_readers(struct heat *heat, const struct history *history,
                          const struct file_blocks *blocks, const struct hardware *hardware)
{
    struct crowding *changes = NEW(struct crowding, 2 * history->count);
    size_t count = 0;
    for (size_t i = 0; i < history->count; i++) {
        const struct access *access = &history->accesses[i];
        if (access->is_block || file_block_count(blocks, access->item) == 0)
            continue;
        double lasts = hardware->latency + heat->files[access->item].bytes /
                                               file_block_count(blocks, access->item) /
                                               hardware->disk_rate;
        double span = access->last - access->first + fmax(lasts, 1e-6);
        double readers = access_reads(access, blocks) * fmax(lasts, 1e-6) / span;
        changes[count++] = (struct crowding){access->item, access->first, readers};
        changes[count++] = (struct crowding){access->item, access->first + span, -readers};
    }
    qsort(changes, count, sizeof *changes, by_file_and_time);
    double readers = 0;
    for (size_t i = 0; i < count; i++) {
        struct file_heat *file = &heat->files[changes[i].file];
        readers =
            (i > 0 && changes[i - 1].file == changes[i].file ? readers : 0) + changes[i].readers;
        if (readers > file->readers) {
            file->readers = readers;
            file->peak_at = changes[i].time;
        }
    }
    free(changes);
}

static void load_disk(struct heat *heat, struct names *seen, const struct replica *replica,
                      double bytes)
{
    struct disk_heat disk = {replica->node, replica->disk};
    uint32_t number = names_add(seen, (const char *)&disk, sizeof disk);
    heat->disks[number] = disk;
    heat->disk_bytes[number] += bytes;
    heat->disk_count = seen->count;
}

static bool serves(const struct catalog *catalog, const struct block *block,
                   const struct replica *replica)
{
    return catalog_replica_is_readable(catalog, replica) &&
           (block->codec == BERTH_NONE || replica->part < catalog->codecs[block->codec].data_parts);
}

static void load_block(struct heat *heat, struct names *disks, const struct block *block,
                       double reads)
{
    const struct catalog *catalog = heat->catalog;
    const struct replica *replicas = catalog->replicas + block->first_replica;
    uint32_t holders = 0;
    for (uint32_t i = 0; i < block->replica_count; i++)
        holders += serves(catalog, block, &replicas[i]);
    for (uint32_t i = 0; i < block->replica_count; i++) {
        if (!serves(catalog, block, &replicas[i]))
            continue;
        double bytes = reads * (double)catalog_part_bytes(catalog, block, replicas[i].part) /
                       (block->codec == BERTH_NONE ? holders : 1);
        heat->node_bytes[replicas[i].node] += bytes;
        if (replicas[i].disk != BERTH_NONE)
            load_disk(heat, disks, &replicas[i], bytes);
    }
    heat->read_bytes += holders ? reads * (double)block->bytes : 0;
    if (block->file == BERTH_NONE)
        return;
    struct file_heat *file = &heat->files[block->file];
    holders = block->codec == BERTH_NONE ? holders : 0;
    file->replicas = holders < file->replicas ? holders : file->replicas;
    file->bytes += (double)block->bytes;
    file->read_bytes += reads * (double)block->bytes;
    file->reads = fmax(file->reads, reads);
}

void heat_measure(struct heat *heat, const struct history *history, const struct catalog *catalog,
                  const struct hardware *hardware)
{
    uint32_t files = catalog->file_names.count, blocks = catalog->block_names.count;
    uint32_t most_disks = catalog->disk_names.count ? catalog->replica_count : 0;
    *heat = (struct heat){catalog,
                          NEW(struct file_heat, files),
                          NEW(double, catalog->node_names.count),
                          NEW(struct disk_heat, most_disks),
                          NEW(double, most_disks),
                          .is_timed = history->is_timed};
    struct file_blocks of_file = file_blocks_make(catalog);
    double *file_reads = NEW(double, files), *block_reads = NEW(double, blocks);
    for (size_t i = 0; i < history->count; i++) {
        const struct access *access = &history->accesses[i];
        (access->is_block ? block_reads : file_reads)[access->item] +=
            access_reads(access, &of_file);
    }
    for (uint32_t file = 0; file < files; file++)
        heat->files[file].replicas = file_block_count(&of_file, file) ? UINT32_MAX : 0;
    struct names disks = {0};
    for (uint32_t index = 0; index < blocks; index++) {
        const struct block *block = &catalog->blocks[index];
        load_block(heat, &disks, block,
                   block_reads[index] + (block->file == BERTH_NONE ? 0 : file_reads[block->file]));
    }
    for (uint32_t node = 0; node < catalog->node_names.count; node++)
        heat->live_nodes += catalog->nodes[node].state == NODE_LIVE;
    if (history->is_timed)
        count_readers(heat, history, &of_file, hardware);
    for (uint32_t file = 0; file < files && !history->is_timed; file++)
        heat->files[file].readers = heat->files[file].reads;
    names_free(&disks);
    file_blocks_free(&of_file);
    free(file_reads);
    free(block_reads);
}

void heat_free(struct heat *heat)
{
    free(heat->files);
    free(heat->node_bytes);
    free(heat->disks);
    free(heat->disk_bytes);
}
