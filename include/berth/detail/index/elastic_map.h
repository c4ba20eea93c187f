/* Internal: the code behind berth/elastic_map.h. */
#ifndef BERTH_DETAIL_INDEX_ELASTIC_MAP_H
#define BERTH_DETAIL_INDEX_ELASTIC_MAP_H

#include "../../elastic_map.h"

static inline berth_elastic_file berth_elastic_file_at(const berth_elastic_map *map, uint32_t file)
{
    const uint8_t *entry = map->files_.bytes + (size_t)file * BERTHI_ELASTIC_FILE;
    berth_elastic_file found = {(const char *)map->files_.bytes + berthi_load64(entry),
                                berthi_load64(entry + 8), berthi_load64(entry + 16),
                                berthi_load64(entry + 24), berthi_load32(entry + 32)};
    return found;
}

/* The texts follow the entries, and the part ends with a NUL, so each of them is terminated. */
static inline bool berthi_elastic_files_fit(const berth_elastic_map *map)
{
    const berthi_part *part = &map->files_;
    uint64_t texts = (uint64_t)map->file_count * BERTHI_ELASTIC_FILE, blocks = 0, bytes = 0;
    if (texts >= part->length || !berthi_part_read(part, 0, part->length) ||
        part->bytes[part->length - 1] != 0)
        return false;
    for (uint64_t at = 0; at < texts; at += BERTHI_ELASTIC_FILE) {
        uint64_t name = berthi_load64(part->bytes + at), size = berthi_load64(part->bytes + at + 8);
        if (name < texts || name >= part->length || size > BERTH_MAX_BYTES - bytes ||
            berthi_load64(part->bytes + at + 32) != blocks)
            return false;
        bytes += size;
        blocks += berthi_pieces(size, map->block_bytes);
    }
    return blocks == map->block_count;
}

static inline bool berthi_elastic_find_parts(berth_elastic_map *map)
{
    uint64_t end[BERTHI_END_FIELDS], trailer_size = berthi_sealed_size(sizeof end);
    if (map->bytes < BERTHI_ELASTIC_LEAD + trailer_size)
        return false;
    uint64_t trailer_at = map->bytes - trailer_size;
    berthi_part trailer = {map->stored_ + trailer_at, sizeof end, BERTHI_PART_TRAILER, false};
    if (!berthi_part_read(&trailer, 0, sizeof end))
        return false;
    for (size_t field = 0; field < BERTHI_END_FIELDS; field++)
        end[field] = berthi_load64(trailer.bytes + 8 * field);
    map->block_bytes = end[BERTHI_END_BLOCK_BYTES];
    map->block_count = (uint32_t)end[BERTHI_END_BLOCKS];
    map->file_count = (uint32_t)end[BERTHI_END_FILES];
    uint64_t files_at = end[BERTHI_END_FILES_AT];
    return end[BERTHI_END_TRAILER_AT] == trailer_at && map->block_bytes > 0 &&
           end[BERTHI_END_BLOCKS] < BERTH_NONE && end[BERTHI_END_FILES] < BERTH_NONE &&
           berthi_part_between(&map->files_, map->stored_, files_at, trailer_at,
                               BERTHI_PART_FILES) &&
           berthi_part_between(&map->directory_, map->stored_, end[BERTHI_END_DIRECTORY_AT],
                               files_at, BERTHI_PART_DIRECTORY) &&
           map->directory_.length == 8 * (end[BERTHI_END_BLOCKS] + 1) &&
           berthi_part_read(&map->directory_, 0, map->directory_.length) &&
           berthi_elastic_files_fit(map);
}

static inline berth_status berth_elastic_view(berth_elastic_map *map, const void *stored,
                                              size_t length)
{
    if (!map || !stored || length == 0 ||
        memcmp(stored, BERTHI_ELASTIC_MAGIC, length < 8 ? length : 8) != 0)
        return BERTH_INVALID;
    berth_elastic_map opened;
    memset(&opened, 0, sizeof opened);
    opened.stored_ = (const uint8_t *)stored;
    opened.bytes = length;
    if (length >= BERTHI_ELASTIC_LEAD &&
        berthi_load32(opened.stored_ + 8) != BERTHI_ELASTIC_VERSION)
        return BERTH_UNKNOWN_VERSION;
    if (!berthi_elastic_find_parts(&opened))
        return BERTH_DAMAGED;
    opened.note =
        (const char *)opened.files_.bytes + (size_t)opened.file_count * BERTHI_ELASTIC_FILE;
    *map = opened;
    return BERTH_OK;
}

/* A block's part: its head, the filter, where each chain starts and the last ends, the chains. */
typedef struct berthi_section {
    berthi_part part;
    uint64_t head[BERTHI_HEAD_FIELDS];
    uint64_t filter_at, table_at, chain_count;
} berthi_section;

