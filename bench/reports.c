/* Layouts of any size as text, and the time that reading one takes.
 *
 *     reports write FILE racks|locations|csv BLOCKS BLOCKS_A_FILE [NODES [NEW_NODES]]
 *     reports read FILE
 *
 * With NODES, each file's last block has a random size. New nodes hold a tenth as much as others.
 */
#include "input/layout/layout.h"
#include "support.h"

enum { RACK_NODES = 40, DISKS = 12, BLOCK_BYTES = 1 << 27, FIRST_ID = 1073741825 };

struct writer {
    FILE *out;
    bool is_csv, has_tails;
    uint32_t nodes, new_nodes;
    char **places; /* by disk: printing them anew would be slower than reading them */
    berth_rng rng;
};

static char *place_text(const char *form, uint32_t disk)
{
    uint32_t rack = disk / DISKS / RACK_NODES, host = disk / DISKS % RACK_NODES + 10;
    if (strcmp(form, "racks") == 0)
        return text_format("/rack%u/10.20.%u.%u:9866", rack, rack, host);
    return text_format(
        "DatanodeInfoWithStorage[10.20.%u.%u:9866,DS-%08x-51c4-4a0e-9b7d-0c3f6e2a81d5,DISK]", rack,
        host, disk);
}

static void draw_holders(struct writer *writer, uint32_t *holders)
{
    for (int count = 0; count < BENCH_REPLICAS;) {
        uint32_t node = holders[count] = berth_rng_below(&writer->rng, writer->nodes);
        bool is_taken = node < writer->new_nodes && berth_rng_below(&writer->rng, 10) > 0;
        for (int earlier = 0; earlier < count; earlier++)
            is_taken |= holders[earlier] == node;
        count += !is_taken;
    }
}

static void put_block(struct writer *writer, const char *path, uint32_t index, uint32_t id,
                      uint32_t bytes)
{
    FILE *out = writer->out;
    uint32_t holders[BENCH_REPLICAS];
    draw_holders(writer, holders);
    if (!writer->is_csv)
        fprintf(out, "%u. BP-1407392115-10.20.0.2-1700000000000:blk_%u_%u len=%u Live_repl=3  [",
                index, FIRST_ID + id, 1001 + id, bytes);
    for (int replica = 0; replica < BENCH_REPLICAS; replica++) {
        uint32_t node = holders[replica];
        if (writer->is_csv) {
            fprintf(out, "blk_%u,%u,node%u,%s,/rack%u\n", FIRST_ID + id, bytes, node, path,
                    node / RACK_NODES);
            continue;
        }
        fputs_unlocked(writer->places[node * DISKS + berth_rng_below(&writer->rng, DISKS)], out);
        fputs_unlocked(replica + 1 < BENCH_REPLICAS ? ", " : "]\n", out);
    }
}

/* Files are listed by name, which is not the order in which they got their blocks' ids. */
static void write_layout(struct writer *writer, uint32_t blocks, uint32_t file_blocks)
{
    const uint64_t prime = 1000000007;
    FILE *out = writer->out;
    fputs(writer->is_csv ? "block,bytes,node,file,rack\n" : "FSCK started by hdfs for path /\n",
          out);
    for (uint32_t file = 0, files = blocks / file_blocks; file < files; file++) {
        char path[64];
        snprintf(path, sizeof path, "/warehouse/events/day=%05u/part-%05u.orc", file / 1000,
                 file % 1000);
        uint32_t tail =
            BLOCK_BYTES - (writer->has_tails ? berth_rng_below(&writer->rng, BLOCK_BYTES) : 0);
        if (!writer->is_csv)
            fprintf(out, "\n%s %" PRIu64 " bytes, replicated: replication=3, %u block(s):  OK\n",
                    path, (uint64_t)(file_blocks - 1) * BLOCK_BYTES + tail, file_blocks);
        uint32_t first = (uint32_t)(file * prime % files) * file_blocks;
        for (uint32_t index = 0; index < file_blocks; index++)
            put_block(writer, path, index, first + index,
                      index + 1 < file_blocks ? BLOCK_BYTES : tail);
    }
    if (!writer->is_csv)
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
    FILE *out = count >= 6 && strcmp(words[1], "write") == 0 ? fopen(words[2], "w") : NULL;
    if (!out)
        bench_fail("usage: reports write FILE FORM BLOCKS BLOCKS_A_FILE, or reports read FILE");
    struct writer writer = {.out = out,
                            .is_csv = strcmp(words[3], "csv") == 0,
                            .has_tails = count > 6,
                            .nodes = count > 6 ? bench_count(words[6]) : 1000,
                            .new_nodes = count > 7 ? bench_count(words[7]) : 0,
                            .rng = berth_rng_seed(1)};
    static char buffer[1 << 16];
    setvbuf(out, buffer, _IOFBF, sizeof buffer);
    writer.places = NEW(char *, (size_t)writer.nodes *DISKS);
    for (uint32_t disk = 0; disk < writer.nodes * DISKS; disk++)
        writer.places[disk] = place_text(words[3], disk);
    write_layout(&writer, bench_count(words[4]), bench_count(words[5]));
    if (ferror(out) || fclose(out) != 0)
        bench_fail("the layout could not be written");
    return 0;
}
