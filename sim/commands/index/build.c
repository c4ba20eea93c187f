/* Where a block's first record starts is known only once the block before it has been scanned. A
 * thread guesses, scans from there, and waits for its turn to write. By then the truth is known,
 * and if the guess was wrong, it scans again. */
#include "commands/index/build.h"

#include <inttypes.h>
#include <pthread.h>

#include <berth/elastic_build.h>

#include "base/memory.h"
#include "base/message.h"
#include "base/parallel.h"
#include "base/units.h"
#include "commands/index/scanner.h"

/* What one thread works with. */
struct desk {
    struct scanner scanner;
    berth_elastic_tally tally;
    const struct data_file *file;
    uint32_t block;
    uint64_t offset, limit; /* of the block */
    uint64_t records, keyless_records;
    struct desk *next_free;
};

struct build {
    const struct data_file *files;
    uint32_t *first_block; /* [file_count] */
    berth_elastic_source source;
    berth_elastic_options options;
    uint64_t spare_bytes; /* of the memory, once every block has its least */
    uint8_t *least;       /* by block, if the memory is too tight for BERTH_ELASTIC_LEAST_BUDGET */
    bool is_measuring;    /* a pass that finds those, and writes nothing */

    pthread_mutex_t lock;
    pthread_cond_t turned;
    struct desk *free_desks;
    uint32_t turn;       /* the next block to write, whose thread alone may touch what follows */
    uint64_t next_start; /* of the first record after those of the last block written */
    berth_elastic_writer writer;
    struct index_counts counts;
};

static void check(const struct desk *desk, berth_status status)
{
    if (status == BERTH_TOO_LARGE)
        fail("%s: the block at %" PRIu64 " has too many keys for one index block; lower "
             "--block-size",
             desk->file->path, desk->offset);
    require(status);
}

static void count_record(void *context, struct span key, uint64_t offset, uint64_t bytes)
{
    struct desk *desk = context;
    size_t length = span_length(key);
    berth_status status = berth_elastic_count(&desk->tally, length ? key.at : NULL, length,
                                              offset - desk->offset, bytes);
    if (status != BERTH_OK)
        check(desk, status);
    desk->records++;
    desk->keyless_records += length == 0;
}

static struct desk *take_desk(struct build *build, uint32_t block)
{
    pthread_mutex_lock(&build->lock);
    struct desk *desk = build->free_desks ? build->free_desks : NEW(struct desk, 1);
    build->free_desks = desk->next_free;
    pthread_mutex_unlock(&build->lock);
    uint32_t file = 0;
    for (uint32_t span = build->source.file_count; span > 1; span -= span / 2)
        file += build->first_block[file + span / 2] <= block ? span / 2 : 0;
    desk->scanner.use = count_record;
    desk->scanner.context = desk;
    desk->file = &build->files[file];
    desk->block = block;
    desk->offset = (block - build->first_block[file]) * build->source.block_bytes;
    uint64_t rest = desk->file->stamp.bytes - desk->offset;
    desk->limit =
        desk->offset + (rest < build->source.block_bytes ? rest : build->source.block_bytes);
    return desk;
}

/* Count and seal the block from *offset on, as scan_records does. */
static bool digest(const struct build *build, struct desk *desk, uint64_t *offset, bool is_guess)
{
    berth_elastic_tally_clear(&desk->tally);
    desk->records = desk->keyless_records = desk->scanner.mended_keys = desk->scanner.wide_rows = 0;
    if (!scan_records(&desk->scanner, desk->file, offset, desk->limit, is_guess))
        return false;
    if (build->is_measuring) {
        build->least[desk->block] =
            (uint8_t)berthi_least_form(&desk->tally, desk->block, &(berthi_cut){0});
        return true;
    }
    berth_elastic_options options = build->options;
    if (build->least)
        options.budget = build->least[desk->block];
    if (options.budget > 0)
        options.budget += (uint64_t)(__extension__(unsigned __int128) build->spare_bytes *
                                     (desk->limit - desk->offset) / build->counts.data_bytes);
    check(desk, berth_elastic_seal(&desk->tally, &build->source, desk->block, &options));
    return true;
}

static bool has_turn(struct build *build, uint32_t block, bool wait)
{
    pthread_mutex_lock(&build->lock);
    while (wait && build->turn != block)
        pthread_cond_wait(&build->turned, &build->lock);
    bool has = build->turn == block;
    pthread_mutex_unlock(&build->lock);
    return has;
}

