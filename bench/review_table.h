/* A made-up log of film reviews in the order of time, in which each film's are clustered after its
 * release. Film 1 is the most reviewed, and comes out a fifth of the way in. */
#ifndef BENCH_REVIEW_TABLE_H
#define BENCH_REVIEW_TABLE_H

#include <stdio.h>

#include "commands/index/dialect.h"

/* A record has the fields time, film, user, rating and review. CSV and TSV have a header. */
struct review_recipe {
    uint64_t bytes;      /* to write, about */
    uint32_t films;      /* film i is reviewed in proportion to 1 / i */
    uint32_t text_bytes; /* the mean length of a review */
    enum record_format format;
    uint64_t seed;
};

/* A failure to write is left in the stream. */
void write_reviews(FILE *out, const struct review_recipe *recipe);

#endif
