#include "commands/index/subset.h"

#include <inttypes.h>

#include "base/memory.h"
#include "base/message.h"
#include "base/units.h"
#include "commands/index/scanner.h"
#include "commands/index/stored.h"

#define SEVERAL (BERTH_NONE - 1)

/* What follows the next slash, or NULL. */
static const char *shorter(const char *path)
{
    const char *slash = strchr(path, '/');
    return slash ? slash + 1 : NULL;
}

/* Every ending of the layout's paths, from the whole to the last name, and the file that has it. */
struct endings {
    struct names texts;
    uint32_t *file; /* or SEVERAL */
    size_t capacity;
};

static struct endings list_endings(const struct names *files, const berth_elastic_map *map)
{
    struct names wanted = {0};
    for (uint32_t file = 0; file < map->file_count; file++) {
        const char *name = basename(berth_elastic_file_at(map, file).name);
        names_add(&wanted, name, strlen(name));
    }
    struct endings endings = {0};
    for (uint32_t file = 0; file < files->count; file++) {
        const char *path = names_get(files, file), *name = basename(path);
        if (names_find(&wanted, name, strlen(name)) == BERTH_NONE)
            continue;
        for (const char *ending = path; ending; ending = shorter(ending)) {
            uint32_t known = endings.texts.count;
            uint32_t number = names_add(&endings.texts, ending, strlen(ending));
            RESERVE(endings.file, endings.capacity, number + 1);
            endings.file[number] = number < known ? SEVERAL : file;
        }
    }
    names_free(&wanted);
    return endings;
}

/* The layout's file that shares the longest ending with a name, and that ending's length. */
static uint32_t find_file(const struct endings *endings, const char *name, size_t *length)
{
    for (; name && endings->file; name = shorter(name)) {
        uint32_t number = names_find(&endings->texts, name, *length = strlen(name));
        if (number != BERTH_NONE)
            return endings->file[number];
    }
    return BERTH_NONE;
}

/* A local copy and the file in HDFS lie in different directories, so names meet by their endings.
 * Gives the index's file for each of the layout's, or BERTH_NONE. */
static uint32_t *meet_files(const struct stored_index *index, const struct names *files)
{
    struct endings endings = list_endings(files, &index->map);
    uint32_t *indexed = NEW(uint32_t, files->count);
    size_t *shared = NEW(size_t, files->count);
    memset(indexed, 0xff, files->count * sizeof *indexed);
    for (uint32_t number = 0; number < index->map.file_count; number++) {
        const char *name = berth_elastic_file_at(&index->map, number).name;
        size_t length = 0;
        uint32_t file = find_file(&endings, name, &length);
        if (file == SEVERAL)
            fail("%s: its file %.300s fits several files of the layout; pick one with --path, or "
                 "index it under more of its directories",
                 index->path, name);
        if (file == BERTH_NONE || length < shared[file])
            continue;
        indexed[file] = length == shared[file] ? SEVERAL : number;
        shared[file] = length;
    }
    for (uint32_t file = 0; file < files->count; file++)
        if (indexed[file] == SEVERAL)
            fail("%s: several of its files fit %.300s of the layout; index them under the "
                 "directories that they have there",
                 index->path, names_get(files, file));
    names_free(&endings.texts);
    free(endings.file);
    free(shared);
    return indexed;
}

struct meeting {
    const struct stored_index *index;
    const struct catalog *catalog;
    uint32_t *indexed;  /* by the layout's file */
    uint64_t *file_end; /* likewise */
};

/* An erasure-coded group may span several of the index's blocks. */
static void check_block_size(const struct meeting *meeting, const struct block *block)
{
    uint64_t size = meeting->index->map.block_bytes;
    bool is_last = block->offset + block->bytes == meeting->file_end[block->file];
    bool fits = block->codec != BERTH_NONE ? is_last || block->bytes % size == 0
                : is_last                  ? block->bytes <= size
                                           : block->bytes == size;
    if (fits && block->offset % size == 0)
        return;
    uint64_t layouts = fits ? block->offset : block->bytes;
    fail("%s: its block size is %" PRIu64 " bytes, but the layout cuts %.300s %s %" PRIu64
         "; build the index again with %s",
         meeting->index->path, size, names_get(&meeting->catalog->file_names, block->file),
         fits ? "at offset" : "into blocks of", layouts,
         fits || is_last ? "the layout's --block-size"
                         : text_format("--block-size %" PRIu64, layouts));
}

