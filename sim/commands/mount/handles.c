#include "commands/mount/handles.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "base/memory.h"

bool handle_writes(const struct handle *handle)
{
    return (handle->flags & O_ACCMODE) != O_RDONLY || handle->flags & O_TRUNC;
}

static void touch(struct node *node)
{
    node->modified = milliseconds_now();
    node->keeps_time = false;
}

static bool is_ours(const struct node *node, struct writer writer)
{
    for (const struct handle *handle = node->handles; handle; handle = handle->next)
        if (handle->change.is_marked && strcmp(handle->change.mark.writer.text, writer.text) == 0)
            return true;
    return false;
}

static bool is_torn(const struct node *node)
{
    const struct view *view = &node->view;
    for (size_t i = view->part_count; i < view->count; i++)
        if (view_is_torn_by(view, &view->items[i].item) &&
            !is_ours(node, view->items[i].item.writer))
            return true;
    return false;
}

/* Whether it is new, in `made`. */
static int find_or_make(struct node *node, int flags, uint32_t mode, bool *made)
{
    struct remote *remote = node->volume->remote;
    if (flags & O_CREAT) {
        int error =
            remote_create(remote, node->path, &(struct entry){.mode = mode}, (struct supply){0});
        *made = !error;
        if (error && (error != EEXIST || flags & O_EXCL))
            return error;
    }
    int error = node_refresh(node);
    if (error || *made)
        return error;
    if (node->view.base.directory)
        return EISDIR;
    int access = flags & O_ACCMODE;
    return remote_access(remote, node->path,
                         (access == O_WRONLY ? 0 : R_OK) |
                             (access != O_RDONLY || flags & O_TRUNC ? W_OK : 0));
}

static int join_writers(struct handle *handle)
{
    struct node *node = handle->node;
    bool is_shared = false, truncates = handle->flags & O_TRUNC;
    int error = 0;
    for (struct handle *other = node->handles; !error && other; other = other->next) {
        if (other == handle || !handle_writes(other))
            continue;
        is_shared = true;
        if (truncates || other->change.truncates)
            error = node_commit(other);
    }
    if (error || !truncates || handle->change.is_fresh)
        return error;
    error = change_truncate(&handle->change, node->path);
    if (error)
        return error;
    touch(node);
    if (is_shared && handle->change.truncates)
        return node_commit(handle);
    return node_follow(node);
}

/* Takes the node's lock with it. */
static void detach(struct handle *handle)
{
    struct node *node = handle->node;
    if (handle->change.truncates)
        node_drop_readers(node);
    reader_close(handle->reader);
    change_close(&handle->change, node->path);
    struct handle **link = &node->handles;
    while (*link != handle)
        link = &(*link)->next;
    *link = handle->next;
    free(handle);
    node_release(node);
}

int handle_open(struct volume *volume, const char *path, int flags, uint32_t mode,
                struct handle **opened)
{
    struct node *node = node_acquire(volume, path);
    bool made = false;
    int error = find_or_make(node, flags, mode, &made);
    struct handle *handle = NEW(struct handle, 1);
    *handle = (struct handle){.next = node->handles, .node = node, .flags = flags};
    handle->change = (struct change){.remote = volume->remote,
                                     .id = node->view.base.id,
                                     .spool = -1,
                                     .appends = flags & O_APPEND,
                                     .is_fresh = made,
                                     .known = {node->view.base.id, node->view.part_count}};
    node->handles = handle;
    if (!error && handle_writes(handle))
        error = join_writers(handle);
    else if (!error && is_torn(node))
        error = EBUSY;
    if (error) {
        detach(handle);
        return error;
    }
    handle->found = node->view.stamp;
    handle->has_committed = false;
    pthread_rwlock_unlock(&node->lock);
    *opened = handle;
    return 0;
}

static int prepare_reader(struct handle *handle)
{
    struct node *node = handle->node;
    int error = 0;
    pthread_mutex_lock(&node->loading);
    if (!node->joined.sources)
        error = joined_load(node->volume->remote, node->path, &node->view, node_discarded(node),
                            &node->joined);
    if (!error && !handle->reader)
        handle->reader = reader_open(&node->joined);
    pthread_mutex_unlock(&node->loading);
    return error;
}

/* ENOENT if the view is out of date. */
static int read_view(struct handle *handle, char *bytes, size_t *length, uint64_t offset)
{
    struct node *node = handle->node;
    if (!node->view.base.id)
        return ENOENT;
    /* A reader must not get the start of one file and the end of the next. */
    if (!handle_writes(handle) && handle->change.id != node->view.base.id)
        return ESTALE;
    uint64_t size = node_size(node);
    size_t wanted = offset < size ? MIN(*length, size - offset) : 0;
    int error = wanted ? prepare_reader(handle) : 0;
    if (wanted && !error)
        error = reader_read(handle->reader, bytes, wanted, offset);
    for (const struct handle *any = node->handles; wanted && !error && any; any = any->next)
        error = read_local(any->change.spool, &any->change.ranges, bytes, wanted, offset);
    if (!error)
        *length = wanted;
    return error;
}

int handle_read(struct handle *handle, char *bytes, size_t *length, uint64_t offset)
{
    struct node *node = handle->node;
    pthread_rwlock_rdlock(&node->lock);
    int error = read_view(handle, bytes, length, offset);
    pthread_rwlock_unlock(&node->lock);
    if (error != ENOENT)
        return error;
    pthread_rwlock_wrlock(&node->lock);
    node_drop_readers(node); /* their paths may be from before a rename */
    if (!(error = node_refresh(node)))
        error = read_view(handle, bytes, length, offset);
    pthread_rwlock_unlock(&node->lock);
    return error == ENOENT ? ESTALE : error;
}

