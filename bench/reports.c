/* Layouts of any size as text, and the time that reading one takes.
 *
 *     reports write FILE racks|locations|csv BLOCKS BLOCKS_A_FILE
 *     reports read FILE */
#include "input/layout/layout.h"
#include "support.h"

enum { NODES = 1000, RACK_NODES = 40, DISKS = 12, BLOCK_BYTES = 1 << 27, FIRST_ID = 1073741825 };

static void put_replica(FILE *out, const char *form, uint32_t node, uint32_t disk)
{
    uint32_t rack = node / RACK_NODES, host = node % RACK_NODES + 10;
    if (strcmp(form, "racks") == 0)
        fprintf(out, "/rack%u/10.20.%u.%u:9866", rack, rack, host);
    else
        fprintf(
            out,
            "DatanodeInfoWithStorage[10.20.%u.%u:9866,DS-%08x-51c4-4a0e-9b7d-0c3f6e2a81d5,DISK]",
            rack, host, node * DISKS + disk);
}

static void put_block(FILE *out, const char *form, const char *path, uint32_t index, uint32_t id,
                      berth_rng *rng)
{
    bool is_csv = strcmp(form, "csv") == 0;
    if (!is_csv)
        fprintf(out, "%u. BP-1407392115-10.20.0.2-1700000000000:blk_%u_%u len=%d Live_repl=3  [",
                index, FIRST_ID + id, 1001 + id, BLOCK_BYTES);
    uint32_t node = (uint32_t)berth_rng_below(rng, NODES);
    for (int replica = 0; replica < BENCH_REPLICAS; replica++) {
        node = (node + 1 + (uint32_t)berth_rng_below(rng, NODES / BENCH_REPLICAS)) % NODES;
        if (is_csv) {
            fprintf(out, "blk_%u,%d,node%u,%s,/rack%u\n", FIRST_ID + id, BLOCK_BYTES, node, path,
                    node / RACK_NODES);
            continue;
        }
        put_replica(out, form, node, (uint32_t)berth_rng_below(rng, DISKS));
        fputs(replica + 1 < BENCH_REPLICAS ? ", " : "]\n", out);
    }
}

/* Files are listed by name, which is not the order in which they got their blocks' ids. */
static void write_layout(FILE *out, const char *form, uint32_t blocks, uint32_t file_blocks)
{
    const uint64_t prime = 1000000007;
    bool is_csv = strcmp(form, "csv") == 0;
    berth_rng rng = berth_rng_seed(1);
    fputs(is_csv ? "block,bytes,node,file,rack\n" : "FSCK started by hdfs for path /\n", out);
    for (uint32_t file = 0, files = blocks / file_blocks; file < files; file++) {
        char path[64];
        snprintf(path, sizeof path, "/warehouse/events/day=%05u/part-%05u.orc", file / 1000,
                 file % 1000);
        if (!is_csv)
            fprintf(out, "\n%s %" PRIu64 " bytes, replicated: replication=3, %u block(s):  OK\n",
                    path, (uint64_t)file_blocks * BLOCK_BYTES, file_blocks);
        uint32_t first = (uint32_t)(file * prime % files) * file_blocks;
        for (uint32_t index = 0; index < file_blocks; index++)
            put_block(out, form, path, index, first + index, &rng);
    }
    if (!is_csv)
        fprintf(out, "\nStatus: HEALTHY\n Total blocks (validated):\t%u\n", blocks);
}

static void time_reading(const char *path)
{
    struct catalog catalog = {0};
    struct error error;
    bench_timer timer = bench_timer_make();
    bench_start(&timer);
    if (!read_layout(path, NULL, &catalog, &error))
        bench_fail(error.text);
    bench_stop(&timer);
    bench_report(&timer, catalog.block_names.count);
    catalog_free(&catalog);
}

int main(int count, char **words)
{
    if (count == 3 && strcmp(words[1], "read") == 0) {
        time_reading(words[2]);
        return 0;
    }
    FILE *out = count == 6 && strcmp(words[1], "write") == 0 ? fopen(words[2], "w") : NULL;
    if (!out)
        bench_fail("usage: reports write FILE FORM BLOCKS BLOCKS_A_FILE, or reports read FILE");
    write_layout(out, words[3], bench_count(words[4]), bench_count(words[5]));
    if (ferror(out) || fclose(out) != 0)
        bench_fail("the layout could not be written");
    return 0;
}
