#include "commands/mount/joined.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/memory.h"

enum {
    FIRST_LOOK = 64 << 10, /* at a part: room for 4,094 ranges */
    OWN_REQUEST = 1 << 20, /* the bytes that are worth a request */
    GATHERED = 16 << 20,   /* shorter extents are fetched together, so many bytes at a time */
    LOCAL_STEP = 256 << 10,
    FETCHED_WHOLE = 256 << 10, /* by a first read, so its blocks are of no interest */
};

static int fill(void *context, const void *bytes, size_t length)
{
    char **at = context;
    *at = mempcpy(*at, bytes, length);
    return 0;
}

static int read_into(struct remote *remote, const struct file_key *file, uint64_t length,
                     void *bytes)
{
    return length ? remote_read(remote, file, 0, length, (struct sink){fill, &bytes}) : 0;
}

static int load_part(const struct joined *joined, const struct stored *part, uint32_t source,
                     struct extents *ranges)
{
    const struct file_key *file = &joined->sources[source].file;
    uint64_t seen = MIN(part->length, (uint64_t)FIRST_LOOK), length = 0;
    uint8_t *table = NEW(uint8_t, seen);
    int error = read_into(joined->remote, file, seen, table);
    if (!error)
        error = part_table_length(table, part->length, &length);
    if (!error && length > seen) {
        table = reallocate(table, length, 1);
        error = read_into(joined->remote, file, length, table);
    }
    if (!error)
        error = part_ranges(table, part->length, part->item.size, source, ranges);
    free(table);
    return error;
}

int joined_load(struct remote *remote, const char *path, const struct view *view,
                struct stamp more_discarded, struct joined *joined)
{
    const struct entry *base = &view->base;
    struct stamp discarded = view_discarded(view, more_discarded);
    size_t count = 1 + view->part_count;
    *joined = (struct joined){.remote = remote,
                              .sources = NEW(struct origin, count),
                              .source_count = count,
                              .size = view_size(view, discarded)};
    struct extents *layers = NEW(struct extents, count);
    int error = 0;
    struct file_key *key = &joined->sources[0].file;
    joined->sources[0] = (struct origin){{text_copy(path), base->id, NULL}, base->block_size};
    if (base->length > discarded.base_bytes) {
        extents_cover(layers, discarded.base_bytes, base->length);
        if (base->length > FETCHED_WHOLE)
            error = remote_locate(remote, key, &joined->blocks);
        key->first_block = joined->blocks.count ? joined->blocks.items[0].block : NULL;
    }
    for (uint32_t i = 1; !error && i < count; i++) {
        const struct stored *part = &view->items[i - 1];
        joined->sources[i] = (struct origin){
            {item_path(path, base->id, &part->item), part->id, NULL}, part->block_size};
        if (part->item.sequence > discarded.sequence)
            error = load_part(joined, part, i, &layers[i]);
    }
    joined->map = extents_stack(layers, count);
    free(layers);
    if (error)
        joined_free(joined);
    return error;
}

void joined_add_local(struct joined *joined, int descriptor, const struct extents *ranges)
{
    struct extents layers[2] = {joined->map};
    for (size_t i = 0; i < ranges->count; i++) {
        extents_push(&layers[1], ranges->items[i]);
        layers[1].items[i].source = SOURCE_LOCAL;
    }
    joined->map = extents_stack(layers, 2);
    joined->local = descriptor;
    joined->size = MAX(joined->size, extents_end(ranges));
}

static int read_extent(int descriptor, struct extent extent, char *bytes)
{
    for (uint64_t done = 0, length = extent.end - extent.start; done < length;) {
        ssize_t got = pread(descriptor, bytes + done, length - done, (off_t)(extent.at + done));
        if (got <= 0)
            return got ? errno : EIO;
        done += (uint64_t)got;
    }
    return 0;
}

int read_local(int descriptor, const struct extents *ranges, char *bytes, size_t length,
               uint64_t offset)
{
    int error = 0;
    for (size_t i = extents_find(ranges, offset);
         !error && i < ranges->count && ranges->items[i].start < offset + length; i++) {
        struct extent piece = extent_cut(ranges->items[i], offset, offset + length);
        error = read_extent(descriptor, piece, bytes + (piece.start - offset));
    }
    return error;
}

/* The first block that ends after the offset, or the count. */
static size_t find_block(const struct locations *blocks, uint64_t offset)
{
    size_t low = 0, high = blocks->count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (blocks->items[middle].end > offset)
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}

/* Where a request that starts at `at` must end. Small blocks that follow each other share one. */
static uint64_t request_end(const struct joined *joined, uint32_t source, uint64_t at)
{
    const struct locations *blocks = &joined->blocks;
    size_t i = source == 0 ? find_block(blocks, at) : blocks->count;
    if (i == blocks->count) {
        uint64_t size = joined->sources[source].block_size;
        return size ? at - at % size + size : UINT64_MAX;
    }
    uint64_t first = blocks->items[i].start;
    while (i + 1 < blocks->count && blocks->items[i + 1].end - first <= OWN_REQUEST)
        i++;
    return blocks->items[i].end;
}

static int send_stored(const struct joined *joined, uint32_t source, uint64_t at, uint64_t end,
                       struct sink sink)
{
    int error = 0;
    for (uint64_t next; !error && at < end; at = next) {
        next = MIN(end, request_end(joined, source, at));
        error = remote_read(joined->remote, &joined->sources[source].file, at, next - at, sink);
    }
    return error;
}

/* Deals one source's bytes out to its extents, and drops what lies between them. */
struct scatter {
    const struct extent *next, *end;
    uint64_t at, start;
    char *window;
};

