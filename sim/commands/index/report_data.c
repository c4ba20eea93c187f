#include <inttypes.h>

#include "base/memory.h"
#include "base/units.h"
#include "commands/index/report.h"
#include "output/csv.h"
#include "output/json_writer.h"

const char *const estimator_names[] = {"mean", "paper", NULL};

void index_answers_write_csv(FILE *out, const struct index_answers *answers)
{
    fputs("key,file,offset,length,bytes,exact\n", out);
    for (const struct key_hits *found = answers->keys; found < answers->keys + answers->key_count;
         found++) {
        for (uint32_t i = 0; i < found->count; i++) {
            const struct key_hit *hit = &found->hits[i];
            csv_put_text(out, found->key);
            fputc(',', out);
            csv_put_text(out, berth_elastic_file_at(answers->map, hit->file).name);
            fprintf(out, ",%" PRIu64 ",%" PRIu64 ",%" PRIu64 ",%s\n", hit_offset(answers, hit),
                    hit_length(answers, hit), hit->size.bytes, hit->size.exact ? "true" : "false");
        }
    }
}

static void put_size(yajl_gen json, berth_elastic_size size)
{
    json_put_count(json, "bytes", size.bytes);
    json_put_truth(json, "exact", size.exact);
}

void index_answers_write_json(FILE *out, const struct index_answers *answers)
{
    yajl_gen json = json_begin(out);
    json_array(json, "keys");
    for (const struct key_hits *found = answers->keys; found < answers->keys + answers->key_count;
         found++) {
        json_object(json, NULL);
        json_put_text(json, "key", found->key);
        put_size(json, found->total);
        json_array(json, "blocks");
        for (uint32_t i = 0; i < found->count; i++) {
            const struct key_hit *hit = &found->hits[i];
            json_object(json, NULL);
            json_put_text(json, "file", berth_elastic_file_at(answers->map, hit->file).name);
            json_put_count(json, "offset", hit_offset(answers, hit));
            json_put_count(json, "length", hit_length(answers, hit));
            put_size(json, hit->size);
            json_end_object(json);
        }
        json_end_array(json);
        json_end_object(json);
    }
    json_end_array(json);
    json_finish(json);
}

void index_counts_write_json(FILE *out, const struct index_counts *counts, uint32_t file_count)
{
    yajl_gen json = json_begin(out);
    json_put_count(json, "files", file_count);
    json_put_count(json, "blocks", counts->blocks);
    json_put_count(json, "records", counts->records);
    json_put_count(json, "records_without_key", counts->keyless_records);
    json_put_count(json, "data_bytes", counts->data_bytes);
    json_put_count(json, "index_bytes", counts->index_bytes);
    json_finish(json);
}

enum { FIGURE_COUNT = 19 };

struct figures {
    struct {
        const char *name;
        double value; /* NAN if it was not measured */
    } items[FIGURE_COUNT];
};

static struct figures figures_of(const struct stored_index *index, const struct index_stats *stats)
{
    bool is_measured = !isnan(stats->accuracy[0]);
    return (struct figures){{
        {"files", index->map.file_count},
        {"blocks", index->map.block_count},
        {"block_bytes", (double)index->map.block_bytes},
        {"records", (double)stats->records},
        {"records_without_key", (double)stats->keyless_records},
        {"data_bytes", (double)stats->data_bytes},
        {"index_bytes", (double)stats->index_bytes},
        {"ratio", stats->ratio},
        {"alpha", stats->alpha},
        {"exact_share", stats->exact_share},
        {"false_positive_rate", stats->false_rate},
        {"keys", is_measured ? (double)stats->keys : NAN},
        {"keys_asked", is_measured ? (double)stats->asked_keys : NAN},
        {"accuracy", stats->accuracy[BERTH_ESTIMATE_MEAN]},
        {"key_error", stats->key_error[BERTH_ESTIMATE_MEAN]},
        {"block_error", stats->block_error[BERTH_ESTIMATE_MEAN]},
        {"paper_accuracy", stats->accuracy[BERTH_ESTIMATE_PAPER]},
        {"paper_key_error", stats->key_error[BERTH_ESTIMATE_PAPER]},
        {"paper_block_error", stats->block_error[BERTH_ESTIMATE_PAPER]},
    }};
}

void index_stats_write_csv(FILE *out, const struct stored_index *index,
                           const struct index_stats *stats)
{
    struct figures figures = figures_of(index, stats);
    fputs("key", out);
    for (size_t i = 0; i < FIGURE_COUNT; i++)
        fprintf(out, ",%s", figures.items[i].name);
    fputc('\n', out);
    csv_put_text(out, index->recipe.choice.key ? index->recipe.choice.key : "");
    for (size_t i = 0; i < FIGURE_COUNT; i++)
        fprintf(out, ",%s",
                isnan(figures.items[i].value) ? "" : show_exact(figures.items[i].value).text);
    fputc('\n', out);
}

void index_stats_write_json(FILE *out, const struct stored_index *index,
                            const struct index_stats *stats)
{
    struct figures figures = figures_of(index, stats);
    yajl_gen json = json_begin(out);
    json_put_text(json, "key", index->recipe.choice.key);
    for (size_t i = 0; i < FIGURE_COUNT; i++)
        json_put_number(json, figures.items[i].name, figures.items[i].value);
    json_finish(json);
}
