/* What an fsck report says about itself, and the verdict on whether it gave a whole layout. */
#ifndef SIM_INPUT_LAYOUT_FSCK_SUMMARY_H
#define SIM_INPUT_LAYOUT_FSCK_SUMMARY_H

#include "input/text/source.h"

/* Lines of one kind: how many, and where the first is. */
struct occurrences {
    uint64_t count, first_line;
};

static inline void note_occurrence(struct occurrences *occurrences, uint64_t line)
{
    if (!occurrences->count++)
        occurrences->first_line = line;
}

struct fsck_total {
    uint64_t listed, stated;
    bool is_stated;
};

/* Zeroed, nothing has been seen. Several reports in one file add up. */
struct fsck_summary {
    /* From the lines round the records. */
    uint64_t starts, statuses, nodes, open_files_left_out;
    uint64_t router_starts, router_ends, unreached; /* a Router's report holds each nameservice's */
    uint64_t without_path;                          /* reports that say that it does not exist */
    bool has_failed, is_standby, is_block_query, is_corrupt_list, is_dfsadmin;
    char cause[256]; /* the last exception or refusal that Hadoop printed */

    /* From the records. */
    struct fsck_total files, blocks, bytes;
    uint64_t promised_blocks, located_blocks, open_files, closed_files;
    struct occurrences unlocated, damaged, repeated, orphans, not_all_live, uneven_files;
};

/* Take note of a line that is no record. */
void fsck_summary_read(struct fsck_summary *summary, const struct source *source, struct span line);

/* Refuse a report that gives no layout, or warn of what is amiss in one that does. */
bool fsck_summary_judge(const struct fsck_summary *summary, struct source *source);

#endif
