/* The stored formats. Checksums would turn nearly every change away at the door, so each sample is
 * read as it is, and again with its checksums put right. */
#include <zlib.h>

#include <berth/chunkstore.h>
#include <berth/elastic_map.h>

#include "commands/index/recipe.h"
#include "experiment/checkpoint_pieces.h"
#include "experiment/record.h"
#include "fuzz/targets.h"

static void seal_part(uint8_t *bytes, size_t size, uint64_t from, uint64_t to, uint64_t number)
{
    berthi_part part;
    if (to <= size && berthi_part_between(&part, bytes, from, to, number))
        berthi_part_seal(bytes + from, part.length, number);
}

static void seal_map(uint8_t *bytes, size_t size)
{
    uint64_t end[BERTHI_END_FIELDS], trailer_size = berthi_sealed_size(sizeof end);
    if (size < trailer_size)
        return;
    for (size_t i = 0; i < BERTHI_END_FIELDS; i++)
        end[i] = berthi_load64(bytes + size - trailer_size + 8 * i);
    uint64_t directory = end[BERTHI_END_DIRECTORY_AT], files = end[BERTHI_END_FILES_AT];
    for (uint64_t block = 0, at = directory; block < end[BERTHI_END_BLOCKS] && at < size - 16;
         block++, at += 8)
        seal_part(bytes, size, berthi_load64(bytes + at), berthi_load64(bytes + at + 8), block);
    seal_part(bytes, size, directory, files, BERTHI_PART_DIRECTORY);
    seal_part(bytes, size, files, end[BERTHI_END_TRAILER_AT], BERTHI_PART_FILES);
    seal_part(bytes, size, size - trailer_size, size, BERTHI_PART_TRAILER);
}

static void query_map(const berth_elastic_map *map, bool is_verified)
{
    static const char *const keys[] = {"", "a", "1", "k1", "key0"};
    berth_elastic_size *sizes = NEW(berth_elastic_size, map->block_count), total;
    for (size_t i = 0; i < COUNT_OF(keys); i++) {
        size_t length = strlen(keys[i]);
        berth_estimator estimator = (berth_estimator)(i % 2);
        (void)berth_elastic_total(map, keys[i], length, estimator, &total);
        berth_status status =
            berth_elastic_sizes(map, keys[i], length, estimator, 0, map->block_count, sizes);
        CHECK(status == BERTH_OK || status == BERTH_DAMAGED);
    }
    for (uint32_t block = 0; block < map->block_count; block++) {
        berth_elastic_block facts;
        bool is_sound = berth_elastic_block_at(map, block, &facts) == BERTH_OK;
        CHECK(is_sound ? facts.file < map->file_count : !is_verified);
    }
    free(sizes);
}

static void read_map(const uint8_t *bytes, size_t size)
{
    berth_elastic_map map;
    if (berth_elastic_view(&map, bytes, size) != BERTH_OK)
        return;
    for (uint32_t file = 0; file < map.file_count; file++)
        CHECK(strlen(berth_elastic_file_at(&map, file).name) < size);
    char *note = text_copy(map.note);
    recipe_from_note(&(struct index_recipe){0}, note);
    free(note);
    query_map(&map, false);
    query_map(&map, berth_elastic_verify(&map) == BERTH_OK);
}

void fuzz_elastic_map(struct sample sample)
{
    uint8_t *bytes = duplicate(sample.bytes, sample.size, 1); /* with nothing after it */
    read_map(bytes, sample.size);
    seal_map(bytes, sample.size);
    read_map(bytes, sample.size);
    free(bytes);
}

static void seal_table(uint8_t *bytes, size_t size, uint8_t *record)
{
    uint64_t count = berthi_load64(record + 32), table = berthi_load64(record + 48);
    uint32_t chunk_size = berthi_load32(record + 12);
    size_t entry_size = berthi_entry_size(chunk_size);
    if (chunk_size > BERTHI_LARGEST_CHUNK || table > size || count > (size - table) / entry_size)
        return;
    for (uint64_t chunk = 0; chunk < count; chunk++) {
        uint8_t *at = bytes + table + chunk * entry_size;
        berthi_chunk_entry entry = berthi_entry_decode(at);
        if (entry.length <= chunk_size && entry.offset <= size &&
            entry.length <= size - entry.offset)
            berthi_entry_seal(at, chunk, 0, bytes + entry.offset, entry.length);
    }
    berthi_store64(record + 56, berthi_chunk_checksum(bytes + table, count * entry_size,
                                                      berthi_load64(record + 16)));
}

