/* Internal: the code behind berth/elastic_build.h. */
#ifndef BERTH_DETAIL_INDEX_ELASTIC_BUILD_H
#define BERTH_DETAIL_INDEX_ELASTIC_BUILD_H

#include "../../elastic_build.h"

static inline berth_status berth_elastic_count(berth_elastic_tally *tally, const void *key,
                                               size_t length, uint64_t offset, uint64_t bytes)
{
    if (offset < tally->end_ || offset > BERTH_MAX_BYTES || bytes - 1 >= BERTH_MAX_BYTES - offset)
        return BERTH_INVALID;
    berthi_keys *keys = &tally->keys_;
    berthi_key *known = key ? berthi_keys_find(keys, key, length) : NULL;
    if (known) {
        known->bytes += bytes;
    } else if (key) {
        berth_status status = berthi_keys_add(keys, &tally->allocator, key, length, bytes);
        if (status != BERTH_OK)
            return status;
    } else {
        tally->keyless_++;
    }
    if (tally->records_++ == 0)
        tally->start_ = offset;
    tally->end_ = offset + bytes;
    return BERTH_OK;
}

static inline void berth_elastic_tally_clear(berth_elastic_tally *tally)
{
    berthi_keys_clear(&tally->keys_);
    tally->start_ = tally->end_ = tally->records_ = tally->keyless_ = 0;
}

static inline void berth_elastic_tally_free(berth_elastic_tally *tally)
{
    berth_allocator allocator = tally->allocator;
    berthi_free(&allocator, tally->keys_.slots);
    berthi_free(&allocator, tally->keys_.key);
    berthi_free(&allocator, tally->keys_.text.items);
    berthi_free(&allocator, tally->part_.items);
    BERTHI_ZERO(*tally);
    tally->allocator = allocator;
}

static inline berthi_allowance berthi_allowance_of(const berth_elastic_tally *tally,
                                                   const berth_elastic_options *given)
{
    double alpha = given->alpha != 0 ? fmax(given->alpha, 0) : given->budget ? 1 : 0.3;
    berthi_allowance allowed;
    allowed.all_keys = tally->keys_.count;
    allowed.all_filter_blocks = berth_bloom_blocks(allowed.all_keys, given->false_rate);
    allowed.keys = (uint64_t)floor(alpha * (double)allowed.all_keys + 0.5);
    allowed.size = given->budget ? given->budget : UINT64_MAX;
    /* The deviation is below twice the span, and a filter has under 2^7 blocks a key. */
    allowed.head_size = (BERTHI_HEAD_FIELDS - 1) * berthi_varint_size(tally->end_) + 7;
    return allowed;
}

/* As many as the rate asks for and the budget leaves. */
static inline uint64_t berthi_filter_blocks(const berthi_allowance *allowed, berthi_batch exact,
                                            double rate)
{
    if (exact.keys == allowed->all_keys)
        return 0;
    uint64_t blocks = berth_bloom_blocks(allowed->all_keys - exact.keys, rate);
    uint64_t taken = 8 * berthi_pieces(allowed->size, BERTHI_ELASTIC_PAGE + 8) +
                     allowed->head_size + berthi_table_size(exact);
    uint64_t room = allowed->size > taken ? (allowed->size - taken) / BERTH_BLOOM_BLOCK_BYTES : 0;
    return blocks < room ? blocks : room > 0 ? room : 1;
}

/* All of the head but the filter's two fields and the deviation. */
static inline void berthi_head_fill(uint64_t *head, const berth_elastic_tally *tally,
                                    const berthi_cut *cut)
{
    uint64_t least_exact = UINT64_MAX, most_filtered = 0;
    memset(head, 0, BERTHI_HEAD_FIELDS * sizeof *head);
    for (uint32_t number = 0; number < tally->keys_.count; number++) {
        const berthi_key *key = berthi_keys_at(&tally->keys_, number);
        bool exact = berthi_cut_keeps(cut, key, number);
        head[exact ? BERTHI_HEAD_EXACT_BYTES : BERTHI_HEAD_FILTERED_BYTES] += key->bytes;
        least_exact = exact && key->bytes < least_exact ? key->bytes : least_exact;
        most_filtered = !exact && key->bytes > most_filtered ? key->bytes : most_filtered;
    }
    head[BERTHI_HEAD_START] = tally->start_;
    head[BERTHI_HEAD_SPAN] = tally->end_ - tally->start_;
    head[BERTHI_HEAD_RECORDS] = tally->records_;
    head[BERTHI_HEAD_KEYLESS] = tally->keyless_;
    head[BERTHI_HEAD_EXACT_KEYS] = cut->exact.keys;
    head[BERTHI_HEAD_FILTERED_KEYS] = tally->keys_.count - cut->exact.keys;
    head[BERTHI_HEAD_CEILING] = cut->exact.keys ? least_exact : most_filtered;
}

