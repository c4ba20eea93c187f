/* What an index says of some keys, and of itself. */
#ifndef SIM_COMMANDS_INDEX_REPORT_H
#define SIM_COMMANDS_INDEX_REPORT_H

#include "commands/index/accuracy.h"
#include "commands/index/build.h"
#include "output/table.h"

extern const char *const estimator_names[]; /* by berth_estimator, and NULL */

struct index_answers {
    const berth_elastic_map *map;
    const struct key_hits *keys;
    uint32_t key_count;
    bool whole_records; /* a range is the records that start in a block, and not the block */
};

static inline uint64_t hit_offset(const struct index_answers *answers, const struct key_hit *hit)
{
    return answers->whole_records ? hit->records_offset : hit->offset;
}

static inline uint64_t hit_length(const struct index_answers *answers, const struct key_hit *hit)
{
    return answers->whole_records ? hit->records_length : hit->length;
}

void index_answers_describe(struct page *page, const struct index_answers *answers);
void index_answers_put_rows(struct table *table, const struct index_answers *answers);
void index_answers_put_json(yajl_gen json, const struct index_answers *answers);

void index_counts_describe(struct page *page, const struct index_counts *counts,
                           const struct data_file *files, uint32_t file_count);
void index_counts_put_json(yajl_gen json, const struct index_counts *counts, uint32_t file_count);

void index_stats_describe(struct page *page, const struct stored_index *index,
                          const struct index_stats *stats);
void index_stats_put_rows(struct table *table, const struct stored_index *index,
                          const struct index_stats *stats);
void index_stats_put_json(yajl_gen json, const struct stored_index *index,
                          const struct index_stats *stats);

#endif