static void seal_block(uint8_t *bytes, size_t size)
{
    enum { SEALED = BERTHI_RECORD_SIZE - 8 };
    for (size_t at = 0; at < BERTHI_FIRST_SLOT && at + BERTHI_RECORD_SIZE <= size;
         at += BERTHI_RECORD_SPACING) {
        seal_table(bytes, size, bytes + at);
        berthi_store64(bytes + at + SEALED, berthi_chunk_checksum(bytes + at, SEALED, 0));
    }
}

/* A sound block may have chunks of 1 GiB, which a fuzzer cannot afford. */
static void *resize_modestly(void *context, void *memory, size_t size)
{
    return size > 1 << 22 ? NULL : program_allocator.resize(context, memory, size);
}

/* What is appended to a block that opens must read back. */
static void use_block(struct sample sample)
{
    berth_store *store;
    berth_store_options options = {.allocator = {resize_modestly, NULL}};
    if (berth_store_open(&store, sample_path(sample), BERTH_IO_UPDATE, &options) != BERTH_OK)
        return;
    char bytes[512];
    size_t count = 0;
    uint64_t size = berth_store_size(store);
    if (berth_store_seek(store, 0) == BERTH_OK &&
        berth_store_read(store, bytes, sizeof bytes, &count) == BERTH_OK)
        CHECK(count == (size < sizeof bytes ? size : sizeof bytes));
    if (berth_store_append(store, "tail", 4) == BERTH_OK && berth_store_sync(store) == BERTH_OK) {
        CHECK(berth_store_seek(store, size) == BERTH_OK);
        CHECK(berth_store_read(store, bytes, sizeof bytes, &count) == BERTH_OK);
        CHECK(count == 4 && memcmp(bytes, "tail", 4) == 0);
    }
    berth_store_close(store);
    (void)berth_store_wait(store);
}

void fuzz_chunks(struct sample sample)
{
    use_block(sample);
    seal_block((uint8_t *)sample.bytes, sample.size);
    use_block(sample);
}

static void seal_lines(struct sample sample)
{
    enum { DIGITS = 8 };
    char *last = sample.bytes + sample.size;
    for (char *at = sample.bytes, *end; (end = memchr(at, '\n', (size_t)(last - at)));
         at = end + 1) {
        if (end - at <= DIGITS)
            continue;
        const Bytef *text = (const Bytef *)at + DIGITS + 1;
        snprintf(at, DIGITS + 1, "%08x",
                 (unsigned)crc32_z(0, text, (size_t)(end - at) - DIGITS - 1));
        at[DIGITS] = ' ';
    }
}

/* As the first run of a study with one policy, or as its bound. */
static void take_line(void *context, const struct checkpoint *checkpoint)
{
    (void)context;
    double samples[METRIC_COUNT];
    struct job_outcome *jobs = NULL;
    uint32_t job_count = 0;
    struct result result = {.runs = 1, .jobs = &jobs, .jobs_in_run = &job_count};
    for (int metric = 0; metric < METRIC_COUNT; metric++)
        result.samples[metric] = &samples[metric];
    struct scenario scenario = {.diffusion.is_reported = checkpoint_text(checkpoint, "chronicle")};
    struct bound bound = {0};
    struct comparison comparison = {.scenario = &scenario,
                                    .policy_count = 1,
                                    .runs = 1,
                                    .is_detailed = checkpoint_text(checkpoint, "read_seconds"),
                                    .results = &result,
                                    .bounds = &bound};
    uint32_t piece = strcmp(checkpoint->kind, "bound") == 0;
    if (!checkpoint_take_piece(checkpoint, &comparison, 0, piece))
        return;
    /* Writing it again goes through every array to its stated end. */
    struct checkpoint_draft line;
    checkpoint_begin(&line, checkpoint->kind);
    checkpoint_put_piece(&line, &comparison, 0, piece);
    checkpoint_seal(&line);
    free(line.bytes);
    free(jobs);
    free(result.served);
    free(result.read_seconds);
    free(result.over_time);
}

static bool accept_header(void *context, const struct checkpoint *header, struct error *error)
{
    (void)context;
    return header->count == 1 || error_at(error, NULL, 0, "another study");
}

void fuzz_runs(struct sample sample)
{
    struct checkpoint_draft header;
    record_begin_header(&header);
    checkpoint_seal(&header);
    for (int round = 0; round < 2; round++, seal_lines(sample)) {
        struct run_record record = {sample_path(sample), header.bytes, accept_header,
                                    take_line,           NULL,         NULL};
        struct error error = {0};
        CHECK(record_read(&record, &error) || *error.text);
    }
    free(header.bytes);
}
