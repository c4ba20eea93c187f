#include "commands/mount/change.h"

#include <errno.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "base/memory.h"

enum { MOST_TRIES = 8, MOST_ZEROS = 64 << 20 };

int64_t milliseconds_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    return now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

static void drop_truncation(struct change *change)
{
    change->truncates = false;
    view_free(&change->truncated);
}

/* Another writer's truncation, or a join, leaves a new base for what is still the same file. Our
 * own truncation has then been done for us. */
static int follow(struct change *change, const char *path, struct view *view)
{
    int error = view_fetch(change->remote, path, view);
    if (error || view->base.id == change->id)
        return error == ENOENT ? ESTALE : error;
    uint64_t origin = 0;
    if (!view->base.directory)
        remote_origin(change->remote, path, &origin);
    bool by_name = !change_is_pending(change) || (change->appends && !change->truncates);
    if (view->base.directory || (origin != change->id && !by_name)) {
        view_free(view);
        return ESTALE;
    }
    if (origin == change->id)
        annex_delete(change->remote, path, change->id);
    drop_truncation(change);
    change->id = view->base.id;
    change->is_marked = change->is_fresh = false;
    return 0;
}

static int unmark(struct change *change, const char *path)
{
    int error =
        change->is_marked ? item_delete(change->remote, path, change->id, &change->mark) : 0;
    if (!error)
        change->is_marked = false;
    return error;
}

static int mark(struct change *change, const struct target *target, struct stamp stamp)
{
    struct item item = {.kind = ITEM_MARK, .writer = writer_new(), .stamp = stamp};
    char *path = item_path(target->path, change->id, &item);
    int error = annex_make(target);
    if (!error)
        error = remote_mkdir(change->remote, path, 0755);
    free(path);
    if (error)
        return error;
    error = unmark(change, target->path);
    change->mark = item;
    change->is_marked = true;
    return error ? error : publish_mark(target);
}

int change_mark(struct change *change, const char *path, const struct stamp *found)
{
    static const struct stamp another_base = {INT64_MAX, 0};
    uint64_t id = change->id;
    for (int tries = 0; tries < MOST_TRIES; tries++) {
        struct view view;
        int error = follow(change, path, &view);
        if (!error)
            error = mark(change, &(struct target){change->remote, path, &view},
                         !found             ? view.stamp
                         : id == change->id ? *found
                                            : another_base);
        view_free(&view);
        if (error != PUBLISH_RACED)
            return error;
    }
    return EBUSY;
}

static int truncate_once(struct change *change, const char *path)
{
    struct view view;
    int error = follow(change, path, &view);
    bool is_empty = !error && !view.base.length && !view.count;
    if (!error && !is_empty)
        error = mark(change, &(struct target){change->remote, path, &view}, view.stamp);
    change->is_fresh = !error;
    change->truncates = !error && !is_empty;
    if (change->truncates)
        change->truncated = view;
    else
        view_free(&view);
    return error;
}

int change_truncate(struct change *change, const char *path)
{
    int error = PUBLISH_RACED;
    for (int tries = 0; error == PUBLISH_RACED && tries < MOST_TRIES; tries++)
        error = truncate_once(change, path);
    return error == PUBLISH_RACED ? EBUSY : error;
}

/* Marks that were there when the file was emptied are those of writers that came before. */
static bool is_alone(const struct change *change, const struct view *view)
{
    for (size_t i = view->part_count; i < view->count; i++) {
        const struct item *item = &view->items[i].item;
        if (item->kind == ITEM_MARK && strcmp(item->writer.text, change->mark.writer.text) != 0 &&
            !view_has_mark(&change->truncated, item->writer))
            return false;
    }
    return true;
}

/* Whether it can be stored as plain bytes from `start` on. Gaps are more likely another writer's
 * than holes, unless this one made the file and is alone. */
static bool is_solid(const struct change *change, const struct view *view, uint64_t start)
{
    const struct extents *ranges = &change->ranges;
    uint64_t bytes = extents_bytes(ranges), end = MAX(change->size, extents_end(ranges));
    if (end < start || (ranges->count && ranges->items[0].start < start))
        return false;
    uint64_t zeros = end - start - bytes;
    return !zeros || ((change->is_fresh || !bytes) && is_alone(change, view) &&
                      zeros <= MAX(bytes, (uint64_t)MOST_ZEROS));
}

static bool hides_all(const struct change *change, const struct view *view)
{
    if (!is_alone(change, view) || !is_solid(change, view, 0))
        return false;
    if (change->truncates)
        return views_hold_the_same(view, &change->truncated);
    const struct extent *first = change->ranges.items;
    return change->ranges.count && !first->start &&
           first->end >= view_size(view, (struct stamp){0});
}

static int store_whole(const struct change *change, const struct target *target,
                       const struct extents *ranges, struct stamp discarded)
{
    struct joined content;
    int error = joined_load(change->remote, target->path, target->view, discarded, &content);
    if (error)
        return error;
    joined_add_local(&content, change->spool, ranges);
    content.size = MAX(content.size, change->size);
    error = publish_whole(target, &content, false);
    joined_free(&content);
    return error;
}

static int store_tail(const struct change *change, const struct target *target,
                      const struct extents *ranges, bool anywhere)
{
    uint64_t start = target->view->base.length;
    struct joined content = {.size = change->size};
    joined_add_local(&content, change->spool, ranges);
    int error = content.size > start ? publish_tail(target, &content, start, anywhere) : 0;
    joined_free(&content);
    /* With no other writer about, the end is claimed only by one that was killed. */
    if (error != ENOTSUP && error != PUBLISH_RACED)
        return error;
    return is_alone(change, target->view) ? store_whole(change, target, ranges, (struct stamp){0})
                                          : PUBLISH_RACED;
}

