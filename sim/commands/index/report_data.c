#include "commands/index/report.h"

const char *const estimator_names[] = {"mean", "paper", NULL};

static void put_hit(struct table *table, const struct index_answers *answers,
                    const struct key_hit *hit)
{
    put_text(table, "file", berth_elastic_file_at(answers->map, hit->file).name);
    put_count(table, "offset", hit_offset(answers, hit));
    put_count(table, "length", hit_length(answers, hit));
    put_count(table, "bytes", hit->size.bytes);
    put_truth(table, "exact", hit->size.exact);
}

void index_answers_put_rows(struct table *table, const struct index_answers *answers)
{
    table->empty_header = "key,file,offset,length,bytes,exact";
    for (const struct key_hits *found = answers->keys; found < answers->keys + answers->key_count;
         found++) {
        for (uint32_t i = 0; i < found->count; i++) {
            table_row(table);
            put_text(table, "key", found->key);
            put_hit(table, answers, &found->hits[i]);
        }
    }
}

void index_answers_put_json(yajl_gen json, const struct index_answers *answers)
{
    struct table keys = table_in_json(json, "keys");
    for (const struct key_hits *found = answers->keys; found < answers->keys + answers->key_count;
         found++) {
        table_row(&keys);
        put_text(&keys, "key", found->key);
        put_count(&keys, "bytes", found->total.bytes);
        put_truth(&keys, "exact", found->total.exact);
        struct table blocks = table_in_json(json, "blocks");
        for (uint32_t i = 0; i < found->count; i++) {
            table_row(&blocks);
            put_hit(&blocks, answers, &found->hits[i]);
        }
        table_end(&blocks);
    }
    table_end(&keys);
}

void index_counts_put_json(yajl_gen json, const struct index_counts *counts, uint32_t file_count)
{
    json_put_count(json, "files", file_count);
    json_put_count(json, "blocks", counts->blocks);
    json_put_count(json, "records", counts->records);
    json_put_count(json, "records_without_key", counts->keyless_records);
    json_put_count(json, "data_bytes", counts->data_bytes);
    json_put_count(json, "index_bytes", counts->index_bytes);
}

static void put_stats(struct table *table, const struct stored_index *index,
                      const struct index_stats *stats)
{
    bool is_measured = !isnan(stats->accuracy[0]);
    put_text(table, "key", index->recipe.choice.key);
    put_number(table, "files", index->map.file_count);
    put_number(table, "blocks", index->map.block_count);
    put_number(table, "block_bytes", (double)index->map.block_bytes);
    put_number(table, "records", (double)stats->records);
    put_number(table, "records_without_key", (double)stats->keyless_records);
    put_number(table, "data_bytes", (double)stats->data_bytes);
    put_number(table, "index_bytes", (double)stats->index_bytes);
    put_number(table, "ratio", stats->ratio);
    put_number(table, "alpha", stats->alpha);
    put_number(table, "exact_share", stats->exact_share);
    put_number(table, "false_positive_rate", stats->false_rate);
    put_number(table, "keys", is_measured ? (double)stats->keys : NAN);
    put_number(table, "keys_asked", is_measured ? (double)stats->asked_keys : NAN);
    put_number(table, "accuracy", stats->accuracy[BERTH_ESTIMATE_MEAN]);
    put_number(table, "key_error", stats->key_error[BERTH_ESTIMATE_MEAN]);
    put_number(table, "block_error", stats->block_error[BERTH_ESTIMATE_MEAN]);
    put_number(table, "paper_accuracy", stats->accuracy[BERTH_ESTIMATE_PAPER]);
    put_number(table, "paper_key_error", stats->key_error[BERTH_ESTIMATE_PAPER]);
    put_number(table, "paper_block_error", stats->block_error[BERTH_ESTIMATE_PAPER]);
}

void index_stats_put_rows(struct table *table, const struct stored_index *index,
                          const struct index_stats *stats)
{
    table_row(table);
    put_stats(table, index, stats);
}

void index_stats_put_json(yajl_gen json, const struct stored_index *index,
                          const struct index_stats *stats)
{
    put_stats(&(struct table){.json = json}, index, stats);
}