static void pass_turn(struct build *build, struct desk *desk, uint64_t next_start)
{
    if (!build->is_measuring) {
        berth_status status = berth_elastic_append(&build->writer, &desk->tally);
        require(status == BERTH_IO_ERROR ? BERTH_OK : status);
        build->counts.records += desk->records;
        build->counts.keyless_records += desk->keyless_records;
        build->counts.wide_rows += desk->scanner.wide_rows;
        build->counts.mended_keys += desk->scanner.mended_keys;
    }
    build->next_start = next_start;
    pthread_mutex_lock(&build->lock);
    desk->next_free = build->free_desks;
    build->free_desks = desk;
    build->turn++;
    pthread_cond_broadcast(&build->turned);
    pthread_mutex_unlock(&build->lock);
}

static void index_block(void *context, uint32_t block)
{
    struct build *build = context;
    struct desk *desk = take_desk(build, block);
    uint64_t first = desk->file->dialect.start, guess = UINT64_MAX, end = 0;
    if (!has_turn(build, block, false)) {
        end = guess = desk->offset <= first
                          ? first
                          : guess_record_start(&desk->scanner, desk->file, desk->offset);
        if (guess != UINT64_MAX && !digest(build, desk, &end, true))
            guess = UINT64_MAX;
        has_turn(build, block, true);
    }
    uint64_t start = desk->offset == 0 ? first : build->next_start;
    if (guess != start) {
        end = start;
        digest(build, desk, &end, false);
    }
    pass_turn(build, desk, end);
}

static bool write_bytes(void *out, const void *bytes, size_t length)
{
    return fwrite(bytes, 1, length, out) == length;
}

/* The size of the smallest index there is. It depends on the records, so this reads them all. */
static uint64_t measure_least(struct build *build, uint32_t threads)
{
    build->least = NEW(uint8_t, build->counts.blocks);
    build->is_measuring = true;
    parallel_for(build->counts.blocks, threads, "blocks", index_block, build);
    build->is_measuring = false;
    build->turn = 0;
    uint64_t least = build->writer.overhead;
    for (uint32_t block = 0; block < build->counts.blocks; block++)
        least += build->least[block];
    return least;
}

static void share_memory(struct build *build, const struct index_recipe *recipe, uint32_t threads)
{
    build->options.false_rate = recipe->false_rate;
    if (recipe->memory == 0) {
        build->options.alpha = recipe->alpha > 0 ? recipe->alpha : -1;
        return;
    }
    uint32_t blocks = build->writer.block_count;
    uint64_t least = build->writer.overhead + (uint64_t)blocks * BERTH_ELASTIC_LEAST_BUDGET;
    /* Nobody should wait long to hear that not even the directory fits. */
    bool is_hopeless =
        recipe->memory < build->writer.overhead && build->counts.data_bytes > 1 << 30;
    if (recipe->memory < least && !is_hopeless)
        least = measure_least(build, threads);
    if (recipe->memory < least)
        fail("an index of %s block%s needs %s %" PRIu64 " bytes; raise --memory%s",
             show_count(blocks).text, plural(blocks), is_hopeless ? "up to" : "at least", least,
             blocks > 1 ? " or --block-size" : "");
    build->options.budget = BERTH_ELASTIC_LEAST_BUDGET;
    build->spare_bytes = recipe->memory - least;
}

struct index_counts index_build(FILE *out, const struct data_file *files, uint32_t file_count,
                                const struct index_recipe *recipe, uint32_t threads)
{
    berth_elastic_file *stamps = NEW(berth_elastic_file, file_count);
    char *note = recipe_to_note(recipe);
    struct build build = {.files = files,
                          .first_block = NEW(uint32_t, file_count),
                          .source = {recipe->block_bytes, stamps, file_count, note},
                          .lock = PTHREAD_MUTEX_INITIALIZER,
                          .turned = PTHREAD_COND_INITIALIZER};
    for (uint32_t file = 0; file < file_count; file++) {
        stamps[file] = files[file].stamp;
        build.first_block[file] = build.counts.blocks;
        build.counts.blocks += (uint32_t)berthi_pieces(stamps[file].bytes, recipe->block_bytes);
        build.counts.data_bytes += stamps[file].bytes;
    }
    berth_status status =
        berth_elastic_writer_open(&build.writer, &build.source, write_bytes, out, NULL);
    if (status == BERTH_TOO_LARGE)
        fail("the files make more than 4 billion blocks; raise --block-size");
    require(status);
    share_memory(&build, recipe, threads);
    parallel_for(build.counts.blocks, threads, "blocks", index_block, &build);
    status = berth_elastic_writer_close(&build.writer);
    require(status == BERTH_IO_ERROR ? BERTH_OK : status);
    build.counts.index_bytes = build.writer.bytes;

    for (struct desk *desk; (desk = build.free_desks); free(desk)) {
        build.free_desks = desk->next_free;
        scanner_free(&desk->scanner);
        berth_elastic_tally_free(&desk->tally);
    }
    free(build.least);
    free(build.first_block);
    free(stamps);
    free(note);
    return build.counts;
}
