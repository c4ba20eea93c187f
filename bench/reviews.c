/* Write a made-up log of film reviews: reviews FILE csv|tsv|jsonl|log BYTES FILMS TEXT_BYTES. */
#include "review_table.h"
#include "support.h"

int main(int argc, char **argv)
{
    if (argc != 6)
        bench_fail("usage: reviews FILE csv|tsv|jsonl|log BYTES FILMS TEXT_BYTES");
    struct review_recipe recipe = {.bytes = (uint64_t)fmin(fmax(strtod(argv[3], NULL), 0), 1e15),
                                   .films = bench_count(argv[4]),
                                   .text_bytes = bench_count(argv[5]),
                                   .seed = 1};
    while (record_formats[recipe.format] && strcmp(record_formats[recipe.format], argv[2]) != 0)
        recipe.format++;
    if (!record_formats[recipe.format])
        bench_fail("the format must be csv, tsv, jsonl or log");
    FILE *out = fopen(argv[1], "w");
    if (!out)
        bench_fail("the file cannot be opened");
    write_reviews(out, &recipe);
    if (ferror(out) || fclose(out) != 0)
        bench_fail("the file cannot be written");
    return 0;
}