static inline bool berthi_section_open(berthi_section *section, const berth_elastic_map *map,
                                       uint32_t block)
{
    const uint8_t *entry = map->directory_.bytes + 8 * (size_t)block;
    berthi_part *part = &section->part;
    uint64_t *head = section->head, to = berthi_load64(entry + 8);
    if (to > map->bytes ||
        !berthi_part_between(part, map->stored_, berthi_load64(entry), to, block))
        return false;
    part->trusted = map->directory_.trusted;
    uint64_t most = 9 * (uint64_t)BERTHI_HEAD_FIELDS;
    most = most < part->length ? most : part->length;
    const uint8_t *at = berthi_part_read(part, 0, most);
    for (int field = 0; field < BERTHI_HEAD_FIELDS; field++)
        if (!at || !berthi_load_varint(&at, part->bytes + most, &head[field]) ||
            head[field] > BERTH_MAX_BYTES)
            return false;
    section->filter_at = (uint64_t)(at - part->bytes);
    section->table_at =
        section->filter_at + head[BERTHI_HEAD_FILTER_BLOCKS] * BERTH_BLOOM_BLOCK_BYTES;
    section->chain_count = berthi_pieces(head[BERTHI_HEAD_EXACT_KEYS], BERTHI_ELASTIC_CHAIN);
    uint64_t filtered = head[BERTHI_HEAD_FILTERED_KEYS];
    return head[BERTHI_HEAD_FILTER_BLOCKS] < BERTH_NONE && section->table_at <= part->length &&
           head[BERTHI_HEAD_EXACT_KEYS] < BERTH_NONE && head[BERTHI_HEAD_RATE] <= UINT32_MAX &&
           (filtered > 0) == (head[BERTHI_HEAD_FILTER_BLOCKS] > 0) &&
           filtered <= head[BERTHI_HEAD_FILTERED_BYTES] &&
           (filtered == 0 || head[BERTHI_HEAD_CEILING] > 0);
}

static inline uint64_t berthi_section_guess(const berthi_section *section,
                                            berth_estimator estimator)
{
    const uint64_t *head = section->head;
    return estimator == BERTH_ESTIMATE_PAPER ? head[BERTHI_HEAD_CEILING]
                                             : berthi_rounded_mean(head[BERTHI_HEAD_FILTERED_BYTES],
                                                                   head[BERTHI_HEAD_FILTERED_KEYS]);
}

static inline double berthi_section_rate(const berthi_section *section)
{
    return (double)section->head[BERTHI_HEAD_RATE] / 4294967296.0;
}

typedef struct berthi_question {
    const void *key;
    size_t length;
    uint64_t hash;
    berth_estimator estimator;
} berthi_question;

/* Sets *bytes if the table has the key. False on damage. */
static inline bool berthi_section_look_up(const berthi_section *section,
                                          const berthi_question *question, uint64_t *bytes)
{
    if (section->chain_count == 0)
        return true;
    uint64_t chain = berthi_elastic_chain(question->hash, section->chain_count);
    const uint8_t *bounds = berthi_part_read(&section->part, section->table_at + 4 * chain, 8);
    if (!bounds)
        return false;
    uint64_t from = berthi_load32(bounds), to = berthi_load32(bounds + 4);
    const uint8_t *at = from <= to ? berthi_part_read(&section->part, from, to - from) : NULL;
    if (!at)
        return false;
    for (const uint8_t *end = at + (to - from); at < end;) {
        uint64_t size, length;
        if (!berthi_load_varint(&at, end, &size) || !berthi_load_varint(&at, end, &length) ||
            length > (uint64_t)(end - at) || size == 0)
            return false;
        if (length == question->length &&
            (length == 0 || (at[length - 1] == ((const uint8_t *)question->key)[length - 1] &&
                             memcmp(at, question->key, question->length) == 0))) {
            *bytes = size;
            return size <= section->head[BERTHI_HEAD_EXACT_BYTES];
        }
        at += length;
    }
    return true;
}

/* False on damage. */
static inline bool berthi_elastic_ask(const berth_elastic_map *map, uint32_t block,
                                      const berthi_question *question, berthi_section *section,
                                      berth_elastic_size *size)
{
    size->bytes = 0;
    size->exact = true;
    if (!berthi_section_open(section, map, block) ||
        !berthi_section_look_up(section, question, &size->bytes))
        return false;
    uint32_t filter_blocks = (uint32_t)section->head[BERTHI_HEAD_FILTER_BLOCKS];
    if (size->bytes > 0 || filter_blocks == 0)
        return true;
    uint64_t probe = berthi_elastic_probe(question->hash, block);
    const uint8_t *bits = berthi_part_read(
        &section->part, section->filter_at + berthi_bloom_offset(filter_blocks, probe),
        BERTH_BLOOM_BLOCK_BYTES);
    if (!bits)
        return false;
    size->exact =
        !(berthi_has_avx2() ? berthi_bloom_test_avx2(bits, probe) : berthi_bloom_test(bits, probe));
    size->bytes = size->exact ? 0 : berthi_section_guess(section, question->estimator);
    return true;
}

