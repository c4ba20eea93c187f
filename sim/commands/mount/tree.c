#include "commands/mount/tree.h"

#include <errno.h>
#include <string.h>

#include "base/memory.h"
#include "hdfs/address.h"
#include "input/text/text.h"

static bool is_own(const char *name)
{
    return span_starts(span_of(name), OWN_PREFIX);
}

int name_check(const char *path)
{
    const char *name = strrchr(path, '/') + 1;
    if (strchr(name, ':') || is_own(name))
        return EINVAL;
    struct text mended = {0};
    text_append_utf8(&mended, span_of(name));
    bool is_utf8 = span_equals(text_span(&mended), name);
    free(mended.bytes);
    return is_utf8 ? 0 : EILSEQ;
}

int tree_status(struct volume *volume, const char *path, struct entry *entry)
{
    struct node *node = node_acquire(volume, path);
    int error = node_refresh(node);
    if (!error) {
        *entry = node->view.base;
        entry->length = node_size(node);
        if (node_is_pending(node))
            entry->modified = node->modified;
    } else if (error == EACCES || error == ENOTSUP) {
        /* A file whose annex we cannot read can still be listed and deleted. */
        error = remote_status(volume->remote, path, entry);
    }
    node_release(node);
    return error;
}

int tree_list(struct volume *volume, const char *path, struct entries *entries)
{
    int error = remote_list(volume->remote, path, entries);
    size_t kept = 0;
    for (size_t i = 0; i < entries->count; i++) {
        if (is_own(entries->items[i].name))
            free(entries->items[i].name);
        else
            entries->items[kept++] = entries->items[i];
    }
    entries->count = kept;
    return error;
}

/* MKDIRS is content with a directory that exists, and a program that uses one as a lock is not. */
int tree_mkdir(struct volume *volume, const char *path, uint32_t mode)
{
    char *name = text_format(OWN_PREFIX "new-%s", writer_new().text);
    char *draft = path_beside(path, name);
    int error = remote_mkdir(volume->remote, draft, mode);
    if (!error && (error = remote_rename(volume->remote, draft, path, false)))
        remote_delete(volume->remote, draft, false);
    free(name);
    free(draft);
    return error;
}

/* Delete what killed mounts have left in a directory that holds nothing else. */
static int sweep(struct remote *remote, const char *path)
{
    struct entries entries = {0};
    int error = remote_list(remote, path, &entries);
    for (size_t i = 0; !error && i < entries.count; i++)
        if (!is_own(entries.items[i].name))
            error = ENOTEMPTY;
    for (size_t i = 0; !error && i < entries.count; i++) {
        char *left = path_join(path, entries.items[i].name);
        error = remote_delete(remote, left, true);
        free(left);
    }
    entries_free(&entries);
    return error;
}

int tree_rmdir(struct volume *volume, const char *path)
{
    int error = remote_delete(volume->remote, path, false);
    if (error == ENOTEMPTY && !(error = sweep(volume->remote, path)))
        error = remote_delete(volume->remote, path, false);
    return error;
}

int tree_unlink(struct volume *volume, const char *path)
{
    struct entry base;
    int error = remote_status(volume->remote, path, &base);
    if (!error)
        error = base.directory ? EISDIR : remote_delete(volume->remote, path, false);
    if (!error)
        annex_delete(volume->remote, path, base.id);
    return error;
}

static bool are_siblings(const char *a, const char *b)
{
    size_t length = (size_t)(strrchr(a, '/') - a) + 1;
    return strncmp(a, b, length) == 0 && !strchr(b + length, '/');
}

/* A base and its annex cannot move in one step, so a file leaves its directory plain. */
static int pack(struct volume *volume, const char *path, uint64_t *id)
{
    struct node *node = node_acquire(volume, path);
    size_t parts;
    int error = node_commit_all(node);
    if (!error && !(error = node_refresh(node)) && node->view.count &&
        !(error = file_join(volume->remote, path, UINT64_MAX, false, &parts)))
        error = node_follow(node);
    *id = node->view.count ? node->view.base.id : 0;
    node_release(node);
    return error;
}

int tree_rename(struct volume *volume, const char *from, const char *to, bool replace)
{
    struct remote *remote = volume->remote;
    struct entry old;
    uint64_t left = 0;
    int error = are_siblings(from, to) ? 0 : pack(volume, from, &left);
    if (error)
        return error;
    bool replaces = replace && remote_status(remote, to, &old) == 0;
    error = remote_rename(remote, from, to, replace);
    if (error == ENOTEMPTY && !(error = sweep(remote, to)))
        error = remote_rename(remote, from, to, replace);
    if (error)
        return error;
    nodes_rename(volume, from, to);
    if (replaces && !old.directory)
        annex_delete(remote, to, old.id);
    if (left)
        annex_delete(remote, from, left);
    return 0;
}

int tree_chmod(struct volume *volume, const char *path, uint32_t mode)
{
    struct node *node = node_acquire(volume, path);
    struct entry base;
    int error = remote_chmod(volume->remote, path, mode);
    if (!error && !(error = remote_status(volume->remote, path, &base)) && !base.directory) {
        char *annex = annex_path(path, base.id);
        if ((error = remote_chmod(volume->remote, annex, annex_mode(mode))) == ENOENT)
            error = 0;
        free(annex);
    }
    node_release(node);
    return error;
}

/* cp and tar set the time before they close, and it belongs to the new contents. */
int tree_set_times(struct volume *volume, const char *path, int64_t modified, int64_t accessed)
{
    struct node *node = node_acquire(volume, path);
    if (modified >= 0 && node_is_pending(node)) {
        node->modified = modified;
        node->keeps_time = true;
        modified = -1;
    }
    int error = modified < 0 && accessed < 0
                    ? 0
                    : remote_set_times(volume->remote, path, modified, accessed);
    node_release(node);
    return error;
}

int tree_locations(struct volume *volume, const char *path, uint64_t start, size_t most,
                   char **text)
{
    struct view view;
    struct joined joined;
    int error = view_fetch(volume->remote, path, &view);
    if (!error && view.base.directory)
        error = ENODATA;
    if (!error && !(error = joined_load(volume->remote, path, &view, (struct stamp){0}, &joined))) {
        error = joined_locations(&joined, start, most, text);
        joined_free(&joined);
    }
    view_free(&view);
    return error;
}