/* Bytes that the index never saw may hold the key, and must not be skipped in silence. */
static void check_files(const struct meeting *meeting)
{
    const struct names *files = &meeting->catalog->file_names;
    const berth_elastic_map *map = &meeting->index->map;
    uint32_t met = 0, others = 0, other = 0, unequal = 0;
    for (uint32_t file = 0; file < files->count; file++) {
        uint64_t end = meeting->file_end[file];
        if (meeting->indexed[file] == BERTH_NONE) {
            other = end > 0 && others++ == 0 ? file : other;
            continue;
        }
        met++;
        uint64_t size = berth_elastic_file_at(map, meeting->indexed[file]).bytes;
        if (berthi_pieces(end, map->block_bytes) > berthi_pieces(size, map->block_bytes))
            fail("%s: %.300s has %" PRIu64 " bytes in the layout, but only %" PRIu64
                 " were indexed; build the index again from the file as it is now",
                 meeting->index->path, names_get(files, file), end, size);
        if (end != size && unequal++ == 0)
            warn("%s: %.300s has %" PRIu64 " bytes in the layout, but %" PRIu64
                 " were indexed; check that they are the same file",
                 meeting->index->path, names_get(files, file), end, size);
    }
    if (met == 0)
        fail("%s: none of its files, such as %.300s, is in the layout, whose files have names such "
             "as %.300s; index them under those names",
             meeting->index->path, map->file_count ? berth_elastic_file_at(map, 0).name : "",
             names_get(files, 0));
    if (others > 0)
        warn("%s: %u file%s of the layout, such as %.300s, %s not indexed and %s left out",
             meeting->index->path, others, plural(others), names_get(files, other),
             others == 1 ? "is" : "are", others == 1 ? "is" : "are");
}

static void check_blocks(struct meeting *meeting)
{
    const struct block *blocks = meeting->catalog->blocks;
    const struct block *end = blocks + meeting->catalog->block_names.count;
    for (const struct block *block = blocks; block < end; block++) {
        if (block->file == BERTH_NONE)
            continue;
        uint64_t *file_end = &meeting->file_end[block->file];
        *file_end =
            block->offset + block->bytes > *file_end ? block->offset + block->bytes : *file_end;
    }
    for (const struct block *block = blocks; block < end; block++)
        if (block->file != BERTH_NONE && block->bytes > 0 &&
            meeting->indexed[block->file] != BERTH_NONE)
            check_block_size(meeting, block);
    check_files(meeting);
}

static uint64_t *weigh_blocks(const struct meeting *meeting, const struct key_hits *found,
                              uint64_t *unmet)
{
    const struct catalog *catalog = meeting->catalog;
    const berth_elastic_map *map = &meeting->index->map;
    uint64_t *bytes = NEW(uint64_t, map->block_count);
    *unmet = found->count;
    for (const struct key_hit *hit = found->hits; hit < found->hits + found->count; hit++)
        bytes[berth_elastic_file_at(map, hit->file).first_block + hit->offset / map->block_bytes] =
            hit->size.bytes;
    uint64_t *weight = NEW(uint64_t, catalog->block_names.count);
    for (uint32_t number = 0; number < catalog->block_names.count; number++) {
        const struct block *block = &catalog->blocks[number];
        if (block->file == BERTH_NONE || meeting->indexed[block->file] == BERTH_NONE ||
            !block->bytes)
            continue;
        uint64_t *of_file =
            bytes + berth_elastic_file_at(map, meeting->indexed[block->file]).first_block;
        for (uint64_t at = block->offset / map->block_bytes;
             at < berthi_pieces(block->offset + block->bytes, map->block_bytes); at++) {
            weight[number] += of_file[at];
            *unmet -= of_file[at] > 0;
            of_file[at] = 0;
        }
    }
    free(bytes);
    return weight;
}

struct key_count {
    struct span key;
    uint64_t bytes;
};

