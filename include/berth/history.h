/* Which jobs read what, and the grouping matrix that follows: how many jobs read both of two
 * blocks.
 *
 *     const uint32_t start[] = {0, 3, 5}, read[] = {0, 1, 2, 2, 3};
 *     berth_history history = {.job_count = 2, .read_start = start, .read_file = read};
 *     berth_grouping grouping;
 *     if (berth_grouping_init(&grouping, layout.block_count, &history, NULL) == BERTH_OK) {
 *         ...
 *         berth_grouping_free(&grouping);
 *     }
 *
 * These are the history data access graph and the data grouping matrix of Wang, Shang and Yin,
 * DRAW: A New Data-gRouping-AWare Data Placement Scheme for Data Intensive Applications with
 * Interest Locality, 2013. draw.h and scatter.h turn a grouping into moves.
 */
#ifndef BERTH_HISTORY_H
#define BERTH_HISTORY_H

#include "detail/memory.h"
#include "layout.h"

/* Job j reads the files read_file[read_start[j]] up to read_file[read_start[j + 1]], and may name
 * one twice. A file is any set of blocks that jobs read whole. */
typedef struct berth_history {
    uint32_t job_count;
    const uint32_t *read_start; /* [job_count + 1], rising from 0; may be NULL if no jobs */
    const uint32_t *read_file;
    uint32_t file_count;        /* not used without block_file */
    const uint32_t *block_file; /* [blocks]: a file or BERTH_NONE; NULL: file i is block i */
} berth_history;

typedef struct berth_grouping_options {
    berth_allocator allocator;
} berth_grouping_options;

/* Blocks that the same jobs read are one column, and jobs that read the same blocks are one
 * pattern. Columns are numbered by their first blocks and patterns by their first jobs. Each pair
 * of arrays below is compressed, as a layout's replicas are, with every list in rising order. */
typedef struct berth_grouping {
    uint32_t block_count, job_count, column_count, pattern_count;
    const uint32_t *column_of_block;                /* BERTH_NONE if no job reads it */
    const uint32_t *pattern_of_job;                 /* BERTH_NONE if it reads no block */
    const uint32_t *pattern_jobs;                   /* [pattern_count]: how many jobs have it */
    const uint32_t *column_start, *column_block;    /* each column's blocks */
    const uint32_t *reader_start, *reader_pattern;  /* each column's patterns */
    const uint32_t *pattern_start, *pattern_column; /* each pattern's columns */
    berthi_scratch memory_;
} berth_grouping;

/* Find the columns and the patterns of a history. The grouping borrows nothing from it.
 *
 * Needs:  options may be NULL.
 * Fails:  BERTH_INVALID, BERTH_UNKNOWN_BLOCK, BERTH_UNKNOWN_FILE, BERTH_TOO_LARGE, BERTH_NO_MEMORY;
 *         grouping is then untouched.
 * Cost:   O(blocks + files + jobs + reads) time and memory.
 */
static inline berth_status berth_grouping_init(berth_grouping *grouping, uint32_t block_count,
                                               const berth_history *history,
                                               const berth_grouping_options *options);

static inline void berth_grouping_free(berth_grouping *grouping);

/* An entry of the grouping matrix: how many jobs read both columns. Costs O(their patterns). */
static inline uint32_t berth_grouping_weight(const berth_grouping *grouping, uint32_t column,
                                             uint32_t other);

/* How many blocks a pattern has. Costs O(its columns). */
static inline uint32_t berth_grouping_pattern_size(const berth_grouping *grouping,
                                                   uint32_t pattern);

/* Write a pattern's blocks, column after column, and give their number. */
static inline uint32_t berth_grouping_pattern_blocks(const berth_grouping *grouping,
                                                     uint32_t pattern, uint32_t *blocks);

#include "detail/placement/history.h"

#endif
