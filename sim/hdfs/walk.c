/* First the directories are listed, a level at a time; then the files are located, in batches. */
#include "hdfs/walk.h"

#include <stdatomic.h>

#include "base/parallel.h"
#include "base/progress.h"
#include "hdfs/files.h"
#include "hdfs/members.h"
#include "hdfs/parts.h"
#include "hdfs/to_catalog.h"

/* HDFS's own limit on a path, which is in characters, ends a tree that has no bottom. */
enum { MOST_PATH_BYTES = 4 * 8000, BATCH_BLOCKS = 4096 };

struct entry {
    char *path, *ec_policy; /* the policy is NULL for a replicated file */
    uint64_t length, likely_blocks;
};

struct entries {
    struct entry *items;
    size_t count, capacity;
};

/* The requests about one directory or file. */
struct errand {
    const struct entry *entry;
    struct entries directories, files;
    struct located_file located;
    bool knows_parts, has_changed;
    struct error *error; /* NULL unless it failed */
};

struct walk {
    struct webhdfs *client;
    const struct walk_options *options;
    struct errand *errands;
    atomic_bool has_failed;
    struct error *error;
    struct tally {
        uint32_t count;
        char *first;
    } changed, guessed;
};

static void add_entry(struct entries *entries, struct entry entry)
{
    RESERVE(entries->items, entries->capacity, entries->count + 1);
    entries->items[entries->count++] = entry;
}

static void free_entries(struct entries *entries)
{
    for (size_t i = 0; i < entries->count; i++) {
        free(entries->items[i].path);
        free(entries->items[i].ec_policy);
    }
    free(entries->items);
    *entries = (struct entries){0};
}

static void move_entries(struct entries *to, struct entries *from)
{
    for (size_t i = 0; i < from->count; i++)
        add_entry(to, from->items[i]);
    from->count = 0;
}

static void count_in(struct tally *tally, const char *path)
{
    if (tally->count++ == 0)
        tally->first = text_copy(path);
}

static void fail_errand(struct walk *walk, struct errand *errand, const struct error *error)
{
    errand->error = duplicate(error, 1, sizeof *error);
    walk->has_failed = true;
}

/* A file that is gone may have been renamed to where the walk has already been. */
static void meet_change(struct walk *walk, struct errand *errand)
{
    errand->has_changed = true;
    if (walk->options->skip_changed)
        return;
    struct error error;
    error_at(&error, errand->entry->path, 0,
             "this was removed, renamed or cut while the layout was read; try again, or leave "
             "such files out with --hdfs-skip-changed");
    fail_errand(walk, errand, &error);
}

static void meet_fault(struct walk *walk, struct errand *errand, const struct fault *fault)
{
    if (fault_is(fault, "FileNotFoundException") &&
        strcmp(errand->entry->path, webhdfs_address(walk->client)->path) != 0)
        meet_change(walk, errand);
    else
        fail_errand(walk, errand, &fault->error);
}

/* Links are not followed, as in fsck. */
static void meet_entry(void *context, const struct file_status *status)
{
    struct errand *errand = context;
    if (status->type == TYPE_SYMLINK)
        return;
    const char *parent = errand->entry->path;
    struct entry entry = {
        .path = *status->name ? path_join(parent, status->name) : text_copy(parent),
        .ec_policy = *status->ec_policy ? text_copy(status->ec_policy) : NULL,
        .length = status->length,
        .likely_blocks = 1 + (status->block_size ? status->length / status->block_size : 0)};
    add_entry(status->type == TYPE_FILE ? &errand->files : &errand->directories, entry);
}

static void list_directory(void *context, uint32_t index)
{
    struct walk *walk = context;
    struct errand *errand = &walk->errands[index];
    const char *path = errand->entry->path;
    struct fault fault;
    if (walk->has_failed)
        return;
    if (strlen(path) > MOST_PATH_BYTES) {
        fault_unexpected(&fault, path, "LISTSTATUS", "leads deeper than HDFS allows");
        meet_fault(walk, errand, &fault);
    } else if (!webhdfs_list(walk->client, path, meet_entry, errand, &fault)) {
        meet_fault(walk, errand, &fault);
    }
}

static void locate_file(void *context, uint32_t index)
{
    struct walk *walk = context;
    struct errand *errand = &walk->errands[index];
    const struct entry *entry = errand->entry;
    struct fault fault;
    if (walk->has_failed)
        return;
    if (!webhdfs_locate(walk->client, entry->path, &errand->located, &fault))
        meet_fault(walk, errand, &fault);
    else if (errand->located.bytes < entry->length)
        meet_change(walk, errand);
    else if (entry->ec_policy)
        errand->knows_parts = errand->located.block_count == 0 ||
                              learn_parts(walk->client, entry->path, &errand->located);
}