static uint64_t source_end(const struct extent *extent)
{
    return extent->at + (extent->end - extent->start);
}

static int scatter(void *context, const void *bytes, size_t length)
{
    struct scatter *to = context;
    uint64_t end = to->at + length;
    for (; to->next < to->end && to->next->at < end; to->next++) {
        uint64_t from = MAX(to->at, to->next->at), until = MIN(end, source_end(to->next));
        memcpy(to->window + (to->next->start - to->start) + (from - to->next->at),
               (const char *)bytes + (from - to->at), until - from);
        if (until < source_end(to->next))
            break;
    }
    to->at = end;
    return 0;
}

static int compare_by_source(const void *left, const void *right)
{
    const struct extent *a = left, *b = right;
    if (a->source != b->source)
        return a->source < b->source ? -1 : 1;
    return (a->start > b->start) - (a->start < b->start);
}

/* A source keeps its bytes in the file's order, so one request gets all that it has in a window. */
static int send_gathered(const struct joined *joined, uint64_t start, uint64_t end,
                         struct sink sink)
{
    const struct extents *map = &joined->map;
    struct extents pieces = {0};
    for (size_t i = extents_find(map, start); i < map->count && map->items[i].start < end; i++)
        extents_push(&pieces, extent_cut(map->items[i], start, end));
    if (pieces.count)
        qsort(pieces.items, pieces.count, sizeof *pieces.items, compare_by_source);
    char *window = NEW(char, end - start);
    int error = 0;
    for (size_t i = 0, after = 1; !error && i < pieces.count; i = after++) {
        const struct extent *first = &pieces.items[i];
        if (first->source == SOURCE_LOCAL) {
            error = read_extent(joined->local, *first, window + (first->start - start));
            continue;
        }
        while (after < pieces.count && pieces.items[after].source == first->source)
            after++;
        struct scatter to = {first, pieces.items + after, first->at, start, window};
        error = send_stored(joined, first->source, first->at, source_end(to.end - 1),
                            (struct sink){scatter, &to});
    }
    if (!error)
        error = sink.take(sink.context, window, end - start);
    free(window);
    extents_free(&pieces);
    return error;
}

static bool is_long_and_stored(struct extent extent)
{
    return extent.source != SOURCE_LOCAL && extent.end - extent.start >= OWN_REQUEST;
}

/* A window stops short of an extent that can be streamed. */
static uint64_t window_end(const struct joined *joined, size_t first, uint64_t start, uint64_t end)
{
    const struct extents *map = &joined->map;
    if (first < map->count && map->items[first].source == SOURCE_LOCAL &&
        map->items[first].end >= MIN(end, start + LOCAL_STEP))
        return MIN(end, start + LOCAL_STEP);
    end = MIN(end, start + GATHERED);
    for (size_t i = first; i < map->count && map->items[i].start < end; i++)
        if (map->items[i].start > start && is_long_and_stored(map->items[i]))
            return map->items[i].start;
    return end;
}

int joined_send(const struct joined *joined, uint64_t start, uint64_t end, struct sink sink)
{
    const struct extents *map = &joined->map;
    int error = 0;
    for (uint64_t next; !error && start < end; start = next) {
        size_t i = extents_find(map, start);
        const struct extent *here =
            i < map->count && map->items[i].start <= start ? &map->items[i] : NULL;
        if (here && here->source != SOURCE_LOCAL &&
            (here->end >= end || is_long_and_stored(*here))) {
            struct extent piece = extent_cut(*here, start, end);
            next = piece.end;
            error = send_stored(joined, piece.source, piece.at, source_end(&piece), sink);
        } else {
            next = window_end(joined, i, start, end);
            error = send_gathered(joined, start, next, sink);
        }
    }
    return error;
}

static void print_blocks(FILE *out, struct extent extent, const struct locations *blocks)
{
    for (size_t i = find_block(blocks, extent.at);
         i < blocks->count && blocks->items[i].start < source_end(&extent); i++) {
        uint64_t from = MAX(extent.at, blocks->items[i].start);
        uint64_t until = MIN(source_end(&extent), blocks->items[i].end);
        fprintf(out, "%" PRIu64 ",%" PRIu64 ",%s\n", extent.start + (from - extent.at),
                until - from, blocks->items[i].hosts);
    }
}

int joined_locations(const struct joined *joined, uint64_t start, size_t most, char **text)
{
    size_t length;
    FILE *out = open_memstream(text, &length);
    if (!out)
        out_of_memory();
    fputs("offset,bytes,hosts\n", out);
    struct locations *blocks = NEW(struct locations, joined->source_count);
    int error = 0;
    for (size_t i = extents_find(&joined->map, start);
         !error && i < joined->map.count && (size_t)ftell(out) <= most; i++) {
        struct extent extent = extent_cut(joined->map.items[i], start, UINT64_MAX);
        struct locations *its = &blocks[extent.source];
        if (!its->count)
            error = remote_locate(joined->remote, &joined->sources[extent.source].file, its);
        print_blocks(out, extent, its);
    }
    for (size_t i = 0; i < joined->source_count; i++)
        locations_free(&blocks[i]);
    free(blocks);
    if (fclose(out) != 0)
        out_of_memory();
    return error;
}

void joined_free(struct joined *joined)
{
    extents_free(&joined->map);
    locations_free(&joined->blocks);
    for (size_t i = 0; i < joined->source_count; i++)
        free(joined->sources[i].file.path);
    free(joined->sources);
    *joined = (struct joined){0};
}
