#include "input/layout/fsck_records.h"

#include <inttypes.h>

#include "input/layout/readers.h"
#include "input/topology/racks.h"

static bool is_sampled(const struct fsck_records *records)
{
    return records->selection->sampler.owed;
}

static void end_file(struct fsck_records *records)
{
    const struct current_file *file = &records->file;
    if (file->number != BERTH_NONE && !file->stated.is_open &&
        (file->blocks != file->stated.blocks || file->bytes != file->stated.bytes))
        note_occurrence(&records->summary.uneven_files, file->line);
    if (file->is_on_trial) {
        names_drop_last(&records->catalog->file_names);
        records->catalog->left_out.files += !file->is_passed_over;
    }
    records->file = (struct current_file){.number = BERTH_NONE,
                                          .codec = BERTH_NONE,
                                          .is_passed_over = records->selection->paths.count > 0};
    if (records->corrupt.count)
        names_free(&records->corrupt);
}

static void name_file(struct fsck_records *records, struct span path)
{
    struct names *names = &records->catalog->file_names;
    struct current_file *file = &records->file;
    if (file->is_passed_over || is_sampled(records)) {
        file->number = names_append(names, path.at, span_length(path));
        file->is_passed_over = file->is_passed_over &&
                               !selection_has(records->selection, names_get(names, file->number));
        file->is_on_trial = true;
        if (file->is_passed_over || is_sampled(records))
            return;
        names_drop_last(names);
        file->is_on_trial = false;
    }
    file->number = add_listed_file(&records->seen, names, path);
}

void records_add_file(struct fsck_records *records, const struct file_line *line, struct span path)
{
    struct current_file *file = &records->file;
    end_file(records);
    if (span_is_empty(path))
        return;
    file->stated = *line;
    file->line = records->source->line;
    name_file(records, path);
    if (!records->selection->example)
        records->selection->example =
            text_copy(names_get(&records->catalog->file_names, file->number));
    file->codec = catalog_add_codec(records->catalog, line->policy.at, span_length(line->policy));
    if (file->codec == BERTH_NONE && !span_is_empty(line->policy))
        source_fail(records->source,
                    "the erasure-coding policy '%.*s' is not named like RS-6-3-1024k; "
                    "write its real name in the report",
                    SHOWN(line->policy));
    records->summary.files.listed++;
    records->summary.promised_blocks += line->blocks;
    records->summary.open_files += line->is_open;
    records->summary.closed_files += !line->is_open;
}

static struct known_place add_place(struct fsck_records *records, struct span text)
{
    struct catalog *catalog = records->catalog;
    struct place place;
    scan_place(text, &place);
    uint32_t disk = BERTH_NONE;
    uint32_t node = catalog_add_node(catalog, place.node.at, span_length(place.node));
    if (!span_is_empty(place.disk))
        disk = names_add(&catalog->disk_names, place.disk.at, span_length(place.disk));
    place_in_rack(records->source, catalog, node, place.rack);
    places_add(&records->places, text, (struct known_place){node, disk});
    return (struct known_place){node, disk};
}

/* False if a place is not one. Nothing is added yet, so a damaged line leaves no node behind. */
static bool find_places(struct fsck_records *records, const struct block_line *line)
{
    RESERVE(records->listed, records->listed_capacity, line->replica_count);
    for (size_t i = 0; i < line->replica_count; i++) {
        struct span text = line->replicas[i].place;
        struct place place;
        records->listed[i] = places_find(&records->places, text, place_hash(text));
        if (records->listed[i].node == BERTH_NONE && !scan_place(text, &place))
            return false;
    }
    return true;
}

/* An unfinished group has no ids in its list, which is then in the order of the parts. */
static bool find_part(struct fsck_records *records, const struct block_line *line, size_t position,
                      uint8_t *part)
{
    const struct listed_replica *listed = &line->replicas[position];
    if (records->file.codec == BERTH_NONE)
        return !listed->has_id ||
               source_fail(records->source,
                           "block %.*s is erasure-coded, but no file line gives its "
                           "policy; keep the whole output of: " FSCK_COMMAND,
                           SHOWN(line->head.name));
    const struct codec *codec = &records->catalog->codecs[records->file.codec];
    uint64_t index = listed->has_id ? listed->id - line->head.id : position;
    *part = (uint8_t)index;
    return index < codec->data_parts + codec->parity_parts ||
           source_fail(
               records->source,
               "block %.*s lists a part that its policy does not have; save the report again",
               SHOWN(line->head.name));
}