static inline void berthi_filter_fill(berth_bloom *filter, uint64_t *head, const berthi_keys *keys,
                                      const berthi_cut *cut, uint32_t block)
{
    uint64_t mean =
        berthi_rounded_mean(head[BERTHI_HEAD_FILTERED_BYTES], head[BERTHI_HEAD_FILTERED_KEYS]);
    memset(filter->bits, 0, (size_t)filter->block_count * BERTH_BLOOM_BLOCK_BYTES);
    for (uint32_t number = 0; number < keys->count; number++) {
        const berthi_key *key = berthi_keys_at(keys, number);
        if (berthi_cut_keeps(cut, key, number))
            continue;
        berth_bloom_add(filter, berthi_elastic_probe(key->hash, block));
        head[BERTHI_HEAD_DEVIATION] += key->bytes > mean ? key->bytes - mean : mean - key->bytes;
    }
    head[BERTHI_HEAD_FILTER_BLOCKS] = filter->block_count;
    head[BERTHI_HEAD_RATE] =
        (uint64_t)fmin(berth_bloom_false_rate(filter) * 4294967296.0, UINT32_MAX);
}

/* A counting sort by chain, in place: each bound first holds the size of its chain, then its end,
 * and falls to its start as the entries go in. */
static inline void berthi_table_fill(uint8_t *part, uint8_t *table, const berthi_keys *keys,
                                     const berthi_cut *cut)
{
    size_t chains = (size_t)berthi_pieces(cut->exact.keys, BERTHI_ELASTIC_CHAIN);
    memset(table, 0, 4 * (chains + 1));
    for (uint32_t number = 0; number < keys->count; number++) {
        const berthi_key *key = berthi_keys_at(keys, number);
        uint8_t *bound = table + 4 * berthi_elastic_chain(key->hash, chains);
        if (berthi_cut_keeps(cut, key, number))
            berthi_store32(bound, berthi_load32(bound) + (uint32_t)berthi_key_entry_size(key));
    }
    uint32_t end = (uint32_t)(table + 4 * (chains + 1) - part);
    for (size_t chain = 0; chain <= chains; chain++)
        berthi_store32(table + 4 * chain, end += berthi_load32(table + 4 * chain));
    for (uint32_t number = keys->count; number-- > 0;) {
        const berthi_key *key = berthi_keys_at(keys, number);
        if (!berthi_cut_keeps(cut, key, number))
            continue;
        uint8_t *bound = table + 4 * berthi_elastic_chain(key->hash, chains);
        uint32_t start = berthi_load32(bound) - (uint32_t)berthi_key_entry_size(key);
        berthi_store32(bound, start);
        memcpy(berthi_store_varint(berthi_store_varint(part + start, key->bytes), key->length),
               (const char *)keys->text.items + key->text, key->length);
    }
}

/* The size of a block's smallest form, and its cut: all keys in one block of a filter, or if they
 * are very few, all exact. */
static inline uint64_t berthi_least_form(const berth_elastic_tally *tally, uint32_t block,
                                         berthi_cut *best)
{
    const berthi_cut cuts[] = {{0, 0, berthi_keys_batch(&tally->keys_)}, {UINT64_MAX, 0, {0, 0}}};
    uint64_t least = UINT64_MAX;
    for (uint32_t filter_blocks = 0; filter_blocks < 2; filter_blocks++) {
        const berthi_cut *cut = &cuts[filter_blocks];
        uint8_t bits[BERTH_BLOOM_BLOCK_BYTES];
        berth_bloom filter = {bits, filter_blocks, false};
        uint64_t head[BERTHI_HEAD_FIELDS];
        berthi_head_fill(head, tally, cut);
        berthi_filter_fill(&filter, head, &tally->keys_, cut, block);
        uint64_t size = filter_blocks * sizeof bits + berthi_table_size(cut->exact);
        for (int field = 0; field < BERTHI_HEAD_FIELDS; field++)
            size += berthi_varint_size(head[field]);
        if (size < least) {
            least = size;
            *best = *cut;
        }
    }
    return berthi_sealed_size(least);
}

