#include "commands/mount/publish.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>

#include "base/memory.h"
#include "commands/mount/reader.h"

int annex_make(const struct target *target)
{
    char *annex = annex_path(target->path, target->view->base.id);
    int error = remote_mkdir(target->remote, annex, annex_mode(target->view->base.mode));
    free(annex);
    return error;
}

void annex_tidy(struct remote *remote, const char *path, uint64_t id)
{
    char *annex = annex_path(path, id);
    remote_delete(remote, annex, false);
    free(annex);
}

/* CONCAT takes only files of the same directory, so a tail cannot wait in the annex. */
static char *tail_path(const char *path, uint64_t id, const char *writer)
{
    char *name = text_format(OWN_PREFIX "tail-%" PRIu64 "%s%s", id, *writer ? "-" : "", writer);
    char *whole = path_beside(path, name);
    free(name);
    return whole;
}

void annex_delete(struct remote *remote, const char *path, uint64_t id)
{
    char *annex = annex_path(path, id), *tail = tail_path(path, id, "");
    remote_delete(remote, annex, true);
    remote_delete(remote, tail, false);
    free(tail);
    free(annex);
}

int item_delete(struct remote *remote, const char *path, uint64_t id, const struct item *item)
{
    char *whole = item_path(path, id, item);
    int error = remote_delete(remote, whole, false);
    free(whole);
    return error == ENOENT ? 0 : error;
}

/* A table, which may be empty, and then a joined file from `start` on. */
struct feed {
    const uint8_t *table;
    size_t table_length;
    const struct joined *content;
    uint64_t start;
    struct reader *reader;
};

static int give(void *context, void *bytes, size_t length, uint64_t offset)
{
    const struct feed *feed = context;
    if (offset < feed->table_length) {
        size_t step = MIN(length, feed->table_length - offset);
        bytes = mempcpy(bytes, feed->table + offset, step);
        length -= step;
        offset = feed->table_length;
    }
    return reader_read(feed->reader, bytes, length, offset - feed->table_length + feed->start);
}

/* A hidden file on its way. Unless it arrives, upload_end deletes it. */
struct upload {
    const struct target *target;
    struct writer writer;
    char *path;
};

static int upload_start(struct upload *upload, const struct target *target, struct feed feed,
                        uint32_t mode)
{
    struct entry like = target->view->base;
    struct item item = {.kind = ITEM_UPLOAD, .writer = writer_new()};
    *upload = (struct upload){target, item.writer, item_path(target->path, like.id, &item)};
    like.mode = mode;
    int error = annex_make(target);
    if (error)
        return error;
    feed.reader = reader_open(feed.content);
    struct supply supply = {give, &feed, feed.table_length + feed.content->size - feed.start};
    error = remote_create(target->remote, upload->path, &like, supply);
    reader_close(feed.reader);
    return error;
}

/* Takes the path. */
static int upload_move(struct upload *upload, char *path)
{
    int error = remote_rename(upload->target->remote, upload->path, path, false);
    free(error ? path : upload->path);
    if (!error)
        upload->path = path;
    return error;
}

static int upload_file(struct upload *upload, struct item item)
{
    item.writer = upload->writer;
    const struct target *target = upload->target;
    return upload_move(upload, item_path(target->path, target->view->base.id, &item));
}

static int upload_end(struct upload *upload, int error)
{
    if (error)
        remote_delete(upload->target->remote, upload->path, false);
    free(upload->path);
    return error;
}

/* Delete the heirs of others, which were made without what we have just done, and only then see
 * whether one has already taken the base's place. After this, none can unnoticed. */
static int look_again(const struct upload *upload, struct view *now)
{
    const struct target *target = upload->target;
    uint64_t id = target->view->base.id;
    int error = view_fetch_annex(target->remote, target->path, &target->view->base, now);
    for (size_t i = 0; !error && i < now->count; i++) {
        const struct item *item = &now->items[i].item;
        if (item->kind == ITEM_HEIR && strcmp(item->writer.text, upload->writer.text) != 0)
            error = item_delete(target->remote, target->path, id, item);
    }
    if (!error)
        error = remote_status(target->remote, target->path, &now->base);
    now->stamp.base_bytes = now->base.length;
    return error == ENOENT || (!error && now->base.id != id) ? ESTALE : error;
}

static int confirm(const struct upload *upload)
{
    struct view now;
    int error = look_again(upload, &now);
    view_free(&now);
    return error;
}

