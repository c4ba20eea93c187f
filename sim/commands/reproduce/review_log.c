#include "commands/reproduce/review_log.h"

#include <berth/elastic_build.h>

#include "base/memory.h"
#include "commands/index/reviews.h"

/* With so short a text a review takes about 30 bytes. */
enum { SHORT_TEXT = 4, SHORT_LOG_BYTES = 30000000 };

static FILE *open_buffer(char **text, size_t *size)
{
    FILE *out = open_memstream(text, size);
    if (!out)
        out_of_memory();
    return out;
}

static void close_buffer(FILE *out)
{
    if (ferror(out) || fclose(out) != 0)
        out_of_memory();
}

static uint64_t *row_of(const struct review_log *log, uint32_t block)
{
    return log->bytes + (size_t)block * log->films;
}

static void stretch(const struct review_log *log, uint32_t block)
{
    uint64_t *row = row_of(log, block), sum = 0;
    for (uint32_t film = 0; film < log->films; film++)
        sum += row[film];
    for (uint32_t film = 0; sum > 0 && film < log->films; film++)
        row[film] = row[film] * log->block_bytes / sum;
}

void review_log_fill(struct review_log *log, uint64_t seed)
{
    char *text = NULL;
    size_t size;
    FILE *out = open_buffer(&text, &size);
    write_reviews(
        out, &(struct review_recipe){SHORT_LOG_BYTES, log->films, SHORT_TEXT, FORMAT_LOG, seed});
    close_buffer(out);
    log->bytes = NEW(uint64_t, (size_t)log->blocks * log->films);
    for (size_t at = 0, end; at < size; at = end) {
        end = (size_t)((char *)memchr(text + at, '\n', size - at) - text) + 1;
        uint32_t film = 0;
        for (const char *digit = (char *)memchr(text + at, ' ', end - at) + 1; *digit != ' ';
             digit++)
            film = 10 * film + (uint32_t)(*digit - '0');
        row_of(log, (uint32_t)(at * log->blocks / size))[film - 1] += end - at;
    }
    free(text);
    for (uint32_t block = 0; block < log->blocks; block++)
        stretch(log, block);
}

static bool write_bytes(void *out, const void *bytes, size_t length)
{
    return fwrite(bytes, 1, length, out) == length;
}

static void count_block(berth_elastic_tally *tally, const struct review_log *log, uint32_t block)
{
    const uint64_t *row = row_of(log, block);
    uint64_t offset = 0;
    for (uint32_t film = 0; film < log->films; offset += row[film++])
        if (row[film] > 0)
            require(berth_elastic_count(tally, &film, sizeof film, offset, row[film]));
}

struct review_index review_log_index(const struct review_log *log, double alpha)
{
    struct review_index index = {0};
    size_t size;
    FILE *out = open_buffer(&index.stored, &size);
    berth_elastic_file file = {.name = "reviews", .bytes = log->blocks * log->block_bytes};
    berth_elastic_source source = {
        .block_bytes = log->block_bytes, .files = &file, .file_count = 1};
    berth_elastic_writer writer;
    berth_elastic_tally tally = {.allocator = program_allocator};
    require(berth_elastic_writer_open(&writer, &source, write_bytes, out,
                                      &(berth_elastic_writer_options){program_allocator}));
    for (uint32_t block = 0; block < log->blocks; block++) {
        count_block(&tally, log, block);
        require(
            berth_elastic_seal(&tally, &source, block, &(berth_elastic_options){.alpha = alpha}));
        require(berth_elastic_append(&writer, &tally));
    }
    require(berth_elastic_writer_close(&writer));
    berth_elastic_tally_free(&tally);
    close_buffer(out);
    require(berth_elastic_view(&index.map, index.stored, size));
    require(berth_elastic_verify(&index.map));
    return index;
}
