#include "commands/reproduce/review_log.h"

#include <math.h>

#include <berth/elastic_build.h>
#include <berth/rng.h>

#include "base/memory.h"

/* The film of rank r has a share of the interest in proportion to 1 / (HEAD + r)^2, so the first
 * has a third of a percent. After its release that fades to a lasting share, along half a
 * bell curve: with a sharper peak, one block would hold more than the paper's busiest node. */
#define HEAD 300.0
#define LASTING 0.01
#define FADING_BLOCKS 32.0       /* fitted to datanet/migration */
#define REVIEWS_A_BLOCK 520000.0 /* fitted to datanet/ratio-51 */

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

/* A Poisson count; where that is large, its mean will do. */
static uint64_t draw_count(double mean, berth_rng *rng)
{
    if (mean > 30)
        return (uint64_t)mean;
    uint64_t count = 0;
    double product = berth_rng_unit(rng), least = exp(-mean);
    for (; product > least; count++)
        product *= berth_rng_unit(rng);
    return count;
}

void review_log_fill(struct review_log *log, uint64_t seed)
{
    berth_rng rng = berth_rng_seed(seed);
    double *release = NEW(double, log->films), *interest = NEW(double, log->films);
    /* The golden ratio spreads the releases evenly, from as long before the log as it lasts. */
    for (uint32_t film = 0; film < log->films; film++)
        release[film] = log->blocks * (2 * fmod(0.6 + film * 0.6180339887498949, 1) - 1);
    log->bytes = NEW(uint64_t, (size_t)log->blocks * log->films);
    for (uint32_t block = 0; block < log->blocks; block++) {
        double sum = 0;
        for (uint32_t film = 0; film < log->films; film++) {
            double age = (block - release[film]) / FADING_BLOCKS;
            double freshness = age < 0 ? 0 : LASTING + (age < 5 ? exp(-age * age) : 0);
            sum += interest[film] = freshness / ((HEAD + film) * (HEAD + film));
        }
        for (uint32_t film = 0; film < log->films; film++)
            row_of(log, block)[film] =
                interest[film] > 0 ? draw_count(REVIEWS_A_BLOCK * interest[film] / sum, &rng) : 0;
        stretch(log, block);
    }
    free(release);
    free(interest);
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