int publish_mark(const struct target *target)
{
    int error = confirm(&(struct upload){.target = target});
    return error == ESTALE ? PUBLISH_RACED : error;
}

int publish_part(const struct target *target, int local, const struct extents *ranges,
                 uint64_t size, struct stamp discarded)
{
    struct joined data = {.local = local};
    for (size_t i = 0; i < ranges->count; i++) {
        struct extent range = ranges->items[i];
        uint64_t end = data.size + (range.end - range.start);
        extents_push(&data.map, (struct extent){data.size, end, range.at, SOURCE_LOCAL});
        data.size = end;
    }
    struct feed feed = {.content = &data};
    uint8_t *table = part_table(ranges, &feed.table_length);
    feed.table = table;
    struct upload upload;
    /* The annex's mode decides who reads it. */
    int error = upload_start(&upload, target, feed, 0644);
    if (!error)
        error = upload_file(&upload, (struct item){.kind = ITEM_PART,
                                                   .sequence = target->view->stamp.sequence + 1,
                                                   .size = MAX(size, extents_end(ranges)),
                                                   .stamp = discarded});
    upload_end(&upload, error);
    free(table);
    joined_free(&data);
    return error ? error : confirm(&upload);
}

/* Only one writer can hold the name, and the concat that changes the length
 * frees the name in the same step. */
static int claim_end(struct upload *upload, bool anywhere)
{
    const struct target *target = upload->target;
    const struct entry *base = &target->view->base;
    int error =
        upload_move(upload, tail_path(target->path, base->id, anywhere ? upload->writer.text : ""));
    if (error || anywhere)
        return error == EEXIST ? PUBLISH_RACED : error;
    struct entry now;
    error = remote_status(target->remote, target->path, &now);
    return !error && (now.id != base->id || now.length != base->length) ? PUBLISH_RACED : error;
}

int publish_tail(const struct target *target, const struct joined *content, uint64_t start,
                 bool anywhere)
{
    if (!remote_may_concat(target->remote, target->path, target->view->base.length))
        return ENOTSUP;
    struct upload upload;
    int error =
        upload_start(&upload, target, (struct feed){.content = content, .start = start}, 0600);
    if (!error)
        error = claim_end(&upload, anywhere);
    if (!error)
        error = remote_concat(target->remote, target->path, upload.path);
    if (upload_end(&upload, error))
        return error;
    error = confirm(&upload);
    /* A tail that went anywhere went to the name, and must not be sent twice. */
    return anywhere && error == ESTALE ? 0 : error;
}

/* The owner may not pass on: not everyone may give a file away. */
static int inherit(const struct upload *upload, bool keep_times)
{
    struct remote *remote = upload->target->remote;
    const struct entry *base = &upload->target->view->base;
    remote_set_origin(remote, upload->path, base->id);
    int error = remote_copy_attributes(remote, upload->target->path, upload->path);
    if (!error && keep_times)
        error = remote_set_times(remote, upload->path, base->modified, -1);
    if (!error)
        error = remote_chmod(remote, upload->path, base->mode);
    if (!error && remote_chown(remote, upload->path, base->owner, base->group) != 0)
        remote_chown(remote, upload->path, NULL, base->group);
    return error;
}

static bool has_moved_on(const struct view *then, const struct view *now)
{
    for (size_t i = 0; i < now->count; i++)
        if (now->items[i].item.kind == ITEM_MARK && !view_has_mark(then, now->items[i].item.writer))
            return true;
    return !views_hold_the_same(then, now);
}

int publish_whole(const struct target *target, const struct joined *content, bool keep_times)
{
    const struct view *view = target->view;
    struct upload upload;
    struct view now = {0};
    int error =
        upload_start(&upload, target, (struct feed){.content = content}, view->base.mode | 0600);
    if (!error)
        error = inherit(&upload, keep_times);
    if (!error)
        error = upload_file(&upload, (struct item){.kind = ITEM_HEIR});
    if (!error)
        error = look_again(&upload, &now);
    if (!error && has_moved_on(view, &now))
        error = PUBLISH_RACED;
    if (!error &&
        (error = remote_rename(target->remote, upload.path, target->path, true)) == ENOENT)
        error = PUBLISH_RACED;
    if (!error)
        annex_delete(target->remote, target->path, view->base.id);
    view_free(&now);
    return upload_end(&upload, error);
}