static int store_part(struct change *change, const struct target *target,
                      const struct extents *ranges)
{
    struct stamp discarded = change->truncates ? change->truncated.stamp : (struct stamp){0};
    int error = publish_part(target, change->spool, ranges, change->size, discarded);
    for (size_t i = 0; !error && i < change->truncated.count; i++)
        if (change->truncated.items[i].item.kind == ITEM_MARK)
            error = item_delete(change->remote, target->path, change->id,
                                &change->truncated.items[i].item);
    if (error)
        return error;
    remote_set_times(change->remote, target->path, milliseconds_now(), -1);
    change->known.parts = change->known.id == change->id ? change->known.parts + 1 : 1;
    change->known.id = change->id;
    change->has_parts = true;
    return 0;
}

/* A part is always right. The other two ways keep the file plain. */
static int store(struct change *change, const struct target *target, bool may_be_plain)
{
    const struct view *view = target->view;
    struct extents ranges = change->ranges;
    struct extent moved;
    bool anywhere = change->appends && !change->truncates && !change->size && ranges.count == 1;
    if (anywhere) {
        moved = ranges.items[0];
        moved.start = view_size(view, (struct stamp){0});
        moved.end = moved.start + extents_bytes(&ranges);
        ranges.items = &moved;
    }
    if (may_be_plain && !change->truncates && !view->part_count &&
        (anywhere || is_solid(change, view, view->base.length)))
        return store_tail(change, target, &ranges, anywhere);
    if (may_be_plain && !anywhere && hides_all(change, view))
        return store_whole(change, target, &ranges, view->stamp);
    return store_part(change, target, &ranges);
}

static bool was_replaced(const struct change *change, const char *path)
{
    struct entry now;
    int error = remote_status(change->remote, path, &now);
    return error ? error == ENOENT : now.id != change->id;
}

static void forget(struct change *change)
{
    drop_truncation(change);
    extents_free(&change->ranges);
    change->size = 0;
    if (change->spool >= 0)
        close(change->spool);
    change->spool = -1;
}

int change_commit(struct change *change, const char *path)
{
    int error = 0;
    bool may_be_plain = true;
    for (int tries = 0; change_is_pending(change) && tries < MOST_TRIES; tries++) {
        struct view view;
        if ((error = follow(change, path, &view)))
            return error;
        if (change_is_pending(change))
            error = store(change, &(struct target){change->remote, path, &view}, may_be_plain);
        view_free(&view);
        if (!error)
            forget(change);
        else if (!was_replaced(change, path) && error != PUBLISH_RACED)
            return error;
        may_be_plain = error != PUBLISH_RACED;
    }
    if (error)
        return EBUSY;
    error = unmark(change, path);
    annex_tidy(change->remote, path, change->id);
    struct entry now;
    if (!error && remote_status(change->remote, path, &now) == 0)
        change->id = now.id;
    return error;
}

bool change_leaves_plain(const struct change *change, const struct view *view)
{
    if (!change->has_parts || view->base.id != change->known.id ||
        view->part_count != change->known.parts)
        return false;
    uint64_t stored = view->base.length;
    for (size_t i = 0; i < view->part_count; i++)
        stored += view->items[i].length;
    return view_size(view, (struct stamp){0}) <= stored + MAX(stored, (uint64_t)MOST_ZEROS);
}

void change_close(struct change *change, const char *path)
{
    if (change->is_marked || change_is_pending(change)) {
        unmark(change, path);
        annex_tidy(change->remote, path, change->id);
    }
    forget(change);
}

/* A plain file's old contents are whole in spite of a mark. Parts are never joined under one. */
static bool is_unfinished(const struct view *view)
{
    for (size_t i = view->part_count; i < view->count; i++) {
        const struct item *item = &view->items[i].item;
        if (view->part_count ? item->kind == ITEM_MARK : view_is_torn_by(view, item))
            return true;
    }
    return false;
}

static int join_view(const struct target *target, uint64_t most, bool force)
{
    const struct view *view = target->view;
    if (view->base.directory)
        return EISDIR;
    if (!force && is_unfinished(view))
        return EBUSY;
    int error = 0;
    if (view->part_count || view->base.length > most) {
        struct joined content;
        if ((error = joined_load(target->remote, target->path, view, (struct stamp){0}, &content)))
            return error;
        bool is_cut = content.size > most;
        content.size = MIN(content.size, most);
        error = publish_whole(target, &content, !is_cut);
        joined_free(&content);
    } else {
        for (size_t i = 0; force && !error && i < view->count; i++)
            error = item_delete(target->remote, target->path, view->base.id, &view->items[i].item);
    }
    if (view->count || error)
        annex_tidy(target->remote, target->path, view->base.id);
    return error;
}

int file_join(struct remote *remote, const char *path, uint64_t most, bool force, size_t *parts)
{
    for (int tries = 0; tries < MOST_TRIES; tries++) {
        struct view view;
        int error = view_fetch(remote, path, &view);
        if (error)
            return error;
        *parts = view.part_count;
        error = join_view(&(struct target){remote, path, &view}, most, force);
        view_free(&view);
        if (error != PUBLISH_RACED && error != ESTALE && error != ENOENT)
            return error;
    }
    return EBUSY;
}
