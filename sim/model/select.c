#include "model/select.h"

#include <fnmatch.h>
#include <string.h>

#include "base/memory.h"

static bool matches_here(const char *pattern, size_t length, const char *path)
{
    size_t same = 0;
    while (same < length && pattern[same] == path[same])
        same++;
    /* A path pasted whole matches itself, brackets and all. */
    if (same == length && (path[length] == '/' || !path[length]))
        return true;
    if (strcspn(pattern, "*?[\\") > same)
        return false;
    char *trimmed = pattern[length] ? text_format("%.*s", (int)length, pattern) : NULL;
    bool found = fnmatch(trimmed ? trimmed : pattern, path, FNM_PATHNAME | FNM_LEADING_DIR) == 0;
    free(trimmed);
    return found;
}

bool path_matches(const char *pattern, const char *path)
{
    size_t length = strlen(pattern);
    while (length > 0 && pattern[length - 1] == '/')
        length--;
    bool found = matches_here(pattern, length, path);
    while (!found && *pattern != '/' && (path = strchr(path, '/')))
        found = matches_here(pattern, length, ++path);
    return found;
}

bool selection_has(struct selection *selection, const char *path)
{
    bool found = false;
    for (uint32_t i = 0; i < selection->paths.count; i++)
        if (path_matches(selection->paths.items[i], path))
            found = selection->has_matched[i] = true;
    return found;
}

/* Readers add blocks one after another, so their replicas only move down. */
void catalog_keep(struct catalog *catalog, const bool *keep_file, const bool *keep_block)
{
    uint32_t *file_number = NEW(uint32_t, catalog->file_names.count), count = 0;
    for (uint32_t file = 0, kept = 0; file < catalog->file_names.count; file++) {
        file_number[file] = kept;
        kept += keep_file[file];
    }
    catalog->replica_count = 0;
    for (uint32_t old = 0; old < catalog->block_names.count; old++) {
        struct block block = catalog->blocks[old];
        if (!keep_block[old])
            continue;
        for (uint32_t i = 0; i < block.replica_count; i++)
            catalog->replicas[catalog->replica_count + i] =
                catalog->replicas[block.first_replica + i];
        block.first_replica = catalog->replica_count;
        catalog->replica_count += block.replica_count;
        block.file = block.file == BERTH_NONE ? BERTH_NONE : file_number[block.file];
        catalog->blocks[count++] = block;
    }
    free(file_number);
    names_keep(&catalog->file_names, keep_file);
    names_keep(&catalog->block_names, keep_block);
    catalog->blocks =
        reallocate(catalog->blocks, catalog->block_capacity = count, sizeof(struct block));
    catalog->replicas =
        reallocate(catalog->replicas, catalog->replica_capacity = catalog->replica_count,
                   sizeof(struct replica));
}

static void keep_paths(struct selection *selection, struct catalog *catalog)
{
    const struct names *files = &catalog->file_names;
    bool *keep_file = NEW(bool, files->count), *keep_block = NEW(bool, catalog->block_names.count);
    selection->example = files->count > 0 ? text_copy(names_get(files, 0)) : NULL;
    for (uint32_t file = 0; file < files->count; file++)
        keep_file[file] = selection_has(selection, names_get(files, file));
    for (uint32_t block = 0; block < catalog->block_names.count; block++)
        keep_block[block] =
            catalog->blocks[block].file != BERTH_NONE && keep_file[catalog->blocks[block].file];
    catalog_keep(catalog, keep_file, keep_block);
    free(keep_file);
    free(keep_block);
}

void selection_apply(struct selection *selection, struct catalog *catalog)
{
    if (selection->paths.count > 0)
        keep_paths(selection, catalog);
    if (catalog->log.names.count == 0 && sampler_is_full(&selection->sampler, catalog))
        sampler_thin(&selection->sampler, catalog, &(uint32_t){BERTH_NONE});
    selection->is_applied = true;
}

void selection_free(struct selection *selection)
{
    texts_free(&selection->paths);
    free(selection->has_matched);
    free(selection->example);
    sampler_free(&selection->sampler);
}