/* What other handles have pending beneath a range is stored first, so that the order of the parts
 * is that of the writes. An append is whole or absent, and so needs no mark. */
static int begin(struct handle *handle, uint64_t start, uint64_t end)
{
    struct change *change = &handle->change;
    int error = 0;
    for (struct handle *other = handle->node->handles; !error && other; other = other->next) {
        const struct change *its = &other->change;
        if (other != handle && change_has_bytes(its) &&
            (change->appends || its->appends || extents_meet(&its->ranges, start, end)))
            error = node_commit(other);
    }
    if (error || change_has_bytes(change) || change->appends)
        return error;
    return change_mark(change, handle->node->path, handle->has_committed ? NULL : &handle->found);
}

static int open_spool(const char *directory, int *spool)
{
    char *path = text_format("%s/berth-spool-XXXXXX", directory);
    *spool = mkostemp(path, O_CLOEXEC);
    int error = *spool < 0 || unlink(path) != 0 ? errno : 0;
    free(path);
    /* The caller would take these to be about its own file. */
    return error == ENOENT || error == EACCES ? EIO : error;
}

static int spool(struct handle *handle, const char *bytes, size_t length, uint64_t offset)
{
    struct change *change = &handle->change;
    int error = change->spool < 0 ? open_spool(handle->node->volume->spool, &change->spool) : 0;
    for (size_t done = 0; !error && done < length;) {
        ssize_t put = pwrite(change->spool, bytes + done, length - done, (off_t)(offset + done));
        if (put < 0)
            return errno;
        extents_cover(&change->ranges, offset + done, offset + done + (size_t)put);
        done += (size_t)put;
    }
    return error;
}

static int write_locked(struct handle *handle, const char *bytes, size_t length, uint64_t offset)
{
    struct node *node = handle->node;
    struct change *change = &handle->change;
    int error = node->view.base.id ? 0 : node_refresh(node);
    if (!error)
        error = begin(handle, offset, offset + length);
    if (error)
        return error;
    if (change->appends)
        offset =
            change->ranges.count && !change->size ? extents_end(&change->ranges) : node_size(node);
    touch(node);
    handle->has_failed = false;
    error = spool(handle, bytes, length, offset);
    return !error && handle->flags & O_DSYNC ? node_commit(handle) : error;
}

int handle_write(struct handle *handle, const char *bytes, size_t length, uint64_t offset)
{
    pthread_rwlock_wrlock(&handle->node->lock);
    int error = write_locked(handle, bytes, length, offset);
    pthread_rwlock_unlock(&handle->node->lock);
    return error;
}

/* Growth waits, like a write. A cut is made at once, by copying what stays. */
static int resize_locked(struct handle *handle, uint64_t size)
{
    struct node *node = handle->node;
    int error = node_refresh(node);
    if (error || size == node_size(node))
        return error;
    if (size > node_size(node)) {
        if (!(error = begin(handle, size, size))) {
            handle->change.size = size;
            touch(node);
        }
        return error;
    }
    size_t parts;
    if (!(error = node_commit_all(node)))
        error = file_join(node->volume->remote, node->path, size, true, &parts);
    handle->has_committed = true;
    return error ? error : node_follow(node);
}

int handle_resize(struct handle *handle, uint64_t size)
{
    pthread_rwlock_wrlock(&handle->node->lock);
    int error = resize_locked(handle, size);
    pthread_rwlock_unlock(&handle->node->lock);
    return error;
}

/* Other clients of HDFS see no parts, so a writer that was alone leaves none. */
static int leave_plain(struct handle *handle)
{
    struct node *node = handle->node;
    int error = handle->change.has_parts && !node->view.base.id ? node_refresh(node) : 0;
    if (error || !change_leaves_plain(&handle->change, &node->view) || node_is_pending(node))
        return error;
    size_t parts;
    handle->change.has_parts = false;
    error = file_join(node->volume->remote, node->path, UINT64_MAX, false, &parts);
    if (!error)
        node_follow(node);
    return error == EBUSY ? 0 : error;
}

int handle_flush(struct handle *handle)
{
    if (!handle_writes(handle))
        return 0;
    pthread_rwlock_wrlock(&handle->node->lock);
    /* A shell closes a copy of the descriptor before the first byte of `> FILE` is written, so a
     * bare truncation waits for the last close. */
    int error = change_has_bytes(&handle->change) ? node_commit(handle) : 0;
    handle->has_failed = error != 0;
    if (!error)
        error = leave_plain(handle);
    pthread_rwlock_unlock(&handle->node->lock);
    return error;
}

int handle_sync(struct handle *handle)
{
    pthread_rwlock_wrlock(&handle->node->lock);
    int error = node_commit_all(handle->node);
    if (!error)
        error = node_refresh(handle->node);
    pthread_rwlock_unlock(&handle->node->lock);
    return error == ENOENT ? ESTALE : error;
}

int handle_close(struct handle *handle)
{
    pthread_rwlock_wrlock(&handle->node->lock);
    int error = handle->has_failed ? 0 : node_commit(handle);
    if (!error && !handle->has_failed)
        error = leave_plain(handle);
    detach(handle);
    return error;
}
