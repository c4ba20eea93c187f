#include "commands/index/accuracy.h"

#include "base/memory.h"
#include "base/parallel.h"
#include "base/progress.h"
#include "commands/index/scanner.h"

enum { KEYS_AT_A_TIME = 256, LEAST_ASKED = 20000, STEP_BYTES = 1 << 26 };

static const double most_look_ups = 3e7;

static void add_record(void *context, struct span key, uint64_t offset, uint64_t bytes)
{
    (void)offset;
    struct key_totals *truth = context;
    if (span_is_empty(key))
        return;
    uint32_t known = truth->keys.count, number = names_add(&truth->keys, key.at, span_length(key));
    RESERVE(truth->totals, truth->capacity, number + 1);
    if (number == known)
        truth->totals[number] = (struct key_total){0, span_length(key)};
    truth->totals[number].bytes += bytes;
    truth->bytes += bytes;
}

static void add_file(struct key_totals *truth, const struct data_file *file,
                     struct progress *progress)
{
    struct scanner scanner = {.use = add_record, .context = truth};
    uint64_t offset = file->dialect.start;
    for (uint64_t done = 0, limit; done < file->stamp.bytes; done = limit) {
        limit = file->stamp.bytes - done > STEP_BYTES ? done + STEP_BYTES : file->stamp.bytes;
        scan_records(&scanner, file, &offset, limit, false);
        progress_add(progress, 1, (double)(limit - done));
    }
    scanner_free(&scanner);
}

void key_totals_add_sources(struct key_totals *truth, const struct stored_index *index)
{
    uint64_t steps = 0, bytes = 0;
    for (uint32_t number = 0; number < index->map.file_count; number++) {
        steps += berthi_pieces(berth_elastic_file_at(&index->map, number).bytes, STEP_BYTES);
        bytes += berth_elastic_file_at(&index->map, number).bytes;
    }
    struct progress progress = progress_start("pieces read", 0, (uint32_t)steps, (double)bytes);
    for (uint32_t number = 0; number < index->map.file_count; number++) {
        char *path = index_source_path(index, number);
        struct data_file file = data_file_examine(path, &index->recipe.choice);
        add_file(truth, &file, &progress);
        free(path);
    }
    progress_end(&progress);
}

void key_totals_free(struct key_totals *truth)
{
    names_free(&truth->keys);
    free(truth->totals);
}

static double share(double part, double whole, double of_nothing)
{
    return whole > 0 ? part / whole : of_nothing;
}

struct index_stats index_stats_of(struct stored_index *index)
{
    index_require(index, berth_elastic_verify(&index->map));
    struct index_stats stats = {
        .index_bytes = index->map.bytes, .accuracy = {NAN, NAN}, .key_error = {NAN, NAN}};
    double keys = 0, bytes = 0, filters = 0;
    for (uint32_t block = 0; block < index->map.block_count; block++) {
        berth_elastic_block facts = {0};
        index_require(index, berth_elastic_block_at(&index->map, block, &facts));
        stats.data_bytes += facts.length;
        stats.records += facts.records;
        stats.keyless_records += facts.keyless_records;
        stats.alpha += (double)facts.exact_keys;
        stats.exact_share += (double)facts.exact_bytes;
        stats.false_rate += facts.false_rate;
        for (int estimator = 0; estimator < 2; estimator++)
            stats.block_error[estimator] += (double)facts.error[estimator];
        keys += (double)(facts.exact_keys + facts.filtered_keys);
        bytes += (double)(facts.exact_bytes + facts.filtered_bytes);
        filters += facts.filtered_keys > 0;
    }
    stats.ratio = (double)stats.data_bytes / (double)stats.index_bytes;
    stats.alpha = share(stats.alpha, keys, 1);
    stats.exact_share = share(stats.exact_share, bytes, 1);
    stats.false_rate = share(stats.false_rate, filters, 0);
    for (int estimator = 0; estimator < 2; estimator++)
        stats.block_error[estimator] = share(stats.block_error[estimator], bytes, 0);
    return stats;
}

struct errors {
    double net[2], gross[2];
    uint32_t asked;
};

struct quiz {
    const struct stored_index *index;
    const struct key_totals *truth;
    double wanted; /* about how many keys to ask for */
    struct errors *errors;
};

/* A sample draws half of its keys evenly and half by size, and weighs each against its chance. */
static void ask_some(void *context, uint32_t batch)
{
    const struct quiz *quiz = context;
    const struct key_totals *truth = quiz->truth;
    struct errors *errors = &quiz->errors[batch];
    berth_rng rng = berth_rng_seed(batch);
    uint32_t count = truth->keys.count, first = batch * KEYS_AT_A_TIME;
    for (uint32_t key = first; key < count && key - first < KEYS_AT_A_TIME; key++) {
        double bytes = (double)truth->totals[key].bytes, chance = 1;
        if (quiz->wanted < count)
            chance = fmin(1, quiz->wanted / 2 * (1.0 / count + bytes / (double)truth->bytes));
        if (berth_rng_unit(&rng) >= chance)
            continue;
        errors->asked++;
        for (berth_estimator estimator = 0; estimator <= BERTH_ESTIMATE_PAPER; estimator++) {
            berth_elastic_size total = {0};
            index_require(quiz->index,
                          berth_elastic_total(&quiz->index->map, names_get(&truth->keys, key),
                                              truth->totals[key].length, estimator, &total));
            errors->net[estimator] += ((double)total.bytes - bytes) / chance;
            errors->gross[estimator] += fabs((double)total.bytes - bytes) / chance;
        }
    }
}

void index_measure(struct index_stats *stats, const struct stored_index *index,
                   const struct key_totals *truth, uint32_t threads)
{
    uint32_t batches = (uint32_t)berthi_pieces(truth->keys.count, KEYS_AT_A_TIME);
    struct quiz quiz = {index, truth,
                        fmax(LEAST_ASKED, most_look_ups / fmax(index->map.block_count, 1)),
                        NEW(struct errors, batches)};
    parallel_for(batches, threads, "batches of keys", ask_some, &quiz);
    stats->keys = truth->keys.count;
    stats->asked_keys = 0;
    for (uint32_t batch = 0; batch < batches; batch++)
        stats->asked_keys += quiz.errors[batch].asked;
    for (int estimator = 0; estimator < 2; estimator++) {
        double net = 0, gross = 0;
        for (uint32_t batch = 0; batch < batches; batch++) {
            net += quiz.errors[batch].net[estimator];
            gross += quiz.errors[batch].gross[estimator];
        }
        stats->accuracy[estimator] = 1 - share(fabs(net), (double)truth->bytes, 0);
        stats->key_error[estimator] = share(gross, (double)truth->bytes, 0);
    }
    free(quiz.errors);
}
