/* The report of `hdfs fsck -files -blocks`: its records become a catalog's files and blocks. */
#include <inttypes.h>

#include "base/memory.h"
#include "input/layout/fsck_fast_path.h"
#include "input/layout/fsck_joined.h"
#include "input/layout/fsck_lines.h"
#include "input/layout/fsck_places.h"
#include "input/layout/fsck_summary.h"
#include "input/layout/readers.h"
#include "input/layout/seen_ids.h"
#include "input/topology/racks.h"

enum { MAX_HELD_BYTES = 1 << 16 };

/* Blocks from `first_block` on are in this pool, up to the next run. */
struct pool_run {
    uint32_t first_block, pool;
};

struct current_file {
    struct file_line stated; /* its spans are stale */
    uint64_t line, blocks, bytes;
    uint32_t number, codec;
};

struct fsck {
    struct source *source;
    struct catalog *catalog;
    struct fsck_summary summary;
    struct current_file file;
    struct block_line block;
    struct names corrupt; /* the blocks of the present file that fsck calls so */

    struct novelty novelty;
    struct places places;
    struct known_place *listed; /* for each replica on the present line; without a node if new */
    size_t listed_capacity;

    struct names pools;
    uint32_t pool; /* that of the last block */
    struct pool_run *runs;
    size_t run_count, run_capacity;

    struct text broken; /* a block line that the next line may complete */
    uint64_t broken_line;
    struct text path; /* lines that may be the start of a path with newlines in it */
    bool has_odd_directory;
};

static void end_file(struct fsck *fsck)
{
    const struct current_file *file = &fsck->file;
    if (file->number != BERTH_NONE && !file->stated.is_open &&
        (file->blocks != file->stated.blocks || file->bytes != file->stated.bytes))
        sight(&fsck->summary.uneven_files, file->line);
    fsck->file = (struct current_file){.number = BERTH_NONE, .codec = BERTH_NONE};
    if (fsck->corrupt.count)
        names_free(&fsck->corrupt);
}

/* A record that does not start with a slash ends a path that earlier lines began. */
static struct span whole_path(struct fsck *fsck, struct span path)
{
    if (fsck->path.length && (!span_starts(path, "/") || fsck->has_odd_directory)) {
        text_append(&fsck->path, path);
        return text_span(&fsck->path);
    }
    const char *slash = memchr(path.at, '/', span_length(path));
    return (struct span){slash ? slash : path.at, path.end};
}

static void start_file(struct fsck *fsck, const struct file_line *line)
{
    struct catalog *catalog = fsck->catalog;
    struct span path = whole_path(fsck, line->path);
    end_file(fsck);
    if (span_is_empty(path))
        return;
    fsck->file.stated = *line;
    fsck->file.line = fsck->source->line;
    fsck->file.number = add_listed_file(&fsck->novelty, &catalog->file_names, path);
    fsck->file.codec = catalog_add_codec(catalog, line->policy.at, span_length(line->policy));
    if (fsck->file.codec == BERTH_NONE && !span_is_empty(line->policy))
        source_fail(fsck->source,
                    "the erasure-coding policy '%.*s' is not named like RS-6-3-1024k; "
                    "write its real name in the report",
                    SHOWN(line->policy));
    fsck->summary.files.listed++;
    fsck->summary.promised_blocks += line->blocks;
    fsck->summary.open_files += line->is_open;
    fsck->summary.closed_files += !line->is_open;
}

static struct known_place add_place(struct fsck *fsck, struct span text)
{
    struct catalog *catalog = fsck->catalog;
    struct place place;
    scan_place(text, &place);
    uint32_t disk = BERTH_NONE;
    uint32_t node = catalog_add_node(catalog, place.node.at, span_length(place.node));
    if (!span_is_empty(place.disk))
        disk = names_add(&catalog->disk_names, place.disk.at, span_length(place.disk));
    place_in_rack(fsck->source, catalog, node, place.rack);
    places_add(&fsck->places, text, (struct known_place){node, disk});
    return (struct known_place){node, disk};
}