static void run_errands(struct walk *walk, const struct entry *entries, size_t count,
                        void (*work)(void *context, uint32_t index))
{
    walk->errands = NEW(struct errand, count);
    for (size_t i = 0; i < count; i++)
        walk->errands[i].entry = &entries[i];
    uint32_t requests = walk->options->requests;
    parallel_for((uint32_t)count, requests ? requests : 1, NULL, work, walk);
    for (size_t i = count; i-- > 0;)
        if (walk->errands[i].error)
            *walk->error = *walk->errands[i].error;
}

static void end_errands(struct walk *walk, size_t count)
{
    for (struct errand *errand = walk->errands; errand < walk->errands + count; errand++) {
        if (errand->has_changed)
            count_in(&walk->changed, errand->entry->path);
        free_entries(&errand->directories);
        free_entries(&errand->files);
        located_file_free(&errand->located);
        free(errand->error);
    }
    free(walk->errands);
}

static int compare_entries(const void *left, const void *right)
{
    return compare_hdfs_paths(((const struct entry *)left)->path,
                              ((const struct entry *)right)->path);
}

static void find_files(struct walk *walk, struct entries *files)
{
    struct entries level = {0};
    add_entry(&level, (struct entry){.path = text_copy(webhdfs_address(walk->client)->path)});
    while (level.count > 0 && !walk->has_failed) {
        struct entries below = {0};
        run_errands(walk, level.items, level.count, list_directory);
        for (size_t i = 0; i < level.count; i++) {
            if (walk->errands[i].has_changed)
                continue;
            move_entries(&below, &walk->errands[i].directories);
            move_entries(files, &walk->errands[i].files);
        }
        end_errands(walk, level.count);
        free_entries(&level);
        level = below;
    }
    free_entries(&level);
    if (files->count > 0)
        qsort(files->items, files->count, sizeof *files->items, compare_entries);
}

static void locate_batch(struct walk *walk, const struct entry *files, size_t count,
                         struct catalog_filler *filler)
{
    run_errands(walk, files, count, locate_file);
    for (size_t i = 0; i < count && !walk->has_failed; i++) {
        struct errand *errand = &walk->errands[i];
        if (errand->has_changed)
            continue;
        if (files[i].ec_policy && !errand->knows_parts)
            count_in(&walk->guessed, files[i].path);
        struct listed_file file = {files[i].path, files[i].ec_policy, errand->knows_parts,
                                   &errand->located};
        walk->has_failed = !to_catalog_file(filler, &file, walk->error);
    }
    end_errands(walk, count);
}

/* Replies are bulky, so only those of one batch are held. */
static void locate_files(struct walk *walk, const struct entries *files, struct catalog *catalog)
{
    struct catalog_filler filler = {.catalog = catalog};
    struct progress progress =
        progress_start("files", 0, (uint32_t)files->count, (double)files->count);
    for (size_t first = 0, end = 0; first < files->count && !walk->has_failed; first = end) {
        for (uint64_t blocks = 0; end < files->count && blocks < BATCH_BLOCKS; end++)
            blocks += files->items[end].likely_blocks;
        locate_batch(walk, files->items + first, end - first, &filler);
        for (size_t i = first; i < end; i++)
            progress_add(&progress, 1, 1);
    }
    progress_end(&progress);
}

static void add_empty_nodes(struct webhdfs *client, struct catalog *catalog)
{
    struct members members;
    catalog->may_lack_nodes =
        !webhdfs_members(client, &members, &(struct fault){0}) || members.is_federation;
    if (!catalog->may_lack_nodes)
        to_catalog_members(catalog, &members);
    members_free(&members);
}

static void warn_of_doubts(const struct walk *walk)
{
    if (walk->changed.count > 0)
        warn("%u path%s changed while the layout was read, and %s left out; the first is %.300s",
             walk->changed.count, plural(walk->changed.count),
             walk->changed.count == 1 ? "is" : "are", walk->changed.first);
    if (walk->guessed.count > 0)
        warn("the server's fsck page did not say which node has which part of %u erasure-coded "
             "file%s, such as %.300s, so parts are numbered as listed, which is wrong once one has "
             "been lost or rebuilt; give the output of hdfs fsck to be sure",
             walk->guessed.count, plural(walk->guessed.count), walk->guessed.first);
}

bool walk_layout(struct webhdfs *client, const struct walk_options *options,
                 struct catalog *catalog, struct error *error)
{
    struct walk walk = {.client = client, .options = options, .error = error};
    struct entries files = {0};
    find_files(&walk, &files);
    locate_files(&walk, &files, catalog);
    if (!walk.has_failed) {
        add_empty_nodes(client, catalog);
        catalog_renumber_racks(catalog);
        warn_of_doubts(&walk);
    }
    free_entries(&files);
    free(walk.changed.first);
    free(walk.guessed.first);
    return !walk.has_failed;
}