static void add_replicas(struct fsck_records *records, const struct block_line *line)
{
    struct catalog *catalog = records->catalog;
    for (size_t i = 0; i < line->replica_count; i++) {
        const struct listed_replica *listed = &line->replicas[i];
        struct known_place place = records->listed[i];
        uint8_t part = 0;
        if (!find_part(records, line, i, &part))
            return;
        if (place.node == BERTH_NONE)
            place = add_place(records, listed->place);
        struct replica replica = {.node = place.node, .disk = place.disk, .part = part};
        replica.state =
            line->is_open && listed->state == REPLICA_LIVE ? REPLICA_OPEN : listed->state;
        if (replica.state == REPLICA_DECOMMISSIONED)
            catalog->nodes[replica.node].state = NODE_DECOMMISSIONED;
        else if (replica.state == REPLICA_DECOMMISSIONING ||
                 replica.state == REPLICA_ENTERING_MAINTENANCE)
            catalog->nodes[replica.node].state = NODE_DECOMMISSIONING;
        catalog_add_distinct_replica(catalog, replica);
    }
}

static uint64_t count_seeming_live(const struct block_line *line)
{
    uint64_t count = 0;
    for (size_t i = 0; i < line->replica_count; i++)
        count +=
            line->replicas[i].state == REPLICA_LIVE || line->replicas[i].state == REPLICA_STALE;
    return count;
}

/* Without -replicaDetails, bad replicas are listed like good ones. Without -maintenance too, those
 * in maintenance are called LIVE. */
static void heed_verdict(struct fsck_records *records, const struct block_line *line,
                         const struct block *block)
{
    struct catalog *catalog = records->catalog;
    bool is_corrupt =
        records->corrupt.count && names_find(&records->corrupt, line->head.name.at,
                                             span_length(line->head.name)) != BERTH_NONE;
    if (!is_corrupt && !line->is_missing) {
        if (line->replica_count > line->live && count_seeming_live(line) > line->live)
            note_occurrence(&records->summary.not_all_live, records->source->line);
    } else if (!catalog_block_is_missing(catalog, block)) {
        for (uint32_t i = 0; i < block->replica_count; i++)
            catalog->replicas[block->first_replica + i].state = REPLICA_CORRUPT;
    }
}

static void enter_pool(struct fsck_records *records, struct span name)
{
    if (records->pool != BERTH_NONE && span_equals(name, names_get(&records->pools, records->pool)))
        return;
    records->pool = names_add(&records->pools, name.at, span_length(name));
    RESERVE(records->runs, records->run_capacity, records->run_count + 1);
    records->runs[records->run_count++] =
        (struct pool_run){records->catalog->block_names.count, records->pool};
}

static uint32_t pool_of(const struct fsck_records *records, uint32_t block)
{
    size_t low = 0, high = records->run_count;
    while (high - low > 1) {
        size_t middle = low + (high - low) / 2;
        *(records->runs[middle].first_block <= block ? &low : &high) = middle;
    }
    return records->runs[low].pool;
}

static bool is_in_snapshot(const struct catalog *catalog, const struct block *block)
{
    return block->file != BERTH_NONE &&
           strstr(names_get(&catalog->file_names, block->file), "/.snapshot/");
}

/* A snapshot shares its blocks with the file itself, which may have grown since. */
static void meet_again(struct fsck_records *records, struct span name, struct block *known,
                       const struct block *again)
{
    note_occurrence(&records->summary.repeated, records->source->line);
    if (is_in_snapshot(records->catalog, again))
        return;
    if (is_in_snapshot(records->catalog, known)) {
        known->file = again->file;
        known->offset = again->offset;
        known->bytes = again->bytes;
    } else if (known->bytes != again->bytes) {
        source_fail(records->source,
                    "block %.*s has two sizes, %" PRIu64 " and %" PRIu64
                    "; give one report at a time",
                    SHOWN(name), known->bytes, again->bytes);
    }
}

/* The new block's number, or BERTH_NONE if it is not new. Two pools may use one id. */
static uint32_t look_up_block(struct fsck_records *records, const struct block_head *head,
                              struct block block)
{
    struct catalog *catalog = records->catalog;
    struct span name = head->name;
    uint32_t number = catalog_add_block(catalog, name.at, span_length(name), block);
    if (number != BERTH_NONE)
        return number;
    uint32_t known = names_find(&catalog->block_names, name.at, span_length(name));
    if (pool_of(records, known) != records->pool) {
        name.at = head->pool.at;
        number = catalog_add_block(catalog, name.at, span_length(name), block);
        known = names_find(&catalog->block_names, name.at, span_length(name));
    }
    if (number == BERTH_NONE)
        meet_again(records, head->name, &catalog->blocks[known], &block);
    return number;
}