/* False if a place is not one. Nothing is added yet, so a damaged line leaves no node behind. */
static bool find_places(struct fsck *fsck)
{
    const struct block_line *line = &fsck->block;
    RESERVE(fsck->listed, fsck->listed_capacity, line->replica_count);
    for (size_t i = 0; i < line->replica_count; i++) {
        struct span text = line->replicas[i].place;
        struct place place;
        fsck->listed[i] = places_find(&fsck->places, text, place_hash(text));
        if (fsck->listed[i].node == BERTH_NONE && !scan_place(text, &place))
            return false;
    }
    return true;
}

/* An unfinished group has no ids in its list, which is then in the order of the parts. */
static bool find_part(struct fsck *fsck, size_t position, uint8_t *part)
{
    const struct listed_replica *listed = &fsck->block.replicas[position];
    if (fsck->file.codec == BERTH_NONE)
        return !listed->has_id ||
               source_fail(fsck->source,
                           "block %.*s is erasure-coded, but no file line gives its "
                           "policy; keep the whole output of: " FSCK_COMMAND,
                           SHOWN(fsck->block.head.name));
    const struct codec *codec = &fsck->catalog->codecs[fsck->file.codec];
    uint64_t index = listed->has_id ? listed->id - fsck->block.head.id : position;
    *part = (uint8_t)index;
    return index < codec->data_parts + codec->parity_parts ||
           source_fail(
               fsck->source,
               "block %.*s lists a part that its policy does not have; save the report again",
               SHOWN(fsck->block.head.name));
}

