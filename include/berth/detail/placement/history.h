/* Internal: the code behind berth/history.h. */
#ifndef BERTH_DETAIL_PLACEMENT_HISTORY_H
#define BERTH_DETAIL_PLACEMENT_HISTORY_H

#include "../../history.h"
#include "../containers/lists.h"

static inline berth_status berthi_history_check(const berth_history *history, uint32_t block_count)
{
    if (history->job_count && !history->read_start)
        return BERTH_INVALID;
    uint32_t files = history->block_file ? history->file_count : block_count;
    if (history->job_count == BERTH_NONE || block_count == BERTH_NONE || files == BERTH_NONE)
        return BERTH_TOO_LARGE;
    if (history->job_count && !berthi_rises_from_zero(history->read_start, history->job_count))
        return BERTH_INVALID;
    uint32_t reads = history->job_count ? history->read_start[history->job_count] : 0;
    if (reads == BERTH_NONE)
        return BERTH_TOO_LARGE;
    if (reads && !history->read_file)
        return BERTH_INVALID;
    for (uint32_t block = 0; history->block_file && block < block_count; block++)
        if (history->block_file[block] >= files && history->block_file[block] != BERTH_NONE)
            return BERTH_UNKNOWN_FILE;
    if (!berthi_all_below(history->read_file, reads, files))
        return history->block_file ? BERTH_UNKNOWN_FILE : BERTH_UNKNOWN_BLOCK;
    return BERTH_OK;
}

/* Fill in the columns, and give each job's. */
static inline berthi_lists berthi_grouping_columns(berth_grouping *grouping,
                                                   berthi_scratch *scratch,
                                                   const berth_history *history)
{
    berthi_lists reads = {history->job_count, history->read_start, history->read_file};
    uint32_t blocks = grouping->block_count;
    uint32_t *column = BERTHI_TAKE(&grouping->memory_, uint32_t, blocks);
    scratch->failed |= !column;
    berthi_classes classes =
        berthi_classify(scratch, reads, history->block_file ? history->file_count : blocks);
    if (scratch->failed)
        return reads;
    for (uint32_t block = 0; block < blocks; block++)
        column[block] =
            berthi_class_number(&classes, history->block_file ? history->block_file[block] : block);
    grouping->column_of_block = column;
    grouping->column_count = classes.count;
    berthi_lists each = {blocks, NULL, column};
    berthi_lists members = berthi_transpose(&grouping->memory_, each, classes.count);
    grouping->column_start = members.start;
    grouping->column_block = members.item;
    return berthi_lists_renamed(scratch, reads, &classes);
}

static inline void berthi_grouping_patterns(berth_grouping *grouping, berthi_scratch *scratch,
                                            berthi_lists columns_of_job)
{
    berthi_scratch *kept = &grouping->memory_;
    uint32_t *pattern = BERTHI_TAKE(kept, uint32_t, grouping->job_count);
    uint32_t *jobs = BERTHI_TAKE_ZEROED(kept, uint32_t, grouping->job_count);
    berthi_lists readers = berthi_transpose(scratch, columns_of_job, grouping->column_count);
    berthi_classes classes = berthi_classify(scratch, readers, grouping->job_count);
    if (scratch->failed || kept->failed)
        return;
    for (uint32_t job = 0; job < grouping->job_count; job++)
        if ((pattern[job] = berthi_class_number(&classes, job)) != BERTH_NONE)
            jobs[pattern[job]]++;
    readers = berthi_lists_renamed(kept, readers, &classes);
    berthi_lists columns = berthi_transpose(kept, readers, classes.count);
    grouping->pattern_count = classes.count;
    grouping->pattern_of_job = pattern;
    grouping->pattern_jobs = jobs;
    grouping->reader_start = readers.start;
    grouping->reader_pattern = readers.item;
    grouping->pattern_start = columns.start;
    grouping->pattern_column = columns.item;
}

static inline void berth_grouping_free(berth_grouping *grouping)
{
    berthi_scratch_close(&grouping->memory_);
    BERTHI_ZERO(*grouping);
}

static inline berth_status berth_grouping_init(berth_grouping *grouping, uint32_t block_count,
                                               const berth_history *history,
                                               const berth_grouping_options *options)
{
    if (!grouping || !history)
        return BERTH_INVALID;
    berth_status status = berthi_history_check(history, block_count);
    if (status != BERTH_OK)
        return status;
    berth_grouping_options given;
    BERTHI_OPTIONS(given, options);
    berthi_scratch scratch = berthi_scratch_open(given.allocator);
    berth_grouping made;
    BERTHI_ZERO(made);
    made.block_count = block_count;
    made.job_count = history->job_count;
    made.memory_ = berthi_scratch_open(given.allocator);
    berthi_lists columns_of_job = berthi_grouping_columns(&made, &scratch, history);
    berthi_grouping_patterns(&made, &scratch, columns_of_job);
    if (berthi_scratch_close(&scratch) != BERTH_OK || made.memory_.failed || !made.column_start ||
        !made.column_of_block || !made.reader_pattern) {
        berth_grouping_free(&made);
        return BERTH_NO_MEMORY;
    }
    *grouping = made;
    return BERTH_OK;
}

static inline uint32_t berth_grouping_weight(const berth_grouping *grouping, uint32_t column,
                                             uint32_t other)
{
    const uint32_t *start = grouping->reader_start, *pattern = grouping->reader_pattern;
    uint32_t jobs = 0;
    for (uint32_t a = start[column], b = start[other];
         a < start[column + 1] && b < start[other + 1];) {
        uint32_t left = pattern[a], right = pattern[b];
        jobs += left == right ? grouping->pattern_jobs[left] : 0;
        a += left <= right;
        b += right <= left;
    }
    return jobs;
}

static inline uint32_t berthi_column_size(const berth_grouping *grouping, uint32_t column)
{
    return grouping->column_start[column + 1] - grouping->column_start[column];
}

static inline uint32_t berth_grouping_pattern_size(const berth_grouping *grouping, uint32_t pattern)
{
    uint32_t size = 0;
    for (uint32_t i = grouping->pattern_start[pattern]; i < grouping->pattern_start[pattern + 1];
         i++)
        size += berthi_column_size(grouping, grouping->pattern_column[i]);
    return size;
}

static inline uint32_t berth_grouping_pattern_blocks(const berth_grouping *grouping,
                                                     uint32_t pattern, uint32_t *blocks)
{
    uint32_t count = 0;
    for (uint32_t i = grouping->pattern_start[pattern]; i < grouping->pattern_start[pattern + 1];
         i++) {
        uint32_t column = grouping->pattern_column[i], size = berthi_column_size(grouping, column);
        memcpy(blocks + count, grouping->column_block + grouping->column_start[column],
               size * sizeof *blocks);
        count += size;
    }
    return count;
}

#endif
