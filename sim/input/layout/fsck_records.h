/* The files and blocks of an fsck report, as they become a catalog's. fsck.c finds them in the
 * text.
 *
 * A file that is not wanted, or a block that a sample leaves out, is added and then dropped: its
 * nodes stay, and the summary counts it. */
#ifndef SIM_INPUT_LAYOUT_FSCK_RECORDS_H
#define SIM_INPUT_LAYOUT_FSCK_RECORDS_H

#include "input/layout/fsck_fast_path.h"
#include "input/layout/fsck_summary.h"
#include "input/layout/seen_ids.h"
#include "model/select.h"

/* Blocks from `first_block` on are in this pool, up to the next run. */
struct pool_run {
    uint32_t first_block, pool;
};

struct current_file {
    struct file_line stated; /* its spans are stale */
    uint64_t line, blocks, bytes;
    uint32_t number, codec;
    bool is_passed_over; /* it is not wanted */
    bool is_on_trial;    /* it is the last, and is dropped unless one of its blocks stays */
};

struct fsck_records {
    struct source *source;
    struct catalog *catalog;
    struct selection *selection;
    struct fsck_summary summary;
    struct current_file file;
    struct names corrupt; /* the blocks of the present file that fsck calls so */

    struct seen_ids seen;
    bool has_snapshots; /* as far as is known when blocks can no longer be looked up */
    struct places places;
    struct known_place *listed; /* for each replica on the present line; without a node if new */
    size_t listed_capacity;

    struct names pools;
    uint32_t pool; /* that of the last block */
    struct pool_run *runs;
    size_t run_count, run_capacity;
};

struct fsck_records records_open(struct source *source, struct catalog *catalog,
                                 struct selection *selection);

/* Gives the verdict on the report. */
bool records_close(struct fsck_records *records);

/* An empty path only ends the file before. */
void records_add_file(struct fsck_records *records, const struct file_line *line, struct span path);

/* False, with nothing added, if one of its places is not one. */
bool records_add_block(struct fsck_records *records, const struct block_line *line);

/* The same by the short way, for a block of the present pool in a file that is neither
 * erasure-coded nor corrupt. */
void records_add_usual_block(struct fsck_records *records, const struct usual_line *line);

#endif
