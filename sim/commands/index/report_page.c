#include <inttypes.h>

#include "base/units.h"
#include "commands/index/report.h"

/* Blocks that follow one another make one range. */
static void add_ranges(struct page *page, const struct index_answers *answers,
                       const struct key_hits *found)
{
    struct table table = table_on_page(page);
    for (const struct key_hit *hit = found->hits, *end = hit + found->count; hit < end;) {
        const struct key_hit *first = hit;
        uint64_t offset = hit_offset(answers, hit), length = 0, bytes = 0;
        bool is_exact = true;
        for (; hit < end && hit->file == first->file && hit_offset(answers, hit) == offset + length;
             hit++) {
            length += hit_length(answers, hit);
            bytes += hit->size.bytes;
            is_exact &= hit->size.exact;
        }
        table_row(&table);
        put_text(&table, "file", berth_elastic_file_at(answers->map, first->file).name);
        put_shown(&table, "offset", "%" PRIu64, offset);
        put_shown(&table, "length", "%" PRIu64, length);
        put_count(&table, "blocks", (uint64_t)(hit - first));
        put_shown(&table, "bytes of the key", "%s%s", is_exact ? "" : "about ",
                  show_count(bytes).text);
    }
}

void index_answers_describe(struct page *page, const struct index_answers *answers)
{
    const berth_elastic_map *map = answers->map;
    double all = 0;
    for (uint32_t file = 0; file < map->file_count; file++)
        all += (double)berth_elastic_file_at(map, file).bytes;
    for (const struct key_hits *found = answers->keys; found < answers->keys + answers->key_count;
         found++) {
        if (found->count == 0) {
            page_paragraph(page, "No record has the key \"%s\".", found->key);
            continue;
        }
        double to_read = 0;
        for (uint32_t i = 0; i < found->count; i++)
            to_read += (double)hit_length(answers, &found->hits[i]);
        page_paragraph(page,
                       "\"%s\" has %s %s, in %s%s of %s block%s. That leaves %s to read, %s of "
                       "the data.",
                       found->key, found->total.exact ? "exactly" : "about",
                       show_bytes((double)found->total.bytes).text,
                       found->total.exact ? "" : "at most ", show_count(found->count).text,
                       show_count(map->block_count).text, plural(map->block_count),
                       show_bytes(to_read).text, show_share(to_read / all).text);
        add_ranges(page, answers, found);
    }
}

static void add_sizes(struct page *page, struct index_counts counts, uint32_t file_count)
{
    page_paragraph(page, "%s record%s, %s without the key, in %s block%s of %s file%s",
                   show_count(counts.records).text, plural(counts.records),
                   counts.keyless_records ? show_count(counts.keyless_records).text : "none",
                   show_count(counts.blocks).text, plural(counts.blocks),
                   show_count(file_count).text, plural(file_count));
}

static void add_ratio(struct page *page, struct index_counts counts)
{
    page_more(page, ". The index takes %s for %s of data, a ratio of %s.",
              show_bytes((double)counts.index_bytes).text,
              show_bytes((double)counts.data_bytes).text,
              show_figure((double)counts.data_bytes / (double)counts.index_bytes).text);
}

void index_counts_describe(struct page *page, const struct index_counts *counts,
                           const struct data_file *files, uint32_t file_count)
{
    add_sizes(page, *counts, file_count);
    char *format = NULL;
    bool are_alike = true;
    for (uint32_t file = 0; file < file_count; file++) {
        if (files[file].stamp.bytes == 0)
            continue;
        char *own = dialect_in_words(&files[file].dialect);
        are_alike &= !format || strcmp(format, own) == 0;
        free(format);
        format = own;
    }
    if (format)
        page_more(page, ", read as %s", are_alike ? format : "several formats");
    free(format);
    add_ratio(page, *counts);
}

static void add_errors(struct page *page, const struct index_stats *stats, bool is_measured)
{
    struct table table = table_on_page(page);
    for (int estimator = 0; estimator_names[estimator]; estimator++) {
        table_row(&table);
        put_text(&table, "estimator", estimator_names[estimator]);
        if (is_measured) {
            put_shown(&table, "accuracy", "%.1f%%", 100 * stats->accuracy[estimator]);
            put_shown(&table, "error per key", "%.1f%%", 100 * stats->key_error[estimator]);
        }
        put_shown(&table, "error per key and block", "%.1f%%", 100 * stats->block_error[estimator]);
    }
}

void index_stats_describe(struct page *page, const struct stored_index *index,
                          const struct index_stats *stats)
{
    struct index_counts counts = {.data_bytes = stats->data_bytes,
                                  .index_bytes = stats->index_bytes,
                                  .records = stats->records,
                                  .keyless_records = stats->keyless_records,
                                  .blocks = index->map.block_count};
    add_sizes(page, counts, index->map.file_count);
    add_ratio(page, counts);
    page_paragraph(page, "A block is %s bytes", show_count(index->map.block_bytes).text);
    if (index->recipe.choice.key)
        page_more(page, ", and the key is \"%s\"", index->recipe.choice.key);
    page_more(page, ". Sizes are exact for %s of the blocks' keys, which have %s of the bytes.",
              show_share(stats->alpha).text, show_share(stats->exact_share).text);
    if (stats->alpha < 1)
        page_more(page, " A block's filter claims %s%% of the keys that it lacks.",
                  show_figure(100 * stats->false_rate).text);
    bool is_measured = !isnan(stats->accuracy[0]);
    add_errors(page, stats, is_measured);
    page_paragraph(page, "Errors are weighted by bytes.");
    if (!is_measured) {
        page_more(page, " Accuracy, and the error per key, need a reading of the indexed files.");
        return;
    }
    page_more(page, " Accuracy is that of the sum over all %s key%s, in which errors can cancel.",
              show_count(stats->keys).text, plural(stats->keys));
    if (stats->asked_keys < stats->keys)
        page_more(page, " It and the error per key are estimated from a sample of %s.",
                  show_count(stats->asked_keys).text);
}