static void count_record(void *context, struct span key, uint64_t offset, uint64_t bytes)
{
    (void)offset;
    struct key_count *count = context;
    if (span_length(key) == span_length(count->key) &&
        memcmp(key.at, count->key.at, span_length(key)) == 0)
        count->bytes += bytes;
}

/* Replace each estimate with what the block's records add up to. */
static void count_hits(const struct stored_index *index, struct key_hits *found)
{
    struct key_count count = {.key = span_of(found->key)};
    struct scanner scanner = {.use = count_record, .context = &count};
    struct data_file file = {0};
    char *path = NULL;
    uint32_t examined = BERTH_NONE;
    for (struct key_hit *hit = found->hits; hit < found->hits + found->count; hit++) {
        if (hit->size.exact)
            continue;
        if (hit->file != examined) {
            free(path);
            path = index_source_path(index, examined = hit->file);
            file = data_file_examine(path, &index->recipe.choice);
        }
        uint64_t offset = hit->records_offset;
        count.bytes = 0;
        scan_records(&scanner, &file, &offset, offset + hit->records_length, false);
        hit->size.bytes = count.bytes;
    }
    scanner_free(&scanner);
    free(path);
}

static void list_blocks(struct task_list *list, const struct catalog *catalog)
{
    uint32_t blocks = catalog->block_names.count, count = 0;
    list->tasks = NEW(struct listed_task, blocks);
    list->input_start = NEW(uint32_t, blocks + 1);
    list->input_block = NEW(uint32_t, blocks);
    for (uint32_t block = 0; block < blocks; block++) {
        if (list->key_bytes[block] == 0)
            continue;
        const char *name = names_get(&catalog->block_names, block);
        names_add(&list->task_names, name, strlen(name));
        list->tasks[count].compute = NAN;
        list->input_block[count++] = block;
        list->input_start[count] = count;
    }
}

static void drop_inputs(struct task_list *list)
{
    struct names kept = {0};
    for (uint32_t task = 0, from = 0, inputs = 0; task < list->task_names.count; task++) {
        for (; from < list->input_start[task + 1]; from++)
            if (list->key_bytes[list->input_block[from]] > 0)
                list->input_block[inputs++] = list->input_block[from];
        if (inputs == list->input_start[kept.count])
            continue;
        const char *name = names_get(&list->task_names, task);
        list->tasks[names_add(&kept, name, strlen(name))] = list->tasks[task];
        list->input_start[kept.count] = inputs;
    }
    names_free(&list->task_names);
    list->task_names = kept;
}

void tasks_keep_key(struct task_list *tasks, const struct catalog *catalog, const char *index_path,
                    const char *key)
{
    struct stored_index index;
    index_open(&index, index_path);
    if (catalog->file_names.count == 0)
        fail("the layout names no files, so its blocks cannot be found in an index; give an fsck "
             "report, or add the column file");
    struct meeting meeting = {&index, catalog, meet_files(&index, &catalog->file_names),
                              NEW(uint64_t, catalog->file_names.count)};
    check_blocks(&meeting);
    bool has_data = index_check_sources(&index, false);
    uint64_t unmet;
    struct key_hits found = index_query(&index, key, BERTH_ESTIMATE_MEAN);
    tasks->key_bytes = weigh_blocks(&meeting, &found, &unmet);
    if (unmet > 0)
        warn("%s: %s block%s that may hold the key %s not in the layout", index_path,
             show_count(unmet).text, plural(unmet), unmet == 1 ? "is" : "are");
    if (has_data) {
        count_hits(&index, &found);
        tasks->true_key_bytes = weigh_blocks(&meeting, &found, &unmet);
    }
    if (tasks->task_names.count == 0)
        list_blocks(tasks, catalog);
    else
        drop_inputs(tasks);
    if (tasks->task_names.count == 0)
        fail("%s: no block%s has the key \"%.200s\", so there is no job to run; give a value of "
             "%.200s",
             index_path, found.count ? " of the job" : "", key,
             index.recipe.choice.key ? index.recipe.choice.key : "the indexed column");
    key_hits_free(&found);
    free(meeting.indexed);
    free(meeting.file_end);
    index_close(&index);
}