/* A sample cannot be asked whether it has met a block, so the id's bit has to do. Where distant ids
 * may share it, only snapshots make a repeat likely. */
static bool seems_repeated(struct fsck_records *records, const struct block *block)
{
    records->has_snapshots |= is_in_snapshot(records->catalog, block);
    return records->has_snapshots ||
           (records->pools.count == 1 && ids_have_own_bits(&records->seen));
}

/* Count a block in the present file, and give what is known of it. */
static inline struct block count_block(struct fsck_records *records, const struct block_head *line)
{
    struct current_file *file = &records->file;
    /* A block that cannot be the file's is one of a file whose line is lost. */
    if (file->number != BERTH_NONE &&
        (line->index < file->blocks || file->blocks >= file->stated.blocks + file->stated.is_open))
        end_file(records);
    struct block block = {.bytes = line->bytes, .file = file->number, .codec = file->codec};
    if (file->number == BERTH_NONE)
        note_occurrence(&records->summary.orphans, records->source->line);
    else
        block.offset = file->bytes;
    file->blocks++;
    file->bytes += line->bytes;
    records->summary.blocks.listed++;
    records->summary.bytes.listed += line->bytes;
    return block;
}

/* Add a block, without replicas, to the present pool. False if it is not new. */
static inline bool begin_block(struct fsck_records *records, const struct block_head *line,
                               struct block block)
{
    if (!records->file.is_passed_over && !is_surely_new_id(&records->seen, line->id)) {
        if (!is_sampled(records))
            return look_up_block(records, line, block) != BERTH_NONE;
        if (seems_repeated(records, &block)) {
            note_occurrence(&records->summary.repeated, records->source->line);
            return false;
        }
    }
    catalog_append_block(records->catalog, line->name.at, span_length(line->name), block);
    return true;
}

static inline void end_block(struct fsck_records *records)
{
    struct sampler *sampler = &records->selection->sampler;
    struct catalog *catalog = records->catalog;
    uint32_t count = catalog->block_names.count;
    if (records->file.is_passed_over)
        catalog_drop_last_block(catalog);
    else if (is_sampled(records))
        sampler_review(sampler, catalog);
    records->file.is_on_trial &= catalog->block_names.count < count;
    if (sampler_is_full(sampler, catalog))
        sampler_thin(sampler, catalog, &records->file.number);
}

bool records_add_block(struct fsck_records *records, const struct block_line *line)
{
    struct catalog *catalog = records->catalog;
    if (!find_places(records, line))
        return false;
    if (line->replica_count > MAX_LISTED_REPLICAS) {
        source_fail(records->source, "the block has more than %d replicas; check the report",
                    MAX_LISTED_REPLICAS);
        return true;
    }
    records->summary.located_blocks += line->has_list;
    enter_pool(records, line->head.pool);
    if (!begin_block(records, &line->head, count_block(records, &line->head)))
        return true;
    add_replicas(records, line);
    heed_verdict(records, line, &catalog->blocks[catalog->block_names.count - 1]);
    end_block(records);
    return true;
}

void records_add_usual_block(struct fsck_records *records, const struct usual_line *line)
{
    records->summary.located_blocks++;
    struct block block = count_block(records, &line->head);
    if (records->file.is_passed_over || !begin_block(records, &line->head, block))
        return;
    for (const struct usual_replica *at = line->replicas; at < line->replicas_end; at++)
        catalog_add_distinct_replica(
            records->catalog, (struct replica){.node = at->place.node, .disk = at->place.disk});
    end_block(records);
}

struct fsck_records records_open(struct source *source, struct catalog *catalog,
                                 struct selection *selection)
{
    struct fsck_records records = {.source = source,
                                   .catalog = catalog,
                                   .selection = selection,
                                   .file.number = BERTH_NONE,
                                   .pool = BERTH_NONE};
    end_file(&records);
    return records;
}

bool records_close(struct fsck_records *records)
{
    end_file(records);
    records->selection->is_applied = true;
    if (records->summary.nodes <= INT32_MAX)
        records->catalog->reported_nodes = (uint32_t)records->summary.nodes;
    seen_ids_free(&records->seen);
    places_free(&records->places);
    names_free(&records->pools);
    free(records->listed);
    free(records->runs);
    return !records->source->failed && fsck_summary_judge(&records->summary, records->source);
}
