/* A stand-in for DataNet's film reviews, which were not published: the bytes of each film in each
 * block of a made-up log. */
#ifndef SIM_COMMANDS_REPRODUCE_REVIEW_LOG_H
#define SIM_COMMANDS_REPRODUCE_REVIEW_LOG_H

#include <berth/elastic_map.h>

struct review_log {
    uint32_t blocks, films;
    uint64_t block_bytes;
    uint64_t *bytes; /* [blocks][films]; film 0 is the most reviewed */
};

/* Reviews of one length, in the order of their times. Set the first three fields. */
void review_log_fill(struct review_log *log, uint64_t seed);

struct review_index {
    berth_elastic_map map;
    char *stored; /* the caller frees it */
};

/* A film's key is the four bytes of its number. */
struct review_index review_log_index(const struct review_log *log, double alpha);

#endif
