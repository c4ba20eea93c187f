#include "commands/mount/view.h"

#include <errno.h>
#include <inttypes.h>
#include <string.h>

#include "base/memory.h"
#include "hdfs/address.h"

char *path_beside(const char *path, const char *name)
{
    return text_format("%.*s/%s", (int)(strrchr(path, '/') - path), path, name);
}

char *annex_path(const char *path, uint64_t id)
{
    return text_format("%.*s/" ANNEX_PREFIX "%" PRIu64, (int)(strrchr(path, '/') - path), path, id);
}

char *item_path(const char *path, uint64_t id, const struct item *item)
{
    char *annex = annex_path(path, id), *whole = path_join(annex, item_name(item).text);
    free(annex);
    return whole;
}

uint32_t annex_mode(uint32_t file_mode)
{
    return 0700 | (file_mode & 0066) | (file_mode & 0044) >> 2;
}

static int compare_items(const void *left, const void *right)
{
    const struct item *a = left, *b = right;
    if (a->kind != b->kind)
        return a->kind < b->kind ? -1 : 1;
    if (a->sequence != b->sequence)
        return a->sequence < b->sequence ? -1 : 1;
    return strcmp(a->writer.text, b->writer.text);
}

static int read_items(const struct entries *entries, struct view *view)
{
    view->items = NEW(struct stored, entries->count);
    for (; view->count < entries->count; view->count++) {
        const struct entry *entry = &entries->items[view->count];
        struct item item;
        int error = item_parse(entry->name, &item);
        if (error)
            return error;
        view->items[view->count] =
            (struct stored){item, entry->id, entry->length, entry->block_size};
        view->part_count += item.kind == ITEM_PART;
        view->stamp.sequence = MAX(view->stamp.sequence, item.sequence);
    }
    qsort(view->items, view->count, sizeof *view->items, compare_items);
    return 0;
}

int view_fetch_annex(struct remote *remote, const char *path, const struct entry *base,
                     struct view *view)
{
    *view = (struct view){.base = *base, .stamp.base_bytes = base->length};
    view->base.name = NULL;
    if (base->directory)
        return 0;
    char *annex = annex_path(path, base->id);
    struct entries entries = {0};
    int error = remote_list(remote, annex, &entries);
    if (!error || error == ENOENT)
        error = read_items(&entries, view);
    if (error)
        view_free(view);
    entries_free(&entries);
    free(annex);
    return error;
}

int view_fetch(struct remote *remote, const char *path, struct view *view)
{
    *view = (struct view){0};
    struct entry base;
    int error = remote_status(remote, path, &base);
    return error ? error : view_fetch_annex(remote, path, &base, view);
}

void view_free(struct view *view)
{
    free(view->items);
    view->items = NULL;
    view->count = view->part_count = 0;
}

struct stamp view_discarded(const struct view *view, struct stamp more)
{
    for (size_t i = 0; i < view->part_count; i++) {
        struct stamp stamp = view->items[i].item.stamp;
        more.base_bytes = MAX(more.base_bytes, stamp.base_bytes);
        more.sequence = MAX(more.sequence, stamp.sequence);
    }
    return more;
}

uint64_t view_size(const struct view *view, struct stamp more_discarded)
{
    struct stamp discarded = view_discarded(view, more_discarded);
    uint64_t size = view->base.length > discarded.base_bytes ? view->base.length : 0;
    for (size_t i = 0; i < view->part_count; i++)
        if (view->items[i].item.sequence > discarded.sequence)
            size = MAX(size, view->items[i].item.size);
    return size;
}

bool views_hold_the_same(const struct view *a, const struct view *b)
{
    return a->base.id == b->base.id && stamps_equal(a->stamp, b->stamp) &&
           a->part_count == b->part_count;
}

bool view_has_mark(const struct view *view, struct writer writer)
{
    for (size_t i = view->part_count; i < view->count; i++)
        if (view->items[i].item.kind == ITEM_MARK &&
            strcmp(view->items[i].item.writer.text, writer.text) == 0)
            return true;
    return false;
}

bool view_is_torn_by(const struct view *view, const struct item *item)
{
    /* An empty file may be one that the writer has only just made. */
    return item->kind == ITEM_MARK &&
           (!stamps_equal(item->stamp, view->stamp) || !view_size(view, (struct stamp){0}));
}

void entries_free(struct entries *entries)
{
    for (size_t i = 0; i < entries->count; i++)
        free(entries->items[i].name);
    free(entries->items);
    *entries = (struct entries){0};
}

void locations_free(struct locations *locations)
{
    for (size_t i = 0; i < locations->count; i++) {
        free(locations->items[i].block);
        free(locations->items[i].hosts);
    }
    free(locations->items);
    *locations = (struct locations){0};
}