static void add_replicas(struct fsck *fsck)
{
    const struct block_line *line = &fsck->block;
    struct catalog *catalog = fsck->catalog;
    for (size_t i = 0; i < line->replica_count; i++) {
        const struct listed_replica *listed = &line->replicas[i];
        struct known_place place = fsck->listed[i];
        uint8_t part = 0;
        if (!find_part(fsck, i, &part))
            return;
        if (place.node == BERTH_NONE)
            place = add_place(fsck, listed->place);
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
static void heed_verdict(struct fsck *fsck, const struct block *block)
{
    const struct block_line *line = &fsck->block;
    struct catalog *catalog = fsck->catalog;
    bool is_corrupt = fsck->corrupt.count && names_find(&fsck->corrupt, line->head.name.at,
                                                        span_length(line->head.name)) != BERTH_NONE;
    if (!is_corrupt && !line->is_missing) {
        if (line->replica_count > line->live && count_seeming_live(line) > line->live)
            sight(&fsck->summary.not_all_live, fsck->source->line);
    } else if (!catalog_block_is_missing(catalog, block)) {
        for (uint32_t i = 0; i < block->replica_count; i++)
            catalog->replicas[block->first_replica + i].state = REPLICA_CORRUPT;
    }
}

static void enter_pool(struct fsck *fsck, struct span name)
{
    if (fsck->pool != BERTH_NONE && span_equals(name, names_get(&fsck->pools, fsck->pool)))
        return;
    fsck->pool = names_add(&fsck->pools, name.at, span_length(name));
    RESERVE(fsck->runs, fsck->run_capacity, fsck->run_count + 1);
    fsck->runs[fsck->run_count++] = (struct pool_run){fsck->catalog->block_names.count, fsck->pool};
}

static uint32_t pool_of(const struct fsck *fsck, uint32_t block)
{
    size_t low = 0, high = fsck->run_count;
    while (high - low > 1) {
        size_t middle = low + (high - low) / 2;
        *(fsck->runs[middle].first_block <= block ? &low : &high) = middle;
    }
    return fsck->runs[low].pool;
}

static bool is_in_snapshot(const struct catalog *catalog, const struct block *block)
{
    return block->file != BERTH_NONE &&
           strstr(names_get(&catalog->file_names, block->file), "/.snapshot/");
}

/* A snapshot shares its blocks with the file itself, which may have grown since. */
static void meet_again(struct fsck *fsck, struct span name, struct block *known,
                       const struct block *again)
{
    sight(&fsck->summary.repeated, fsck->source->line);
    if (is_in_snapshot(fsck->catalog, again))
        return;
    if (is_in_snapshot(fsck->catalog, known)) {
        known->file = again->file;
        known->offset = again->offset;
        known->bytes = again->bytes;
    } else if (known->bytes != again->bytes) {
        source_fail(fsck->source,
                    "block %.*s has two sizes, %" PRIu64 " and %" PRIu64
                    "; give one report at a time",
                    SHOWN(name), known->bytes, again->bytes);
    }
}

/* The new block's number, or BERTH_NONE if it is not new. Two pools may use one id. */
static uint32_t look_up_block(struct fsck *fsck, const struct block_head *head, struct block block)
{
    struct catalog *catalog = fsck->catalog;
    struct span name = head->name;
    uint32_t number = catalog_add_block(catalog, name.at, span_length(name), block);
    if (number != BERTH_NONE)
        return number;
    uint32_t known = names_find(&catalog->block_names, name.at, span_length(name));
    if (pool_of(fsck, known) != fsck->pool) {
        name.at = head->pool.at;
        number = catalog_add_block(catalog, name.at, span_length(name), block);
        known = names_find(&catalog->block_names, name.at, span_length(name));
    }
    if (number == BERTH_NONE)
        meet_again(fsck, head->name, &catalog->blocks[known], &block);
    return number;
}

/* Add a block, without replicas, to the present file and pool. BERTH_NONE if it is not new. */
static inline uint32_t add_block(struct fsck *fsck, const struct block_head *line)
{
    struct current_file *file = &fsck->file;
    /* A block that cannot be the file's is one of a file whose line is lost. */
    if (file->number != BERTH_NONE &&
        (line->index < file->blocks || file->blocks >= file->stated.blocks + file->stated.is_open))
        end_file(fsck);
    struct block block = {.bytes = line->bytes, .file = file->number, .codec = file->codec};
    if (file->number == BERTH_NONE)
        sight(&fsck->summary.orphans, fsck->source->line);
    else
        block.offset = file->bytes;
    file->blocks++;
    file->bytes += line->bytes;
    fsck->summary.blocks.listed++;
    fsck->summary.bytes.listed += line->bytes;
    if (!is_surely_new_id(&fsck->novelty, line->id))
        return look_up_block(fsck, line, block);
    return catalog_append_block(fsck->catalog, line->name.at, span_length(line->name), block);
}

static void add_block_line(struct fsck *fsck)
{
    fsck->summary.located_blocks += fsck->block.has_list;
    enter_pool(fsck, fsck->block.head.pool);
    uint32_t number = add_block(fsck, &fsck->block.head);
    if (number == BERTH_NONE)
        return;
    add_replicas(fsck);
    heed_verdict(fsck, &fsck->catalog->blocks[number]);
}

static bool read_block_line(struct fsck *fsck, struct span line)
{
    struct block_line *block = &fsck->block;
    if (!take_block_head(&line, block))
        return false;
    expect_id(&fsck->novelty, block->head.id);
    if (!scan_block_rest(line, block) || !(block->has_list || block->is_missing) ||
        !find_places(fsck))
        return false;
    if (block->replica_count > MAX_LISTED_REPLICAS)
        source_fail(fsck->source, "the block has more than %d replicas; check the report",
                    MAX_LISTED_REPLICAS);
    else
        add_block_line(fsck);
    return true;
}

static bool only_lacks_list(struct span line)
{
    struct block_line block;
    return take_block_head(&line, &block) && span_is_empty(line);
}

static void give_up_broken_line(struct fsck *fsck)
{
    if (!fsck->broken.length)
        return;
    bool is_whole = only_lacks_list(text_span(&fsck->broken));
    sight(is_whole ? &fsck->summary.unlocated : &fsck->summary.damaged, fsck->broken_line);
    fsck->broken.length = 0;
}

/* Terminals and mail wrap long lines. */
static void continue_broken_line(struct fsck *fsck, struct span line)
{
    size_t length = fsck->broken.length;
    bool was_whole = only_lacks_list(text_span(&fsck->broken));
    if (span_is_empty(line) || length > MAX_HELD_BYTES || (was_whole && !span_starts(line, "["))) {
        give_up_broken_line(fsck);
        return;
    }
    text_append(&fsck->broken, line);
    if (read_block_line(fsck, text_span(&fsck->broken)))
        fsck->broken.length = 0;
}

/* The break took the place of a space, or fell inside a word. */
static bool read_wrapped_file_line(struct fsck *fsck, struct span line)
{
    struct text joined = {0};
    struct file_line file;
    bool is_file = false;
    for (size_t gap = 2; gap-- > 0 && !is_file;) {
        text_set(&joined, text_span(&fsck->path));
        joined.bytes[joined.length - 1] = ' ';
        joined.length -= 1 - gap;
        text_append(&joined, line);
        is_file = scan_file_line(text_span(&joined), &file);
    }
    if (is_file) {
        fsck->path.length = 0;
        start_file(fsck, &file);
    }
    free(joined.bytes);
    return is_file;
}

static void read_other_line(struct fsck *fsck, struct span line)
{
    if (fsck->broken.length) {
        continue_broken_line(fsck, line);
    } else if (fsck->path.length && span_find(line, ":") && read_wrapped_file_line(fsck, line)) {
        return;
    } else if (span_starts(line, "FSCK started by ")) {
        fsck->path.length = 0;
    } else if (span_starts(line, "/") || fsck->path.length) {
        if (fsck->path.length > MAX_HELD_BYTES ||
            (span_starts(line, "/") && !fsck->has_odd_directory))
            fsck->path.length = 0;
        text_append(&fsck->path, line);
        text_append(&fsck->path, span_of("\n"));
    }
    if (!span_is_empty(line))
        fsck_summary_read(&fsck->summary, fsck->source, line);
}

/* PATH: VERDICT, of the present file. Its path may spell what ends a file's line. */
static bool repeats_path(const struct fsck *fsck, struct span line)
{
    return fsck->file.number != BERTH_NONE &&
           take(&line, names_get(&fsck->catalog->file_names, fsck->file.number)) &&
           take(&line, ": ") && !span_find(line, " block(s)");
}

/* Whether the line is a record of a file, a directory, a link or a corrupt block. */
static bool read_path_line(struct fsck *fsck, struct span line)
{
    struct file_line file;
    struct span rest = line;
    if (take_last(&rest, "<dir>") || take_last(&rest, "<symlink>"))
        fsck->has_odd_directory |= fsck->path.length && !span_starts(line, "/");
    else if (is_digit(line.end[-1]) && scan_corrupt_line(line, &rest))
        names_add(&fsck->corrupt, rest.at, span_length(rest));
    else if (!repeats_path(fsck, line) && scan_file_line(before_checked_path(line), &file))
        start_file(fsck, &file);
    else
        return false;
    return true;
}

static void read_single_line(void *context, struct span line)
{
    struct fsck *fsck = context;
    if (starts_block_line(line)) {
        give_up_broken_line(fsck);
        fsck->path.length = 0;
        if (read_block_line(fsck, line))
            return;
        text_set(&fsck->broken, line);
        fsck->broken_line = fsck->source->line;
    } else if (!span_is_empty(line) && read_path_line(fsck, line)) {
        give_up_broken_line(fsck);
        fsck->path.length = 0;
    } else {
        read_other_line(fsck, line);
    }
}

static bool is_healthy_file_alone(struct span line)
{
    return !memchr(line.at, '[', span_length(line)) && take_last(&line, " OK");
}

/* A whole block line or a healthy file's needs no second look. */
static void read_line(struct fsck *fsck, struct span line)
{
    if (!fsck->broken.length && starts_block_line(line) && read_block_line(fsck, line))
        fsck->path.length = 0;
    else if (is_healthy_file_alone(line) || !split_joined_line(line, read_single_line, fsck))
        read_single_line(fsck, line);
}

static bool read_usual_block(struct fsck *fsck, const struct usual_line *line)
{
    if (fsck->file.codec != BERTH_NONE || fsck->corrupt.count)
        return false;
    source_pass_line(fsck->source, line->text);
    fsck->summary.located_blocks++;
    if (add_block(fsck, &line->head) == BERTH_NONE)
        return true;
    for (const struct usual_replica *at = line->replicas; at < line->replicas_end; at++)
        catalog_add_distinct_replica(
            fsck->catalog, (struct replica){.node = at->place.node, .disk = at->place.disk});
    return true;
}

/* False, with nothing read, unless the line is a usual block's, a healthy file's or empty. */
static bool read_usual_line(struct fsck *fsck, const struct usual_line *line, uint32_t pool)
{
    if (fsck->broken.length || fsck->path.length)
        return false;
    if (line->is_block)
        return fsck->pool == pool && read_usual_block(fsck, line);
    struct file_line file;
    bool is_file = fsck->source->is_plain && span_starts(line->text, "/") &&
                   is_healthy_file_alone(line->text) && scan_file_line(line->text, &file);
    if (!is_file && !span_is_empty(line->text))
        return false;
    source_pass_line(fsck->source, line->text);
    if (is_file)
        start_file(fsck, &file);
    return true;
}

/* Read a batch of the lines that wait in the source, the usual ones by the short way. */
static void read_ahead(struct fsck *fsck)
{
    struct source *source = fsck->source;
    struct usual_lines batch;
    uint32_t pool = fsck->pool;
    scan_usual_lines(source_head(source), span_of(names_get(&fsck->pools, pool)), &fsck->places,
                     &batch);
    const struct usual_line *end = batch.lines + batch.count;
    for (const struct usual_line *next = batch.lines; next < end; next++)
        if (next->is_block)
            expect_id(&fsck->novelty, next->head.id);
    for (const struct usual_line *next = batch.lines; next < end && !source->failed; next++) {
        if (read_usual_line(fsck, next, pool))
            continue;
        /* Carriage returns may make several lines of it. */
        for (struct span line;
             source_head(source).at <= next->text.end && source_tidy_line(source, &line);)
            read_line(fsck, line);
    }
}

bool read_fsck(struct source *source, struct catalog *catalog)
{
    struct fsck fsck = {.source = source,
                        .catalog = catalog,
                        .file = {.number = BERTH_NONE, .codec = BERTH_NONE},
                        .pool = BERTH_NONE};
    for (struct span line; source_tidy_line(source, &line);) {
        read_line(&fsck, line);
        if (fsck.pool != BERTH_NONE && strchr(source->ending, '\n'))
            read_ahead(&fsck);
    }
    give_up_broken_line(&fsck);
    end_file(&fsck);
    if (fsck.summary.nodes <= INT32_MAX)
        catalog->reported_nodes = (uint32_t)fsck.summary.nodes;
    names_free(&fsck.corrupt);
    novelty_free(&fsck.novelty);
    places_free(&fsck.places);
    names_free(&fsck.pools);
    free(fsck.block.replicas);
    free(fsck.listed);
    free(fsck.runs);
    free(fsck.broken.bytes);
    free(fsck.path.bytes);
    return !source->failed && fsck_summary_judge(&fsck.summary, source);
}
