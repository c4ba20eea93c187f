/* Reading one file and no other. WebHDFS opens only by name, so the name is checked once the server
 * has opened it, and before any byte is passed on. */
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>

#include "base/words.h"
#include "commands/mount/connection.h"
#include "commands/mount/view.h"
#include "hdfs/blocks.h"
#include "input/history/audit_line.h"

/* One of the names that a file may have. */
struct route {
    struct remote *remote;
    const struct file_key *file;
    char *path;
    bool is_by_id;
};

static char *block_name(const struct located_block *block)
{
    return block->has_id
               ? text_format("%s:%" PRId64 ":%" PRIu64, block->pool, block->id, block->generation)
               : text_copy("");
}

/* ENOENT unless it names the file. A path leads to one nameservice, where an id is proof; an id may
 * lead to any, but a block is in only one file. */
static int verify(const struct route *route)
{
    if (!route->is_by_id) {
        struct entry now;
        int error = remote_status(route->remote, route->path, &now);
        return error == ENOTDIR || (!error && now.id != route->file->id) ? ENOENT : error;
    }
    struct located_file located;
    struct fault fault;
    bool is_located = webhdfs_locate_at(route->remote->client, route->path, 0, &located, &fault);
    char *name = block_name(located.blocks);
    bool is_same = is_located && strcmp(name, route->file->first_block) == 0;
    free(name);
    located_file_free(&located);
    return is_same ? 0 : ENOENT;
}

/* Try the path and then, for a file that may have been renamed, the id. */
static int find(struct remote *remote, const struct file_key *file,
                int (*use)(const struct route *route, void *context), void *context)
{
    struct route route = {remote, file, file->path, false};
    int error = use(&route, context);
    if (error && error != ENOENT && error != ECANCELED && verify(&route) == ENOENT)
        error = ENOENT;
    if (error != ENOENT || !file->first_block || !*file->first_block ||
        strstr(file->path, "/.snapshot/"))
        return error;
    route = (struct route){remote, file, text_format(AUDIT_BY_ID "%" PRIu64, file->id), true};
    if (verify(&route) == 0)
        error = use(&route, context);
    free(route.path);
    return error;
}

struct download {
    const struct route *route;
    struct sink sink;
    uint64_t offset, left;
    bool is_verified;
    int error;
};

static bool pass_on(void *context, const char *bytes, size_t length)
{
    struct download *download = context;
    if (!download->is_verified && (download->error = verify(download->route)))
        return false;
    download->is_verified = true;
    if (length > download->left)
        return false;
    download->offset += length;
    download->left -= length;
    download->error = download->sink.take(download->sink.context, bytes, length);
    return !download->error;
}

static int read_rest(const struct route *route, void *context)
{
    struct download *download = context;
    *download =
        (struct download){route, download->sink, download->offset, download->left, false, 0};
    char offset[24], length[24];
    snprintf(offset, sizeof offset, "%" PRIu64, download->offset);
    snprintf(length, sizeof length, "%" PRIu64, download->left);
    struct webhdfs_call call = {.op = "OPEN",
                                .path = route->path,
                                .parameters = {{"offset", offset}, {"length", length}},
                                .sink = {pass_on, download}};
    struct fault fault;
    if (webhdfs_call(route->remote->client, &call, NULL, &fault))
        return download->left ? EIO : 0;
    return download->error ? download->error : connection_report(route->remote, &fault);
}

int remote_read(struct remote *remote, const struct file_key *key, uint64_t offset, uint64_t length,
                struct sink sink)
{
    return find(remote, key, read_rest,
                &(struct download){.sink = sink, .offset = offset, .left = length});
}

static char *hosts_of(const struct located_block *block)
{
    char *hosts = text_copy("");
    for (size_t i = 0; i < block->location_count; i++) {
        const struct location *location = &block->locations[i];
        text_extend(&hosts, "%s%s", i ? " " : "",
                    *location->host ? location->host : location->name);
    }
    return hosts;
}

static int locate(const struct route *route, void *context)
{
    struct locations *locations = context;
    struct located_file file;
    struct fault fault;
    int error = webhdfs_locate(route->remote->client, route->path, &file, &fault)
                    ? verify(route)
                    : connection_report(route->remote, &fault);
    for (size_t i = 0; !error && i < file.block_count; i++) {
        const struct located_block *block = &file.blocks[i];
        RESERVE(locations->items, locations->capacity, locations->count + 1);
        locations->items[locations->count++] = (struct located){
            block->offset, block->offset + block->bytes, block_name(block), hosts_of(block)};
    }
    located_file_free(&file);
    return error;
}

int remote_locate(struct remote *remote, const struct file_key *key, struct locations *locations)
{
    return find(remote, key, locate, locations);
}