static inline berth_status berth_elastic_sizes(const berth_elastic_map *map, const void *key,
                                               size_t length, berth_estimator estimator,
                                               uint32_t first, uint32_t count,
                                               berth_elastic_size *sizes)
{
    if (first > map->block_count || count > map->block_count - first)
        return BERTH_UNKNOWN_BLOCK;
    berthi_question question = {key, length, berth_bloom_hash(key, length), estimator};
    berthi_section section;
    berth_elastic_size size;
    for (uint32_t i = 0; i < count; i++)
        if (!berthi_elastic_ask(map, first + i, &question, &section, &size))
            return BERTH_DAMAGED;
    berth_elastic_map sound = *map; /* as far as this key goes */
    sound.directory_.trusted = true;
    for (uint32_t i = 0; i < count; i++)
        berthi_elastic_ask(&sound, first + i, &question, &section, &sizes[i]);
    return BERTH_OK;
}

static inline berth_status berth_elastic_total(const berth_elastic_map *map, const void *key,
                                               size_t length, berth_estimator estimator,
                                               berth_elastic_size *total)
{
    berthi_question question = {key, length, berth_bloom_hash(key, length), estimator};
    uint64_t known = 0;
    double claimed = 0, spurious = 0;
    for (uint32_t block = 0; block < map->block_count; block++) {
        berthi_section section;
        berth_elastic_size size;
        if (!berthi_elastic_ask(map, block, &question, &section, &size) ||
            (size.exact && size.bytes > BERTH_MAX_BYTES - known))
            return BERTH_DAMAGED;
        if (!size.exact) {
            claimed += (double)size.bytes;
        } else if (size.bytes > 0) {
            known += size.bytes;
        } else if (estimator == BERTH_ESTIMATE_MEAN) {
            /* For each filter that denies a key, rate / (1 - rate) claim it wrongly. */
            double rate = berthi_section_rate(&section);
            spurious += (double)berthi_section_guess(&section, estimator) * rate / (1 - rate);
        }
    }
    double guessed = fmin(fmax(claimed - spurious + 0.5, 1), (double)BERTH_MAX_BYTES);
    total->exact = claimed == 0;
    total->bytes = known + (total->exact ? 0 : (uint64_t)guessed);
    return BERTH_OK;
}

static inline berth_status berth_elastic_block_at(const berth_elastic_map *map, uint32_t block,
                                                  berth_elastic_block *facts)
{
    berthi_section section;
    if (block >= map->block_count)
        return BERTH_UNKNOWN_BLOCK;
    if (!berthi_section_open(&section, map, block))
        return BERTH_DAMAGED;
    uint32_t number = 0;
    for (uint32_t span = map->file_count; span > 1; span -= span / 2)
        number += berth_elastic_file_at(map, number + span / 2).first_block <= block ? span / 2 : 0;
    berth_elastic_file file = berth_elastic_file_at(map, number);
    const uint64_t *head = section.head;
    uint64_t offset = (block - file.first_block) * map->block_bytes, rest = file.bytes - offset;
    if (head[BERTHI_HEAD_START] + head[BERTHI_HEAD_SPAN] > rest)
        return BERTH_DAMAGED;
    facts->file = number;
    facts->offset = offset;
    facts->length = rest < map->block_bytes ? rest : map->block_bytes;
    facts->records_offset = offset + head[BERTHI_HEAD_START];
    facts->records_length = head[BERTHI_HEAD_SPAN];
    facts->records = head[BERTHI_HEAD_RECORDS];
    facts->keyless_records = head[BERTHI_HEAD_KEYLESS];
    facts->exact_keys = head[BERTHI_HEAD_EXACT_KEYS];
    facts->exact_bytes = head[BERTHI_HEAD_EXACT_BYTES];
    facts->filtered_keys = head[BERTHI_HEAD_FILTERED_KEYS];
    facts->filtered_bytes = head[BERTHI_HEAD_FILTERED_BYTES];
    facts->guess[BERTH_ESTIMATE_MEAN] = berthi_section_guess(&section, BERTH_ESTIMATE_MEAN);
    facts->guess[BERTH_ESTIMATE_PAPER] = berthi_section_guess(&section, BERTH_ESTIMATE_PAPER);
    facts->error[BERTH_ESTIMATE_MEAN] = head[BERTHI_HEAD_DEVIATION];
    facts->error[BERTH_ESTIMATE_PAPER] =
        facts->filtered_keys * head[BERTHI_HEAD_CEILING] - facts->filtered_bytes;
    facts->false_rate = berthi_section_rate(&section);
    return BERTH_OK;
}

static inline berth_status berth_elastic_verify(berth_elastic_map *map)
{
    for (uint32_t block = 0; block < map->block_count; block++) {
        berthi_section section;
        berth_elastic_block facts;
        if (!berthi_section_open(&section, map, block) ||
            !berthi_part_read(&section.part, 0, section.part.length) ||
            berth_elastic_block_at(map, block, &facts) != BERTH_OK)
            return BERTH_DAMAGED;
    }
    map->directory_.trusted = true;
    return BERTH_OK;
}

#endif