static inline berth_status berth_elastic_seal(berth_elastic_tally *tally,
                                              const berth_elastic_source *source, uint32_t block,
                                              const berth_elastic_options *options)
{
    berth_elastic_options given;
    BERTHI_OPTIONS(given, options);
    if (!(given.alpha <= 1 && given.false_rate >= 0 && given.false_rate < 1))
        return BERTH_INVALID;
    given.false_rate = given.false_rate > 0 ? given.false_rate : 0.01;
    berthi_allowance allowed = berthi_allowance_of(tally, &given);
    /* The paper's 1 KiB in a block of 64 MiB. */
    uint64_t unit = source->block_bytes >> 16 ? source->block_bytes >> 16 : 1;
    berthi_cut cut = berthi_cut_find(&tally->keys_, &allowed, unit, tally->end_);
    /* The allowance counts on the longest head, so a budget that it finds too small may yet do. */
    uint64_t safe = berthi_sealed_size(allowed.head_size + BERTH_BLOOM_BLOCK_BYTES);
    if (allowed.size < safe && berthi_least_form(tally, block, &cut) > allowed.size)
        return BERTH_TOO_LARGE;
    uint64_t filter_blocks = berthi_filter_blocks(&allowed, cut.exact, given.false_rate);
    uint64_t filter_size = filter_blocks * BERTH_BLOOM_BLOCK_BYTES;
    uint64_t most =
        berthi_sealed_size(allowed.head_size + filter_size + berthi_table_size(cut.exact));
    if (most > UINT32_MAX)
        return BERTH_TOO_LARGE;
    if (!berthi_reserve(&tally->allocator, &tally->part_, (size_t)most, 1))
        return BERTH_NO_MEMORY;

    /* The head's size depends on the filter, which therefore is made further on and moved back. */
    uint8_t *part = (uint8_t *)tally->part_.items, *at = part;
    berth_bloom filter = {part + allowed.head_size, (uint32_t)filter_blocks, false};
    uint64_t head[BERTHI_HEAD_FIELDS];
    berthi_head_fill(head, tally, &cut);
    berthi_filter_fill(&filter, head, &tally->keys_, &cut, block);
    for (int field = 0; field < BERTHI_HEAD_FIELDS; field++)
        at = berthi_store_varint(at, head[field]);
    memmove(at, filter.bits, (size_t)filter_size);
    at += filter_size;
    if (cut.exact.keys > 0)
        berthi_table_fill(part, at, &tally->keys_, &cut);
    at += berthi_table_size(cut.exact);
    tally->part_size_ = (size_t)(berthi_part_seal(part, (uint64_t)(at - part), block) - part);
    tally->block_ = block;
    berth_elastic_tally_clear(tally);
    return BERTH_OK;
}

static inline bool berthi_writer_put(berth_elastic_writer *writer, const void *bytes, size_t length)
{
    if (!writer->error_ && !writer->write_(writer->context_, bytes, length))
        writer->error_ = errno ? errno : EIO;
    if (writer->error_)
        errno = writer->error_;
    writer->bytes += length;
    return !writer->error_;
}

static inline berth_status berthi_writer_measure(berth_elastic_writer *writer)
{
    const berth_elastic_source *source = &writer->source_;
    uint64_t blocks = 0, bytes = 0;
    writer->files_length_ = strlen(source->note) + 1;
    for (uint32_t file = 0; file < source->file_count; file++) {
        if (!source->files || !source->files[file].name)
            return BERTH_INVALID;
        if (source->files[file].bytes > BERTH_MAX_BYTES - bytes)
            return BERTH_TOO_LARGE;
        bytes += source->files[file].bytes;
        blocks += berthi_pieces(source->files[file].bytes, source->block_bytes);
        writer->files_length_ += BERTHI_ELASTIC_FILE + strlen(source->files[file].name) + 1;
    }
    writer->block_count = (uint32_t)blocks;
    writer->overhead = BERTHI_ELASTIC_LEAD + berthi_sealed_size(8 * (blocks + 1)) +
                       berthi_sealed_size(writer->files_length_) +
                       berthi_sealed_size(8 * (uint64_t)BERTHI_END_FIELDS);
    return blocks < BERTH_NONE && source->file_count < BERTH_NONE &&
                   writer->overhead < (uint64_t)PTRDIFF_MAX
               ? BERTH_OK
               : BERTH_TOO_LARGE;
}

static inline berth_status berth_elastic_writer_open(berth_elastic_writer *writer,
                                                     const berth_elastic_source *source,
                                                     berth_elastic_write *write, void *context,
                                                     const berth_elastic_writer_options *options)
{
    if (!writer || !source || !write || source->block_bytes == 0)
        return BERTH_INVALID;
    berth_elastic_writer begun;
    BERTHI_ZERO(begun);
    if (options)
        begun.allocator_ = options->allocator;
    begun.source_ = *source;
    begun.source_.note = source->note ? source->note : "";
    begun.write_ = write;
    begun.context_ = context;
    berth_status status = berthi_writer_measure(&begun);
    if (status != BERTH_OK)
        return status;
    begun.tail_ = (uint8_t *)berthi_resize(&begun.allocator_, NULL, (size_t)begun.overhead, 1);
    if (!begun.tail_)
        return BERTH_NO_MEMORY;
    *writer = begun;
    return BERTH_OK;
}

/* The lead waits for the first bytes that follow it, so that a caller can still back out. */
static inline void berthi_writer_mark(berth_elastic_writer *writer)
{
    if (writer->bytes == 0) {
        uint8_t version[4];
        berthi_store32(version, BERTHI_ELASTIC_VERSION);
        berthi_writer_put(writer, BERTHI_ELASTIC_MAGIC, 8);
        berthi_writer_put(writer, version, sizeof version);
    }
    berthi_store64(writer->tail_ + 8 * (size_t)writer->appended_, writer->bytes);
}

static inline berth_status berth_elastic_append(berth_elastic_writer *writer,
                                                const berth_elastic_tally *tally)
{
    if (tally->part_size_ == 0 || tally->block_ != writer->appended_ ||
        writer->appended_ == writer->block_count)
        return BERTH_INVALID;
    berthi_writer_mark(writer);
    writer->appended_++;
    return berthi_writer_put(writer, tally->part_.items, tally->part_size_) ? BERTH_OK
                                                                            : BERTH_IO_ERROR;
}

static inline void berthi_writer_list_files(const berth_elastic_source *source, uint8_t *part)
{
    size_t text = (size_t)source->file_count * BERTHI_ELASTIC_FILE, size = strlen(source->note) + 1;
    uint64_t blocks = 0;
    memcpy(part + text, source->note, size);
    for (uint32_t number = 0; number < source->file_count; number++) {
        const berth_elastic_file *file = &source->files[number];
        text += size;
        size = strlen(file->name) + 1;
        memcpy(part + text, file->name, size);
        const uint64_t entry[] = {text, file->bytes, file->modified, file->fingerprint, blocks};
        for (size_t field = 0; field < BERTHI_ELASTIC_FILE / 8; field++)
            berthi_store64(part + (size_t)number * BERTHI_ELASTIC_FILE + 8 * field, entry[field]);
        blocks += berthi_pieces(file->bytes, source->block_bytes);
    }
}

static inline bool berthi_writer_put_tail(berth_elastic_writer *writer)
{
    berthi_writer_mark(writer);
    uint8_t *tail = writer->tail_;
    uint8_t *files =
        berthi_part_seal(tail, 8 * ((uint64_t)writer->block_count + 1), BERTHI_PART_DIRECTORY);
    berthi_writer_list_files(&writer->source_, files);
    uint8_t *trailer = berthi_part_seal(files, writer->files_length_, BERTHI_PART_FILES);
    const uint64_t end[BERTHI_END_FIELDS] = {writer->source_.block_bytes,
                                             writer->block_count,
                                             writer->source_.file_count,
                                             writer->bytes,
                                             writer->bytes + (uint64_t)(files - tail),
                                             writer->bytes + (uint64_t)(trailer - tail)};
    for (size_t field = 0; field < BERTHI_END_FIELDS; field++)
        berthi_store64(trailer + 8 * field, end[field]);
    uint8_t *last = berthi_part_seal(trailer, sizeof end, BERTHI_PART_TRAILER);
    return berthi_writer_put(writer, tail, (size_t)(last - tail));
}

static inline berth_status berth_elastic_writer_close(berth_elastic_writer *writer)
{
    berth_status status = writer->error_                             ? BERTH_IO_ERROR
                          : writer->appended_ != writer->block_count ? BERTH_INVALID
                          : berthi_writer_put_tail(writer)           ? BERTH_OK
                                                                     : BERTH_IO_ERROR;
    berthi_free(&writer->allocator_, writer->tail_);
    if (writer->error_)
        errno = writer->error_;
    writer->tail_ = NULL;
    return status;
}

#endif
